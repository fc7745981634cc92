"""Small sRGB copies of pictures, and their captions."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from inpaint_app.core.files import display_rgb
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_base.box import Box

THUMBNAIL_SIDE = 512
_CAPTION_HEIGHT = 30
_NARROWEST_CAPTION = 340
PAPER, _INK = "white", "#202020"


def thumbnail(
    pixels: np.ndarray | TiledImage,
    icc_profile: bytes | None,
    missing: np.ndarray | None = None,
    *,
    rough: bool = False,
) -> Image.Image:
    """Holes are drawn black. The cost does not grow with the picture; `rough` quarters it."""
    samples = THUMBNAIL_SIDE if rough else 2 * THUMBNAIL_SIDE
    stride = max(max(pixels.shape[:2]) // samples, 1)
    tiled = pixels if isinstance(pixels, TiledImage) else TiledImage(pixels)
    thinned = tiled.read(Box.whole(pixels.shape), stride)
    shown = display_rgb(np.ascontiguousarray(thinned), icc_profile)
    if missing is not None:
        shown = shown * ~missing[::stride, ::stride, None]
    image = Image.fromarray(shown)
    image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE), Image.Resampling.BOX)
    return image


def captioned(image: Image.Image, title: str, figures: str = "", inset: int = 0) -> Image.Image:
    """The picture over a line with a title on the left and figures on the right."""
    width = max(image.width, _NARROWEST_CAPTION)
    card = Image.new("RGB", (width, image.height + _CAPTION_HEIGHT), PAPER)
    card.paste(image, ((width - image.width) // 2, 0))
    pen, font = ImageDraw.Draw(card), ImageFont.load_default(17)
    middle = image.height + _CAPTION_HEIGHT / 2
    pen.text((inset + 4, middle), title, _INK, font, "lm")
    pen.text((width - 4, middle), figures, _INK, font, "rm")
    return card
