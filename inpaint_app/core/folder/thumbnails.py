"""Small pictures for the filmstrip, and previews for the screen, in sRGB."""

from contextlib import suppress
from math import ceil
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from inpaint_app.core.document.document import Document
from inpaint_app.core.document.render import miniature
from inpaint_app.core.files import display_rgb

THUMBNAIL_SIDE = 200  # twice what is shown, for dense screens
PREVIEW_SIDE = 1000
_SAMPLES = 2  # each way, for a pixel; more would be smoother, and slower


def thumbnail_of(document: Document, side: int) -> Image.Image:
    """As it would be exported."""
    colouring = document.state.active_adjustments.colouring()
    pixels = colouring.recolour(miniature(document, _SAMPLES * side))
    return _reduced(pixels, document.working.metadata.icc_profile, side)


def jpeg_thumbnail(path: Path, side: int) -> Image.Image | None:
    """From a part of the resolution, which is decoded much sooner. None for any other file."""
    with suppress(Exception):  # the full reader names the fault
        if path.is_file():
            with Image.open(path, formats=["JPEG"]) as image:
                zoom = min(side / max(image.size), 1)
                image.draft(None, (ceil(zoom * image.width), ceil(zoom * image.height)))
                if image.mode in ("L", "RGB"):
                    upright = np.asarray(ImageOps.exif_transpose(image))
                    return _reduced(upright, image.info.get("icc_profile"), side)
    return None


def _reduced(pixels: np.ndarray, profile: bytes | None, side: int) -> Image.Image:
    image = Image.fromarray(display_rgb(pixels, profile))
    image.thumbnail((side, side))
    return image
