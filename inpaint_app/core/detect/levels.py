"""The first look: the segmenter on the scan at several sizes, since damage can have any width."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from inpaint_app.core.imaging.resizing import resized
from inpaint_app.core.jobs.steps import Steps, finish, within
from inpaint_app.core.networks.exposure import Exposure, planes_at
from inpaint_app.core.networks.runner import tiled_steps
from inpaint_app.core.networks.table import SEGMENTER, shape_at, size_of
from inpaint_base.box import Box

_TWICE_UP_TO = 1100  # a larger level is too slow to look at twice
# A level is left out if, but for so few pixels, the next shows the same to within this contrast.
_FINE_CONTRAST, _FEW_PIXELS = 0.1, 1e-5
_ALWAYS_SEEN = 500  # up to this size
# So is the finest, above this size, if such pixels are no more than this share of the damage.
_COSTLY, _BESIDE_CRACKS = 1750, 0.1
_UNCONFIRMED = 0.7  # the log odds lost by a mark so small that only the finest level shows it


class FirstLook(NamedTuple):
    """All but the levels have the finest level's size."""

    tones: np.ndarray  # (3, rows, columns)
    gamma: float  # of the exposure, which is low for a dark scene
    levels: list[np.ndarray]  # the log odds of damage at each size, coarsest first
    log_odds: np.ndarray  # on which they agree
    change: np.ndarray  # the brightness that the damage added


def first_look_steps(pixels: np.ndarray) -> Steps[FirstLook]:
    exposure, shapes = Exposure.of(pixels), SEGMENTER.shapes(pixels.shape)
    if len(shapes) == 1:  # a thumbnail's cracks are too thin to reduce
        shapes.insert(0, shape_at(pixels.shape, size_of(pixels.shape) * 2**0.5))
    pyramid = [exposure.tones_at(pixels, shapes[-1])]
    for shape in shapes[-2::-1]:
        yield 0.0
        # The source is the smallest level that is still twice as fine, which loses nothing.
        finer = (each for each in pyramid[::-1] if each.shape[1] >= 2 * shape[0] - 1)
        pyramid.append(planes_at(next(finer, pyramid[0]), shape))
    while (sharp := _sharp_share(*pyramid[:2])) < _FEW_PIXELS:
        del pyramid[0]
    shares = np.cumsum([0] + [tones.size for tones in pyramid[::-1]], dtype=float)
    levels: list[np.ndarray] = []
    for span in pairwise(shares / shares[-1]):
        is_costly = size_of(pyramid[-1].shape[1:]) > _COSTLY
        if is_costly and sharp < _BESIDE_CRACKS * np.mean(levels[-1][0] > 0):
            break
        # Every other level is mirrored, so that two neighbours do not make the same mistakes.
        side = np.s_[..., :: 1 if len(pyramid) % 2 else -1]
        tones = pyramid.pop()
        levels.append((yield from within(_level_steps(tones[side]), *span))[side])
    return FirstLook(tones, exposure.gamma, [level[0] for level in levels], *_agreed(levels))


def _sharp_share(fine: np.ndarray, coarse: np.ndarray) -> float:
    """A print scanned at a high resolution has far less detail than pixels."""
    if size_of(fine.shape[1:]) <= _ALWAYS_SEEN * 1.01:
        return 1.0
    lost = np.abs(fine[1] - resized(coarse[1], fine.shape[1:]))
    return np.count_nonzero(lost > _FINE_CONTRAST) / lost.size


def _level_steps(tones: np.ndarray) -> Steps[np.ndarray]:
    """Where that is cheap, a look on its side averages out some of the network's mistakes."""
    upright = yield from tiled_steps(SEGMENTER, tones.shape[1:], partial(_unswept, tones))
    if size_of(tones.shape[1:]) > _TWICE_UP_TO:
        return upright
    turned = np.rot90(tones, 1, (1, 2))
    again = finish(tiled_steps(SEGMENTER, turned.shape[1:], partial(_unswept, turned)))
    return (upright + np.rot90(again, -1, (1, 2))) / 2


def _unswept(tones: np.ndarray, window: Box) -> np.ndarray:
    return np.concatenate([tones[:, *window.slices], np.zeros((1, *window.shape), np.float32)])


def _agreed(levels: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Damage shows at two neighbouring sizes, and most false marks at only one."""
    pairs = (
        ((resized(coarse[0], fine[0].shape) + fine[0]) / 2, fine[1])
        for coarse, fine in pairwise(levels)
    )
    log_odds, change = next(pairs)
    for finer, finer_change in pairs:
        # A coarse outline is too wide. Where a finer level sees the mark, it draws the edge.
        seen = ndimage.maximum_filter(resized(finer, log_odds.shape) > 0, 3)
        narrowed = np.where(seen, ndimage.minimum_filter(log_odds, 3), log_odds)
        log_odds = resized(narrowed, finer.shape)
        change = np.where(finer > log_odds, finer_change, resized(change, finer.shape))
        np.maximum(log_odds, finer, out=log_odds)
    alone = levels[-1][0] - _UNCONFIRMED
    change = np.where(alone > log_odds, levels[-1][1], change)
    return np.maximum(log_odds, alone, out=log_odds), change
