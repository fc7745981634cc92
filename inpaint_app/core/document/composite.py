"""The retouched picture: a result, less the fills that have been unmarked since."""

from typing import NamedTuple

import numpy as np

from inpaint_app.core.document.state import Restoration
from inpaint_app.core.files.depth import at_depth
from inpaint_app.core.imaging.region import Region, squares
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_base.box import Box

_SQUARE = 512


class Composite(NamedTuple):
    """Composed as it is read, so it follows the mask at no cost."""

    source: TiledImage
    result: Restoration | None
    mask: np.ndarray

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def read(self, box: Box, stride: int = 1) -> np.ndarray:
        if self.result is None:
            return self.source.read(box, stride)
        pixels = self.result.pixels.read(box, stride)
        unmarked = self.result.filled.read(box, stride) > self.mask[box.slices][::stride, ::stride]
        if unmarked.any():
            pixels = pixels.copy()
            # The depths differ while an experiment's cut to a rank is still being computed.
            pixels[unmarked] = at_depth(self.source.read(box, stride), pixels.dtype)[unmarked]
        return pixels

    def fills(self, box: Box, stride: int = 1) -> np.ndarray:
        """Where the result's fills show."""
        marked = self.mask[box.slices][::stride, ::stride]
        return marked & self.result.filled.read(box, stride) if self.result else marked & False

    def all_fills(self) -> np.ndarray:
        """Square by square, since new memory for a whole scan is slow to touch."""
        shown = np.zeros(self.mask.shape, bool)
        for box in squares(Box.whole(self.shape), _SQUARE):
            if self.mask[box.slices].any():
                shown[box.slices] = self.fills(box)
        return shown

    def flattened(self) -> TiledImage:
        if self.result is None:
            return self.source
        pixels = self.result.pixels
        for box in squares(Box.whole(self.shape), _SQUARE):
            unmarked = self.result.filled.read(box) > self.mask[box.slices]
            if unmarked.any():
                restored = at_depth(self.source.read(box), pixels.dtype)
                pixels = pixels.written(Region(box, unmarked), restored)
        return pixels

    def has_unfilled_marks(self) -> bool:
        if self.result is None:
            return bool(self.mask.any())
        boxes = squares(Box.whole(self.shape), _SQUARE)
        marked = (box for box in boxes if self.mask[box.slices].any())
        return any((self.mask[box.slices] > self.result.filled.read(box)).any() for box in marked)
