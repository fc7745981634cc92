"""Missed edges: the rim of the damage that a rough mask left outside."""

import math
from functools import partial

import numpy as np
from scipy import ndimage

from inpaint_app.core.detect.background import background, blurred, linked
from inpaint_app.core.detect.tiles import choose_by_tiles
from inpaint_app.core.detect.values import channel_mean, channel_norm
from inpaint_app.core.editing.region import Region
from inpaint_app.core.steps import Steps

_ROUNDS = 3
_LEAST_SPREAD = 0.012
_OUTLIER = 4.0  # spreads
_LIKE_THE_DAMAGE = 2.0  # spreads, for a pixel that strays the way the masked ones beside it do


def missed_edges_steps(pixels: np.ndarray, mask: np.ndarray) -> Steps[Region]:
    """The outliers that are connected to the mask's border. None of them is in the mask."""
    reach = max(4, round(math.sqrt(mask.size) / 300))
    choose = partial(_rim, reach=reach)
    return (yield from choose_by_tiles(pixels, Region.of(mask), reach, 5 * reach, choose))


def _rim(values: np.ndarray, mask: np.ndarray, reach: int) -> np.ndarray:
    distances = ndimage.distance_transform_edt(~mask)
    beyond = distances > reach
    if not beyond.any():
        return np.zeros_like(mask)
    trust = beyond.astype(np.float32)
    for _ in range(_ROUNDS):
        errors, spread = background(values, trust, reach / 2)
        spread += _LEAST_SPREAD
        strays = channel_norm(errors) / spread
        # The half-quadratic step: pixels of the band that fit come to be trusted too.
        trust = np.where(beyond, 1, np.exp(-(strays**2) / 2) * (distances > 1)).astype(np.float32)
    damage = blurred(errors * mask[..., None], reach / 2)
    damage /= blurred(mask.astype(np.float32), reach / 2)[..., None] + 1e-3
    strength = channel_norm(damage)
    alike = channel_mean(errors * damage) / (strength + 1e-6) > _LIKE_THE_DAMAGE * spread
    outliers = (strays > _OUTLIER) | (alike & (strength > spread))
    return linked(outliers & ~beyond, mask) & ~mask
