"""One pass of matching and shrinking over a canvas, on all cores."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from inpaint_base.threads import is_serial, parallel_map
from solvers._patches.groups.matching import Search, match
from solvers._patches.groups.shrinkage import Shrinkage, shrink, workspace
from solvers._patches.picture.canvas import Canvas, taper

_TRUST_IN_HOLES = 0.02  # matching on guessed pixels would only confirm the guess
_GROUPS_WORTH_A_THREAD = 32
_TAPER = 4.0
_RADIUS = 8  # of the search. A wider one finds closer matches, but fills no better.
_PHASE_STEPS = (0.7548776662, 0.5698402910)  # a low-discrepancy sequence in two dimensions


class Grouping(NamedTuple):
    size: int  # of a patch's side, at most 16
    step: float  # between reference patches
    members: int  # of a group, a multiple of four
    least_unknown: float = 0.0  # the share of a reference patch under which it is passed over


class Grouper:
    """Groups patches on a canvas. `unknown` runs from 0 on known pixels to 1 in holes."""

    def __init__(self, canvas: Canvas, unknown: np.ndarray, *, everywhere: bool) -> None:
        self._canvas, self._everywhere = canvas, everywhere
        self._trust = 1 - np.float32(1 - _TRUST_IN_HOLES) * unknown
        # Noise and scattered holes leave too little to compare as it is.
        self._thins = not everywhere and unknown[canvas.inside].mean() < 0.5
        self._table = np.zeros((canvas.rows + 1, canvas.stride), np.float32)
        np.cumsum(unknown[:, :-1].cumsum(axis=1), axis=0, out=self._table[1:, 1:])

    def excess(
        self,
        planes: np.ndarray,
        grouping: Grouping,
        phase: int,
        parts: Sequence[tuple[slice, Shrinkage]],
    ) -> list[np.ndarray]:
        """For each range of planes, two partial sums of `shrink`, to be added.

        Bands of references alternate between the two, so that threads never write to one place
        and the result does not depend on their number.
        """
        size, _, count, least_unknown = grouping
        canvas, window = self._canvas, _window(size)
        sums = [
            np.zeros((2, len(planes[part]) + 1, *planes.shape[1:]), np.float32) for part, _ in parts
        ]
        settings = [tuple(np.array(shrinkage, np.float32)) for _, shrinkage in parts]
        search = Search(size, count, _RADIUS, _thinning(size) if self._thins else (1, 1))
        least_share = -1.0 if self._everywhere else 0.5 / size**2
        shares, corners = self._shares(size), reference_grid(canvas, grouping, phase)
        references = corners[shares.take(corners) >= (least_unknown or least_share)]

        def run(band: tuple[int, np.ndarray]) -> None:
            parity, chosen = band
            groups, spreads = match(planes, canvas.columns, self._trust, chosen, search)
            for (part, _), values, total in zip(parts, settings, sums, strict=True):
                scratch = workspace(count, len(planes[part]) * size**2)
                given = (
                    planes[part],
                    groups,
                    spreads,
                    shares.take(groups),
                    least_share,
                    window,
                    values,
                )
                shrink(*given, *scratch, total[parity])

        # Tall enough that two bands with one between them share no row, even at the borders.
        band_length = (3 * _RADIUS + size) * canvas.stride
        cuts = np.searchsorted(references, range(band_length, planes[0].size, band_length))
        bands = [
            (i % 2, chosen) for i, chosen in enumerate(np.split(references, cuts)) if len(chosen)
        ]
        if len(references) < _GROUPS_WORTH_A_THREAD or is_serial():
            for parity in {parity for parity, _ in bands}:  # the same sums, in fewer calls
                run((parity, np.concatenate([each for own, each in bands if own == parity])))
        else:
            parallel_map(run, sorted(bands, key=lambda band: -len(band[1])))
        return sums

    def _shares(self, size: int) -> np.ndarray:
        """The unknown share of the patch at each flat position."""
        sums = (self._table[size:] - self._table[:-size]).ravel()
        return np.asarray(np.maximum(sums[size:] - sums[:-size], 0) / np.float32(size**2))


def _thinning(size: int) -> tuple[int, int]:
    """Large patches, and the smooth chroma, are told apart by a part of their pixels."""
    return (2, 4) if size > 9 else (1, 2)


def reference_grid(canvas: Canvas, grouping: Grouping, phase: int) -> np.ndarray:
    """The flat positions of the reference patches. Each phase shifts the grid."""
    rows, columns = (
        _grid(side - grouping.size, grouping.step, (0.5 + phase * advance) % 1)
        for side, advance in zip((canvas.rows, canvas.columns), _PHASE_STEPS, strict=True)
    )
    return np.asarray(rows[:, None] * canvas.stride + columns)


def _grid(last: int, step: float, phase: float) -> np.ndarray:
    places = np.rint((np.arange(int(last / step) + 3) - phase) * step).astype(np.int64)
    inner = places[(places > 0) & (places < last)]
    return np.concatenate([[0], inner, [last]])


@cache
def _window(size: int) -> np.ndarray:
    side = taper(size, _TAPER)
    window = np.zeros((size, 16), np.float32)
    window[:, :size] = np.outer(side, side)
    return window
