"""The colour cast that is left once each channel has been stretched from black to white."""

import numpy as np

from inpaint_app.core.imaging.pixels import LUMA
from inpaint_app.core.imaging.sampling import luma

# Two directions of colour that leave luma alone: warm against cool, and green against magenta.
_HUES = np.array([(0.8, 0.05, -1.0), (-0.6, 0.6, -0.6)])
_HUES -= (_HUES @ LUMA)[:, None]
_HUES /= np.linalg.norm(_HUES, axis=1, keepdims=True)
_TO_HUES = np.linalg.inv(np.r_[_HUES, np.ones((1, 3))])[:, :2]
# Along each: where the dull colours of a scene lie, how widely, and how firmly the stretch is
# trusted over them in the shadows, middle tones and highlights. Firmer is nearer to auto levels.
_DULL_CENTRE = np.array([0.07, 0.028])
_DULL_SPREAD = np.array([0.06, 0.035])
_FIRMNESS = np.outer((1, 0.5), (0.06, 0.015, 0.15))
_MOST_CAST = np.array([0.2, 0.1])  # of a cool one and a green one; more is often a sea or a lawn
_WARMTH = 0.03  # a cool error looks worse than a warm one

_VOTERS, _ROUNDS = 6000, 6  # more are steadier, and slower
_FLAT_SHADING = 0.003  # a slope that is mere noise
_GREY_SHADING = 0.08  # the change of hue, for one of lightness, that halves a vote
_AREA_DISCOUNT = 0.4  # at 0 a sky or a lawn wins by its area; at 1 a speck counts as much
# Few dull surfaces are weak evidence. Their share is made up towards this, by this power.
_USUAL_SUPPORT, _MADE_UP = 0.3, 0.6


def tonal_ranges(levels: np.ndarray) -> np.ndarray:
    """How much each level is a shadow, a middle tone and a highlight, along a new last axis."""
    levels = levels.clip(0, 1)
    return np.stack([(1 - levels) ** 2, 2 * levels * (1 - levels), levels**2], axis=-1)


def colour_cast(stretched: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The colour of what should be grey, with a row for each of `tonal_ranges`.

    Most scenes hold dull surfaces at many lightnesses. A robust fit finds the line that they form.
    """
    from scipy import ndimage

    smooth = ndimage.uniform_filter(stretched, (3, 3, 1))
    rows, columns = np.nonzero(ndimage.minimum_filter(usable, 7)[:-2, :-2])
    step = len(rows) // _VOTERS + 1
    rows, columns = rows[::step], columns[::step]
    colours = smooth[rows, columns]
    slopes = (np.stack([smooth[rows + 2, columns], smooth[rows, columns + 2]]) - colours) / 2
    # Shading changes a grey surface's lightness alone, and a coloured one's hues too.
    shading = _GREY_SHADING * (np.linalg.norm(slopes @ LUMA, axis=0) + _FLAT_SHADING)
    votes = 1 / (1 + np.square(slopes @ _TO_HUES).sum(axis=(0, 2)) / shading**2)
    bins = (colours * 8).astype(int).clip(0, 8) @ (81, 9, 1)
    votes /= np.bincount(bins, votes)[bins] ** _AREA_DISCOUNT
    votes /= votes.sum()

    lightness = luma(colours).clip(0, 1)
    ranges = tonal_ranges(lightness)
    hues = colours @ _TO_HUES - np.outer(ranges[:, 1], _DULL_CENTRE)
    spread = np.outer(0.5 + lightness, _DULL_SPREAD)
    cast = np.zeros((3, 2))
    for _ in range(_ROUNDS):
        weights = votes / (1 + np.square((hues - ranges @ cast) / spread).sum(axis=1)) ** 1.5
        weighted = ranges.T * weights * (_USUAL_SUPPORT / max(weights.sum(), 1e-3)) ** _MADE_UP
        for hue, firmness in enumerate(_FIRMNESS):
            system = weighted @ ranges + np.diag(firmness)
            cast[:, hue] = np.linalg.solve(system, weighted @ hues[:, hue])
    cast /= np.hypot(1, np.maximum(cast[1] * (-1, 1), 0) / _MOST_CAST)
    cast[1, 0] -= _WARMTH
    return cast @ _HUES
