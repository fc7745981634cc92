"""PSNR and SSIM against a clean reference, tile by tile, with white as the peak."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from inpaint_app.core.imaging.pixels import in_words, to_unit
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Steps, finish
from inpaint_base.box import Box

_TILE = 256
_SSIM_WINDOW = 7


class PsnrMeter:
    """The PSNR of a picture that changes, at a cost that follows the changes."""

    def __init__(self, reference: np.ndarray) -> None:
        self._reference = reference
        self._squared_errors: dict[Box, float] = {}

    def measure(self, pixels: np.ndarray | TiledImage, changed: Iterable[Box] = ()) -> float:
        """The first call reads the whole picture; later ones read only `changed`."""
        check_comparable(self._reference, pixels)
        boxes = changed if self._squared_errors else [Box.whole(pixels.shape)]
        for tile in {tile for box in boxes for tile in _tiles(box)}:
            error = to_unit(pixels[tile.slices]) - to_unit(self._reference[tile.slices])
            self._squared_errors[tile] = float(np.square(error, out=error).sum())
        mean = math.fsum(self._squared_errors.values()) / self._reference.size
        return -10 * math.log10(mean) if mean else math.inf


def psnr(reference: np.ndarray, pixels: np.ndarray) -> float:
    """In dB, over all pixels and channels. Infinite for equal pictures."""
    return PsnrMeter(reference).measure(pixels)


def ssim(reference: np.ndarray, pixels: np.ndarray) -> float:
    """scikit-image's default SSIM, averaged over the channels."""
    return finish(ssim_steps(reference, pixels))


def ssim_steps(reference: np.ndarray, pixels: np.ndarray) -> Steps[float]:
    from skimage.metrics import structural_similarity

    check_comparable(reference, pixels)
    reach = (min(_SSIM_WINDOW, *pixels.shape[:2]) - 1) // 2
    if reach == 0:
        return math.nan  # a window of one pixel has no variance
    centres = Box.whole(pixels.shape).grown(-reach)
    total = 0.0
    for tile in _tiles(Box.whole(centres.shape)):
        windows = np.s_[tile.top : tile.bottom + 2 * reach, tile.left : tile.right + 2 * reach]
        clean, other = (to_unit(np.atleast_3d(each[windows])) for each in (reference, pixels))
        score = 1.0
        if not np.array_equal(clean, other):
            score = structural_similarity(
                clean, other, win_size=2 * reach + 1, data_range=1, channel_axis=2
            )
        total += float(score) * math.prod(tile.clipped(centres.shape).shape)
        yield tile.top / len(pixels)
    return total / math.prod(centres.shape)


def _tiles(box: Box) -> Iterator[Box]:
    """The tiles of one fixed grid that touch `box`."""
    for top in range(box.top // _TILE * _TILE, box.bottom, _TILE):
        for left in range(box.left // _TILE * _TILE, box.right, _TILE):
            yield Box(top, left, top + _TILE, left + _TILE)


def check_comparable(reference: np.ndarray, pixels: np.ndarray | TiledImage) -> None:
    if reference.shape != pixels.shape:
        raise InpaintError(
            f"the reference is {in_words(reference)}, but the picture is {in_words(pixels[:, :])}"
        )
