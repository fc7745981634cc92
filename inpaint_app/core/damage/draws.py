"""Random numbers that stay the same in every release.

A project stores a seed, not the noise. NumPy may change what `Generator` makes of a seed, but it
freezes the raw output of PCG64, so everything here is derived from that.
"""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

_LEVELS = 1 << 16


class Draws:
    """One stream of a seed. Draws in multiples of four continue it without a gap."""

    def __init__(self, seed: int, stream: int) -> None:
        self._bits = np.random.PCG64([seed, stream])

    def chance(self, shape: tuple[int, ...], probability: float) -> np.ndarray:
        """What is True at one probability is True at every higher one."""
        return self._levels(shape) < round(probability * _LEVELS)

    def uniform(self, shape: tuple[int, ...]) -> np.ndarray:
        return np.divide(self._levels(shape), _LEVELS - 1, dtype=np.float32)

    def normal(self, shape: tuple[int, ...]) -> np.ndarray:
        return _normal_quantiles()[self._levels(shape)]

    def _levels(self, shape: tuple[int, ...]) -> np.ndarray:
        count = math.prod(shape)
        words = self._bits.random_raw(-(-count // 4)).astype("<u8", copy=False)
        return words.view("<u2")[:count].reshape(shape)


@cache
def _normal_quantiles() -> np.ndarray:
    quantile = NormalDist().inv_cdf
    return np.array([quantile((level + 0.5) / _LEVELS) for level in range(_LEVELS)], np.float32)
