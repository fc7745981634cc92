"""A run as a short animation."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from inpaint_app.core.files import atomic_write
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.lab.observer import CurvePoint
from inpaint_app.core.lab.thumbnails import captioned, thumbnail

_FORMATS = {".gif": "GIF", ".webp": "WEBP"}
_MOST_FRAMES = 48
_SPACING = 1.2  # frames thin out as the run goes on, since the early steps change the most
_FIRST_MS, _STEP_MS, _LAST_MS = 900, 140, 2000

Frame = tuple[Image.Image, str, str]


class Recording:
    """Holds a bounded number of small frames, however long the run or large the picture."""

    def __init__(
        self, damaged: ArrayLike, missing: np.ndarray | None, icc_profile: bytes | None
    ) -> None:
        self._icc_profile = icc_profile
        self._damaged, self._missing = damaged, missing
        self._frames: list[Frame] = []
        self._next_iteration = 0.0

    def add(self, pixels: np.ndarray | TiledImage, point: CurvePoint, *, last: bool) -> None:
        if point.iteration < self._next_iteration and not last:
            return
        self._next_iteration = point.iteration * _SPACING
        frames = self._frames[::2] if len(self._frames) >= _MOST_FRAMES else self._frames
        figures = "" if point.psnr is None else f"{point.psnr:.2f} dB"
        image = thumbnail(pixels, self._icc_profile, rough=True)
        frame = (image, f"Iteration {point.iteration}", figures)
        self._frames = [*frames, frame]  # a new list, as another thread may be saving the old one

    def write(self, path: Path, *, overwrite: bool) -> None:
        kind = _FORMATS.get(path.suffix.lower())
        if kind is None:
            raise InpaintError(f"{path}: an animation is saved as {' or '.join(_FORMATS)}")
        if not self._frames:
            raise InpaintError("the run has not taken a step yet, so there is nothing to animate")
        damage = thumbnail(np.asarray(self._damaged), self._icc_profile, self._missing, rough=True)
        cards = [captioned(damage, "Damaged"), *(captioned(*frame) for frame in self._frames)]
        first, *rest = map(_paletted, cards) if kind == "GIF" else cards
        durations = [_FIRST_MS, *[_STEP_MS] * (len(rest) - 1), _LAST_MS]
        with atomic_write(path, overwrite=overwrite) as file:
            first.save(file, kind, save_all=True, append_images=rest, duration=durations, loop=0)


def _paletted(card: Image.Image) -> Image.Image:
    """Pillow's default keeps every grey, but drops rare colours, such as those of eyes."""
    return card if card.getcolors(256) else card.quantize(method=Image.Quantize.FASTOCTREE)
