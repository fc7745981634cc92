"""Which of the scan's own pixels each mark covers, halo included."""

import numpy as np

from inpaint_app.core.detect.levels import CELL, MARGIN, Level, inside
from inpaint_app.core.detect.marks import Marks
from inpaint_app.core.detect.survey import Surveyed
from inpaint_app.core.detect.tints import tinted_pixels
from solvers._jit import kernel

NO_MARK = -1
_BODY_SHARE = 0.4  # of the peak, for the pixels that a coarse one is made of
_HALO_SHARE = 0.12  # of the residual, for the pixels around those
_HALO_ROUGHNESS = 1.5
_GLARING = 12.0  # roughnesses; such a mark has a faint halo, or the scanner's ringing, all round
_TINTING = 0.1  # the residual from which a mark may tint its surroundings


def claim_pixels(
    owners: np.ndarray, odds: np.ndarray, first: int, marks: Marks, at: Surveyed, finest: Surveyed
) -> None:
    """Write the marks' numbers, from `first`, into `owners` wherever no likelier mark lies."""
    rows, columns, heights, *_ = marks.members
    backgrounds = at.level.luma[rows, columns] - heights
    rows, columns, factor = rows - MARGIN, columns - MARGIN, at.level.factor
    roughness = finest.roughness[rows * factor // CELL, columns * factor // CELL]
    halos = np.maximum(_HALO_SHARE * np.abs(heights), _HALO_ROUGHNESS * roughness)
    halos[np.abs(heights) > _GLARING * (roughness + 0.004)] = -np.inf
    members = rows, columns, heights, backgrounds, halos, marks.owners + first
    _claim(owners, odds, inside(finest.level.luma), factor, *members)


def claim_tints(owners: np.ndarray, odds: np.ndarray, finest: Level) -> None:
    """Extend the likely marks over the free pixels that their colour has bled into."""
    rows, columns = np.nonzero(owners != NO_MARK)
    marks = owners[rows, columns]
    strong = (np.abs(inside(finest.residual)[rows, columns]) > _TINTING) & (odds[marks] > 0)
    marks = marks[strong]
    rows, columns, sources = tinted_pixels(finest.colour, rows[strong], columns[strong])
    rows, columns = rows.clip(0, owners.shape[0] - 1), columns.clip(0, owners.shape[1] - 1)
    held = owners[rows, columns]
    free = np.flatnonzero((held == NO_MARK) | (odds[held] <= 0))
    free = free[np.argsort(odds[marks[sources[free]]], kind="stable")]  # the likeliest writes last
    owners[rows[free], columns[free]] = marks[sources[free]]


@kernel
def _claim(
    owners: np.ndarray,
    odds: np.ndarray,
    luma: np.ndarray,
    factor: int,
    rows: np.ndarray,
    columns: np.ndarray,
    heights: np.ndarray,
    backgrounds: np.ndarray,
    halos: np.ndarray,
    marks: np.ndarray,
) -> None:
    reach = (factor + 1) // 2
    for member, mark in enumerate(marks):
        if odds[mark] == -np.inf:
            continue
        top, left = rows[member] * factor, columns[member] * factor
        sign, background = np.sign(heights[member]), backgrounds[member]
        block = luma[top : top + factor, left : left + factor]
        peak = (block.max() if sign > 0 else block.min()) - background
        for row, column in np.ndindex(block.shape):
            if (block[row, column] - background) / peak < _BODY_SHARE:
                continue
            row, column = row + top, column + left
            for y in range(max(row - reach, 0), min(row + reach + 1, len(luma))):
                for x in range(max(column - reach, 0), min(column + reach + 1, luma.shape[1])):
                    rise, away = (luma[y, x] - background) * sign, abs(y - row) + abs(x - column)
                    least = halos[member] if away <= reach else max(halos[member], 0.2 * abs(peak))
                    free = owners[y, x] == NO_MARK or odds[owners[y, x]] < odds[mark]
                    if free and (away == 0 or rise > least):
                        owners[y, x] = mark
