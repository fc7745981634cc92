"""Joins suspect pixels into marks, and measures each against its neighbours and the whole scan.

A scan's damage is spread all over it, in one tone, and its scratches run one way. Lettering,
rigging and distant lights crowd together, and touch detail that is plainly real.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.special import expit

from inpaint_app.core.detect.levels import MARGIN
from inpaint_app.core.detect.survey import Surveyed
from inpaint_app.core.detect.suspects import Suspects

_LEAST_ODDS = -1.5
_DETAIL_CELL, _DETAIL_WINDOWS = 4, (3, 7, 21)
_CROWD_CELL, _CROWD_WINDOWS = 12, (3, 7, 19)
_SPREAD_CELL = 64


class Marks:
    """The marks of one tone in one level. `owners` gives the mark of each of the `members`."""

    def __init__(
        self, suspects: Suspects, light: bool, factor: int, shape: tuple[int, int]
    ) -> None:
        self.light, self._factor, self._shape = light, factor, shape
        self._suspects = suspects.chosen((suspects.heights > 0) == light)
        self.members = self._suspects.chosen(self._suspects.odds > _LEAST_ODDS)
        rows, columns = self.members.rows - MARGIN, self.members.columns - MARGIN
        image = np.zeros((shape[0] + 1, shape[1] + 1), bool)
        for down, right in np.ndindex(2, 2):  # bridges gaps of a pixel
            image[rows + down, columns + right] = True
        labels, self.count = ndimage.label(image, np.ones((3, 3)))
        self.owners = labels[rows, columns] - 1
        self._weights = np.abs(self.members.heights).astype(float)
        self._mass = self.total(self._weights)
        self._odds = self._mean(self.members.odds)
        self.centres = self._mean(rows), self._mean(columns)
        down, right = rows - self.centres[0][self.owners], columns - self.centres[1][self.owners]
        self.spread = self._mean(down**2 + right**2) + 1 / 6
        # Its size is 1 for a straight line, and its angle is twice the line's.
        self._heading = self._mean(right**2 - down**2) + 2j * self._mean(down * right)
        self._heading /= self.spread
        self._belief = expit(self._odds - 1)
        self._certainty = expit(self._odds - 3) * np.minimum(self._mass, 1)
        self._sharpness = self._mean(self.members.sharpness)

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum over each mark's members."""
        return np.bincount(self.owners, values, self.count).astype(float)

    def evidence(self, opposite: Marks, levels: list[Marks]) -> np.ndarray:
        """A row of measures for each mark. `levels` have the same tone, and include these."""
        number, own = levels.index(self), (self._belief, self._certainty)
        finer, coarser = levels[max(number - 1, 0)], levels[min(number + 1, len(levels) - 1)]
        columns = [
            *self._form(),
            *(np.log(self._mean(np.abs(each)) + 0.002) for each in self.members.relief.T),
            np.log(self._largest(np.abs(self.members.relief[:, 1])) + 0.002),
            *self._real_detail(self),
            *self._real_detail(opposite),
            *self._seen_in(finer),
            *self._seen_in(coarser),
            *self._crowd(self._belief),
            *self._crowd(1 - self._belief),
            *self._prevalence(*own),
            *opposite._prevalence(0, 0),
            *finer._prevalence(*((0, 0) if number else own)),
            *self._kinship(),
            *(marks._typical_sharpness() for marks in (self, finer)),
            self._lens_sharpness(),
            self.light,
            number == 0,
            min(len(levels) - 1 - number, 2),
        ]
        return np.column_stack([np.broadcast_to(column, self.count) for column in columns])

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return self.total(self._weights * values) / self._mass

    def _largest(self, values: np.ndarray) -> np.ndarray:
        largest = np.full(self.count, -np.inf)
        np.maximum.at(largest, self.owners, values.astype(float))
        return largest

    def _form(self) -> list[np.ndarray]:
        odds, straightness = self.members.odds, np.abs(self._heading)
        sizes = [
            self.total(np.ones(len(odds))),
            self._mass,
            self._largest(self._weights),
            self.spread * (1 + straightness),
            self.spread * (1 - straightness),
        ]
        odds_measures = [self._odds, self._largest(odds), 4 * self._mean(expit(odds))]
        upright = (self._heading**2).real
        return [*map(np.log, sizes), *odds_measures, straightness, upright, self._sharpness]

    def _real_detail(self, tone: Marks) -> list[np.ndarray]:
        """How much detail near each mark stands out as it does, and was judged to be real."""
        suspects = tone._suspects
        amounts = np.abs(suspects.heights) * expit(-suspects.odds)
        sources = suspects.rows - MARGIN, suspects.columns - MARGIN
        targets = self.members.rows - MARGIN, self.members.columns - MARGIN
        sums = self._sums_around(sources, amounts, targets, _DETAIL_CELL, _DETAIL_WINDOWS)
        height = self._mean(self._weights)
        touching = self._largest(sums[0])  # a wire or a twig joins something at its end
        return [np.log1p(values / height) for values in (*map(self._mean, sums), touching)]

    def _seen_in(self, other: Marks) -> list[np.ndarray]:
        """What another level made of the same pixels: their amount, odds and sharpness."""
        cell = max(self._factor, other._factor)
        width = self._shape[1] * self._factor // cell + 1

        def cells(pixels: Suspects, factor: int) -> np.ndarray:
            rows, columns = ((at.astype(int) - MARGIN) * factor // cell for at in pixels[:2])
            return rows * width + columns

        ours, places = np.unique(cells(self.members, self._factor), return_inverse=True)
        theirs = cells(other._suspects, other._factor)
        shared = np.isin(theirs, ours)
        seen, slots = other._suspects.chosen(shared), np.searchsorted(ours, theirs[shared])
        amount, odds, sharpness = (
            self._mean(np.bincount(slots, np.abs(seen.heights) * values, len(ours))[places]) + 1e-3
            for values in (1, np.clip(seen.odds, -8, 8), seen.sharpness)
        )
        return [np.log(amount / self._mean(self._weights) + 0.1), odds / amount, sharpness / amount]

    def _crowd(self, amounts: np.ndarray) -> list[np.ndarray]:
        sums = self._sums_around(self.centres, amounts, self.centres, _CROWD_CELL, _CROWD_WINDOWS)
        return [np.log1p(values - amounts) for values in sums]

    def _sums_around(
        self,
        sources: tuple[np.ndarray, np.ndarray],
        amounts: np.ndarray,
        targets: tuple[np.ndarray, np.ndarray],
        cell: int,
        windows: tuple[int, ...],
    ) -> list[np.ndarray]:
        grid = self._grid(sources, amounts, cell)
        at = tuple(place.astype(int) // cell for place in targets)
        means = (ndimage.uniform_filter(grid, size, mode="constant")[at] for size in windows)
        return [np.maximum(mean, 0) * size**2 for mean, size in zip(means, windows, strict=True)]

    def _grid(
        self, places: tuple[np.ndarray, np.ndarray], amounts: np.ndarray, cell: int
    ) -> np.ndarray:
        grid = np.zeros([(side - 1) // cell + 1 for side in self._shape])
        np.add.at(grid, tuple(place.astype(int) // cell for place in places), amounts.astype(float))
        return grid

    def _prevalence(
        self, belief: np.ndarray | float, certainty: np.ndarray | float
    ) -> list[np.ndarray]:
        """How damaged the whole level looks in this tone, less a mark's own part in that."""
        megapixels = max(self._shape[0] * self._shape[1] / 1e6, 0.05)
        believed = np.maximum(self._belief.sum() - belief, 0)
        certain = np.maximum(self._certainty.sum() - certainty, 0)
        reached = np.minimum(self._grid(self.centres, self._belief, _SPREAD_CELL), 1).mean()
        return [
            np.log1p(believed / megapixels),
            np.log1p(certain / megapixels),
            np.log((believed + 0.5) / (self.count + 5)),
            np.log((certain + 0.1) / (believed + 2)),
            np.log(reached + 0.01),
        ]

    def _kinship(self) -> list[np.ndarray]:
        """How each mark compares with the other likely ones: in direction, mass and sharpness."""
        votes = self._belief * np.abs(self._heading) ** 4
        others = (votes * self._heading).sum() - votes * self._heading
        heading = others / (votes.sum() - votes + 2)
        measures = [(self._heading * heading.conj()).real, np.abs(heading * self._heading)]
        votes = self._certainty
        for values in (np.log(self._mass), np.log(self._largest(self._weights)), self._sharpness):
            measures.append((votes.sum() * values - votes @ values) / (votes.sum() - votes + 0.5))
        order = np.argsort(self._mass)[::-1]
        heavier = np.empty(self.count)
        heavier[order] = np.cumsum(votes[order]) - votes[order]
        return [*measures, np.log(np.maximum(heavier, 0) + 0.1)]

    def _typical_sharpness(self) -> float:
        return (self._certainty @ self._sharpness + 0.5) / (self._certainty.sum() + 0.5)

    def _lens_sharpness(self) -> float:
        """That of the strong detail that was judged to be real."""
        _, _, heights, sharpness, _, odds = self._suspects
        weights = heights**2 * expit(-odds)
        return ((weights * sharpness).sum() + 0.1) / (weights.sum() + 0.2)


def measure_marks(surveyed: list[Surveyed]) -> Iterator[tuple[Surveyed, Marks, np.ndarray]]:
    """Each level with the marks of each of its two tones, and the evidence on those."""
    light, dark = (
        [Marks(suspects, tone, level.factor, level.shape) for level, _, suspects in surveyed]
        for tone in (True, False)
    )
    for same, opposite in ((light, dark), (dark, light)):
        for at, marks, others in zip(surveyed, same, opposite, strict=True):
            yield at, marks, marks.evidence(others, same)
