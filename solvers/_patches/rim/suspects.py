"""Half-quadratic weights for the known pixels beside a hole, as sources of its fill.

The weight is k / (k + c), as in denoising: k is the correntropy kernel of a pixel's residual, with
the width of the texture around it, and c is the odds that a pixel of its colour is a flake.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from inpaint_base.box import Box
from inpaint_base.threads import parallel_map
from solvers._patches.picture.painting import Painting
from solvers._patches.picture.pyramid import enlarged, halve, spread
from solvers._patches.picture.tiles import dilated
from solvers._patches.rim.flakes import REACH, Flakes, find_flakes

_LEAST_WIDTH = 3.0  # of 255
_BELIEVED, _REJECTED = 0.9, 0.1  # weights
_MOST_PER_UNMISTAKABLE = 4  # flakes; without a limit, any rough texture passes for more of them
_NARROWING = 0.5  # the groups predict a pixel better than the mean of its neighbours does
_TINY = 1e-12


class Suspects(NamedTuple):
    odds: np.ndarray  # c, which is 0 wherever a pixel is believed outright
    width: np.ndarray  # of the kernel, on the data's scale

    def weights(self, residuals: np.ndarray) -> np.ndarray:
        kernel = _correntropy(residuals, self.width)
        return np.asarray(kernel / (kernel + self.odds))


class Rims:
    """The suspects of a picture. Each damaged tile is examined when it is first asked about."""

    def __init__(self, source: Painting, damaged: Sequence[Box]) -> None:
        self._source = source
        self._areas = [tile.grown(REACH).intersection(source.whole) for tile in damaged]
        self._found: dict[Box, tuple[np.ndarray, np.ndarray]] = {}

    def examine(self, window: Box) -> list[Box]:
        """The damaged areas that meet it. Once they are examined, any thread may ask about them."""
        areas = list(filter(window.meets, self._areas))
        new = [area for area in areas if area not in self._found]
        self._found.update(
            zip(new, parallel_map(partial(_examine, self._source), new), strict=True)
        )
        return areas

    def suspects(self, window: Box) -> Suspects | None:
        """As maps of the window, if there are any."""
        maps = None
        for area in self.examine(window):
            places, values = self._found[area]
            places = places + np.array([[area.top - window.top], [area.left - window.left]])
            inside = ((places >= 0) & (places < np.array(window.shape)[:, None])).all(axis=0)
            if inside.any():
                maps = np.zeros((2, *window.shape), np.float32) if maps is None else maps
                maps[:, *places[:, inside]] = values[:, inside]
        return None if maps is None else Suspects(*maps)

    def believed(self, window: Box, known: np.ndarray) -> np.ndarray:
        """The window's part of the whole picture's `known` pixels, without the suspects."""
        believed = np.array(known[window.slices], order="C")
        if suspects := self.suspects(window):
            believed &= suspects.odds == 0
        return believed

    def read(self, source: Painting, window: Box) -> np.ndarray:
        """A filled window as (channels, rows, columns), with its suspects smoothed away."""
        values = source.planes(window)
        if suspects := self.suspects(window):
            spread(values, (suspects.odds == 0).astype(np.float32))
        return values


def _examine(source: Painting, area: Box) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of the suspects, and their odds and widths."""
    known = np.array(source.observed[area.slices], order="C")
    values = np.ascontiguousarray(np.moveaxis(source.raw(area), 2, 0))
    first = values.reshape(len(values), -1)[:, known.argmax(), None]
    np.copyto(values, first[..., None], where=~known)  # so that the holes do not widen the range
    low = values.min()
    level = (values.max() - low) / np.float32(255)
    if 0 < level < np.inf:
        values -= low
        values /= level
        if kinds := find_flakes(values.astype(np.uint8), known):
            rim = np.any([kind.rim for kind in kinds], axis=0)
            weights, (odds, width) = _weigh(values, known, rim, kinds)
            doubted = weights < _BELIEVED
            found = np.array([odds, _NARROWING * level * width], np.float32)
            return np.array(np.nonzero(rim), np.int16)[:, doubted], found[:, doubted]
    return np.zeros((2, 0), np.int16), np.zeros((2, 0), np.float32)


def _weigh(
    values: np.ndarray, known: np.ndarray, rim: np.ndarray, kinds: list[Flakes]
) -> tuple[np.ndarray, Suspects]:
    """First weights of the rim's pixels, each predicted by its believed neighbours."""
    colours, weights, damage = values[:, rim], (known & ~rim).astype(np.float32), ~known
    most = _MOST_PER_UNMISTAKABLE * np.repeat([kind.share for kind in kinds], 2)
    for _ in range(2):
        mean, variance = _local_moments(values, weights)
        picture, width = mean[:, rim], np.sqrt(variance[rim] + _LEAST_WIDTH**2)
        kernel = _correntropy(colours - picture, width)
        rivals = np.concatenate(
            [kind.densities(colours, picture) * kind.rim[rim] for kind in kinds]
        )
        rivals *= width * (2 * np.pi) ** 0.5
        # Pixels that touch the damage are far likelier to be part of it.
        touching, odds = dilated(damage, 1)[rim], np.empty_like(width)
        for chosen in (touching, ~touching):
            odds[chosen] = _fitted_odds(kernel[chosen], rivals[:, chosen], most)
        weights[rim] = kernel / (kernel + odds)
        damage[rim] = weights[rim] < _REJECTED
    return weights[rim], Suspects(odds, width)


def _fitted_odds(kernel: np.ndarray, rivals: np.ndarray, most: np.ndarray) -> np.ndarray:
    """With the share of each rival account of the pixels found by expectation-maximisation."""
    shares = np.minimum(most, 0.1)
    for _ in range(6):
        odds = shares[:, None] * rivals / (1 - shares.sum()) + _TINY
        counts = (odds / (odds.sum(axis=0) + kernel)).sum(axis=1)
        shares = np.minimum((counts + 0.1) / (len(kernel) + 2), most)
    return np.asarray(odds.sum(axis=0))


def _correntropy(residuals: np.ndarray, width: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-np.square(residuals / width).mean(axis=0) / 2))


def _local_moments(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean and variance over about four pixels each way."""
    moments = np.concatenate([values, np.square(values).mean(axis=0, keepdims=True)])
    moments, shares = halve(*halve(moments, weights / np.float32(4)))
    spread(moments, shares)
    moments = enlarged(moments, weights.shape)
    return moments[:-1], np.maximum(moments[-1] - np.square(moments[:-1]).mean(axis=0), 0)
