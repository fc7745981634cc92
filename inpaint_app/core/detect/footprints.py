"""Which of the scan's own pixels each mark covers, halo included."""

import numpy as np

from inpaint_app.core.detect.levels import CELL, MARGIN
from inpaint_app.core.detect.marks import Marks
from inpaint_app.core.detect.survey import Surveyed
from solvers._jit import kernel

NO_MARK = -1
_BODY_SHARE = 0.3  # of a member's residual, for the pixels that it is made of
_HALO_SHARE = 0.1  # for the pixels around it
_HALO_ROUGHNESS = 1.0
_GLARING = 12.0  # roughnesses; such a mark has a faint halo, or the scanner's ringing, all round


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
    _claim(owners, odds, finest.level.luma, factor, *members)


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
        top, left, height = rows[member] * factor, columns[member] * factor, heights[member]
        for y in range(max(top - reach, 0), min(top + factor + reach, owners.shape[0])):
            for x in range(max(left - reach, 0), min(left + factor + reach, owners.shape[1])):
                rise = (luma[y + MARGIN, x + MARGIN] - backgrounds[member]) * np.sign(height)
                away = max(top - y, y - top - factor + 1, 0)
                away += max(left - x, x - left - factor + 1, 0)
                if away > reach:
                    covered = rise > max(halos[member], _BODY_SHARE * abs(height))
                else:
                    covered = rise > halos[member] or rise > _BODY_SHARE * abs(height)
                if covered and (owners[y, x] == NO_MARK or odds[owners[y, x]] < odds[mark]):
                    owners[y, x] = mark
