"""A soft picture holds far less detail than pixels, so it is filled at half its size."""

from collections.abc import Generator, Sequence

import numpy as np

from inpaint_base.box import Box
from inpaint_base.threads import parallel_map
from solvers._patches.picture.frame import Frame
from solvers._patches.picture.painting import Painting
from solvers._patches.picture.pyramid import halve, octaves
from solvers._patches.picture.tiles import MARGIN, Job, dilated
from solvers._patches.rim.suspects import Rims

_LEAST_WORK = 2**16  # pixels; less is quick at full size
_LEAST_SHARE = 0.005  # of the picture; with less, halving all of it costs more than it saves
_SAMPLED_TILES, _SQUARE = 16, 16
_EDGES = 0.1  # the share of the squares, those with the most coarse detail, that decide
_GRAIN_DISCOUNT = 0.8  # grain is put back; a weave that is far finer than the picture is not
# The finest octave's energy over the third's: 0.25 at a sharp edge, and 0.12 if that is enlarged
# twice. A second halving shows more than the first, so it has the lower limit.
_SOFT, _VERY_SOFT = 0.16, 0.08
_KNOWN_BLOCK = 0.7  # the mean of fewer pixels lies off its block's centre
_BAND, _BANDS_AT_ONCE = 128, 8


def is_soft(source: Painting, jobs: Sequence[Job], *, very: bool) -> bool:
    """Whether the damage is much, and even the edges around it have next to no finest detail."""
    if sum(job.work for job in jobs) < max(_LEAST_WORK, _LEAST_SHARE * source.whole.area):
        return False
    sampled = sorted(jobs, key=lambda job: -job.work)[:_SAMPLED_TILES]
    fine, coarse = np.hstack(parallel_map(lambda job: _energies(source, job.tile), sampled))
    if len(fine) * _EDGES < _SAMPLED_TILES:
        return False
    edges = coarse >= np.quantile(coarse, 1 - _EDGES)
    detail = fine[edges] - _GRAIN_DISCOUNT * np.quantile(fine, 0.25)
    return bool(np.median(detail - (_VERY_SOFT if very else _SOFT) * coarse[edges]) < 0)


def _energies(source: Painting, tile: Box) -> np.ndarray:
    """Of the finest octave and of the third, in each square that holds no damage."""
    window = tile.grown(MARGIN).intersection(source.whole)
    rows, columns = (side // _SQUARE for side in window.shape)

    def by_square(values: np.ndarray) -> np.ndarray:
        squares = values[: rows * _SQUARE, : columns * _SQUARE]
        return np.asarray(
            squares.reshape(rows, _SQUARE, columns, _SQUARE).mean(axis=1).mean(axis=2)
        )

    fine, _, coarse = octaves(source.planes(window, sketch=True).mean(axis=0, keepdims=True))
    whole = by_square(source.observed[window.slices]) == 1
    return np.array([by_square(np.square(band[0]))[whole] for band in (fine, coarse)])


def halved(source: Painting, rims: Rims) -> Generator[Frame, None, Painting]:
    """The means of the believed pixels in blocks of 2x2."""
    shape = source.whole.reduced(2).shape
    means = np.empty((np.atleast_3d(source.data).shape[2], *shape), np.float32)
    shares = np.empty(shape, np.float32)

    def read(band: Box) -> None:
        place, weights = band.reduced(2).slices, rims.believed(band, source.observed)
        means[:, *place], shares[place] = halve(source.planes(band), weights / np.float32(4))

    for part in source.whole.bands(_BAND * _BANDS_AT_ONCE):
        rims.examine(part)
        parallel_map(read, part.bands(_BAND))
        yield Frame(None, 0.0)
    whole = shares > _KNOWN_BLOCK
    # Amid scattered holes, part of a block is all that there is.
    return Painting(means.transpose(1, 2, 0), whole | ((shares > 0) > dilated(shares == 1, 2)))
