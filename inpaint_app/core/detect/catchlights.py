"""The glint in an eye looks just like dust, and its loss is the one that people notice."""

import numpy as np
from scipy.spatial import KDTree

from inpaint_app.core.detect.levels import MARGIN, Level
from inpaint_app.core.detect.marks import Marks

_CIRCLE = np.exp(2j * np.pi * np.arange(16) / 16)
_LARGEST_SPREAD = 6.0  # the variance of a round mark, about 7 pixels across
_EYES = ((2, 6), (2.5, 9), (3.5, 14), (4.5, MARGIN - 2))  # radii: within the iris, and beyond it
_WHITES = 6  # their distance from the glint
_DARK, _CONTRAST = 0.33, 0.17


def in_eyes(levels: list[tuple[Level, Marks]]) -> np.ndarray:
    """Which of all the marks may be catchlights, or the whites beside them."""
    dots, glints, places, reaches = [], [], [], []
    for level, marks in levels:
        dots.append((marks.spread < _LARGEST_SPREAD) & marks.light)
        glints.append(dots[-1] & _on_dark_island(marks, level))
        places.append(np.column_stack(marks.centres) * level.factor)
        reaches.append(np.full(marks.count, _WHITES * level.factor))
    centres = np.concatenate(places)
    distances, _ = KDTree(centres[np.concatenate(glints)]).query(centres)
    return np.concatenate(dots) & (distances < np.concatenate(reaches))


def _on_dark_island(marks: Marks, level: Level) -> np.ndarray:
    """Dust seldom lands on one."""
    centres = marks.centres[1] + 1j * marks.centres[0] + MARGIN * (1 + 1j)

    def circle(radius: float) -> np.ndarray:
        points = np.rint(centres[:, None] + radius * _CIRCLE)
        return np.sort(level.luma[points.imag.astype(int), points.real.astype(int)], axis=1)

    found = np.zeros(marks.count, bool)
    for inner, outer in _EYES:
        iris, face = circle(inner)[:, 4], circle(outer)[:, 4]
        found |= (iris < _DARK) & (face > iris + _CONTRAST)
    return found
