"""Counts outliers where they are unmistakable: amid neighbours that show no sign of them.

An outlier strikes whatever its neighbours are, so its share there is its share everywhere. Lines,
highlights and stars share the lens's blur with their neighbours, and are not counted.
"""

from typing import NamedTuple

import numpy as np

_LEAST_SHARE = 0.002
_LEAST_COLOURLESS_SHARE = 0.008  # fine texture makes a few spikes too, but not coloured ones
_LEAST_COUNT = 4
_LEAST_ONE_SIDED_SHARE = 0.02  # fewer spikes than this, all of them light, are a starry sky


class Shares(NamedTuple):
    """Outliers as shares of the pixels, and as shares of the single channel values."""

    salt: float = 0.0
    pepper: float = 0.0
    random: float = 0.0
    channel_salt: float = 0.0
    channel_pepper: float = 0.0
    channel_random: float = 0.0


def outlier_shares(seen: np.ndarray, known: np.ndarray, noise: float) -> Shares:
    """`seen` is (channels, rows, columns), with black at 0 and white at 1."""
    rows, columns = known.shape
    if min(rows, columns) < 3:
        return Shares()
    shifts = [
        (..., slice(i, rows - 2 + i), slice(j, columns - 2 + j)) for i in range(3) for j in range(3)
    ]
    centre = shifts.pop(4)
    count: np.ndarray = np.array([known[shift] for shift in shifts]).sum(axis=0, dtype=int)
    surrounded = known[centre] & (count >= 2)
    if not surrounded.any():
        return Shares()
    surrounded &= count >= np.quantile(count[surrounded], 0.6, method="lower")

    def around(values: np.ndarray, operation: np.ufunc) -> np.ndarray:
        result = values[shifts[0]].copy()
        for shift in shifts[1:]:
            operation(result, values[shift], out=result)
        return result

    value, far = seen[centre], max(0.12, 4 * noise)
    highest = around(np.where(known, seen, -np.inf), np.maximum)
    lowest = around(np.where(known, seen, np.inf), np.minimum)
    salt = _extremes(value == 1, highest < 1 - far / 2, surrounded)
    pepper = _extremes(value == 0, lowest > far / 2, surrounded)
    if max(pepper) == 0 and max(salt) < _LEAST_ONE_SIDED_SHARE:
        salt = (0.0, 0.0)

    # Salt and pepper among the neighbours does not spoil a place for counting other outliers.
    plain = known & ~((seen == 1) & (max(salt) > 0)) & ~((seen == 0) & (max(pepper) > 0))
    if not np.array_equal(plain.all(axis=0), known):
        highest = around(np.where(plain, seen, -np.inf), np.maximum)
        lowest = around(np.where(plain, seen, np.inf), np.minimum)
        enough = around(plain.astype(np.uint8), np.add) >= np.maximum(count // 2 + 1, 2)
        surrounded &= (enough & plain[centre]).all(axis=0)
    calm = surrounded & (highest - lowest < max(0.07, 3.5 * noise)).all(axis=0)
    middle = (highest[:, calm] + lowest[:, calm]) / 2
    random = _impulses(value[:, calm], middle, far)
    return Shares(salt[0], pepper[0], random[0], salt[1], pepper[1], random[1])


def _share(hits: float, tries: float) -> float:
    share = hits / max(tries, 1)
    return min(float(share), 0.6) if hits >= _LEAST_COUNT and share >= _LEAST_SHARE else 0.0


def _extremes(hit: np.ndarray, unexpected: np.ndarray, places: np.ndarray) -> tuple[float, float]:
    """The shares of whole pixels and of single channels at an extreme."""
    everywhere, clear = hit.all(axis=0), places & unexpected.all(axis=0)
    singly = places & unexpected & ~everywhere
    return (
        _share((everywhere & clear).sum(), clear.sum()),
        _share((hit & singly).sum(), singly.sum()),
    )


def _impulses(value: np.ndarray, middle: np.ndarray, far: float) -> tuple[float, float]:
    """The same for other values, which are taken to fall anywhere between black and white."""
    if not value.size:
        return 0.0, 0.0
    error = value - middle
    spikes = np.abs(error) > far
    struck = spikes.any(axis=0)
    if (error < -far).sum() < _LEAST_COUNT and struck.mean() < _LEAST_ONE_SIDED_SHARE:
        return 0.0, 0.0
    visible = max(
        float(np.mean(np.clip(middle - far, 0, 1) + np.clip(1 - middle - far, 0, 1))), 0.2
    )
    coloured = np.ptp(error[:, struck], axis=0) > far / 2
    if 2 * coloured.sum() <= coloured.size and struck.mean() < _LEAST_COLOURLESS_SHARE:
        return 0.0, 0.0
    alone = struck & ((np.abs(error) > far / 2).sum(axis=0) == 1) & (len(value) > 1)
    if alone.sum() > 0.3 * struck.sum():  # too many to be chance among whole pixels
        whole = spikes.all(axis=0).sum()
        return _share(whole, struck.size * visible), _share(spikes.sum(), spikes.size * visible)
    return _share(spikes.sum() / len(value), struck.size * visible), 0.0
