"""The drawings behind the built-in stamps: white ink on black."""

import math

from PIL import Image, ImageDraw, ImageFont

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_SIDE = 2048
_INK = 255
_SAMPLE_TEXT = (
    "Every picture hides a",
    "simple pattern. Cover",
    "a part of it with words",
    "like these, and what is",
    "left still tells enough",
    "to bring back the rest.",
)


def draw_cross() -> Image.Image:
    """Two diagonal bars that cover a tenth of a square picture, as in the paper's Table I."""
    image, pen = _sheet()
    near, far = 0.02 * _SIDE, 0.98 * _SIDE
    for line in ((near, near, far, far), (near, far, far, near)):
        pen.line(line, _INK, round(0.044 * _SIDE))
    return image


def draw_lattice() -> Image.Image:
    # Diagonal, because no whole-matrix solver can recover a row or a column that is all missing.
    image, pen = _sheet()
    for left in range(-_SIDE, _SIDE + 1, _SIDE // 4):
        for line in ((left, 0, left + _SIDE, _SIDE), (left, _SIDE, left + _SIDE, 0)):
            pen.line(line, _INK, round(0.011 * _SIDE))
    return image


def draw_seal() -> Image.Image:
    image, pen = _sheet()
    middle = _SIDE / 2
    for radius, width in ((0.495, 0.02), (0.31, 0.01)):
        pen.circle((middle, middle), radius * _SIDE, outline=_INK, width=round(width * _SIDE))
    tips = [(math.pi * tip / 5, (0.09 if tip % 2 else 0.22) * _SIDE) for tip in range(10)]
    star = [
        (middle + reach * math.sin(turn), middle - reach * math.cos(turn)) for turn, reach in tips
    ]
    pen.polygon(star, outline=_INK, width=round(0.014 * _SIDE))
    motto = "ARCHIVE*COPY*" * 2
    font = ImageFont.load_default(0.125 * _SIDE)
    for place, letter in enumerate(motto):
        glyph = Image.new("L", (_SIDE // 6,) * 2)
        ImageDraw.Draw(glyph).text((glyph.width / 2,) * 2, letter, _INK, font, "mm", stroke_width=4)
        turn, reach = 2 * math.pi * place / len(motto), 0.392 * _SIDE
        left = middle + reach * math.sin(turn) - glyph.width / 2
        top = middle - reach * math.cos(turn) - glyph.height / 2
        image.paste(_INK, (round(left), round(top)), glyph.rotate(-math.degrees(turn)))
    return image


def draw_sample_text() -> Image.Image:
    return draw_text("\n".join(_SAMPLE_TEXT), ImageFont.load_default(200), spacing=130)


def draw_text(text: str, font: Font, spacing: float) -> Image.Image:
    left, top, right, bottom = text_bounds(text, font, spacing)
    image = Image.new("L", (math.ceil(right - left) + 1, math.ceil(bottom - top) + 1))
    ImageDraw.Draw(image).text((-left, -top), text, _INK, font, spacing=spacing, align="center")
    return image


def text_bounds(text: str, font: Font, spacing: float) -> tuple[float, float, float, float]:
    ruler = ImageDraw.Draw(Image.new("L", (1, 1)))
    return ruler.textbbox((0, 0), text, font, spacing=spacing, align="center")


def _sheet() -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("L", (_SIDE, _SIDE))
    return image, ImageDraw.Draw(image)
