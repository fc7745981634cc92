"""A first guess at a picture, from the fact that neighbours are alike."""

import numpy as np

from solvers._matrix.tasks import PASS_COST, Task, runs

_PAIRS = 2048
_STRIP_PIXELS = 2**17


def looks_like_picture(data: np.ndarray, observed: np.ndarray, rng: np.random.Generator) -> bool:
    """Whether entries are closer to their neighbours than to others, along both axes."""
    return all(
        _neighbours_are_alike(data.swapaxes(0, axis), observed.swapaxes(0, axis), rng)
        for axis in (0, 1)
    )


def _neighbours_are_alike(data: np.ndarray, observed: np.ndarray, rng: np.random.Generator) -> bool:
    height, width = data.shape
    if width < 8:
        return False
    rows, here, far = rng.integers(0, [[height], [width - 1], [width]], (3, _PAIRS))
    gaps = []
    for there in (here + 1, far):
        known = observed[rows, here] & observed[rows, there] & (here != there)
        if known.sum() < 32:
            return False
        halves = [data[rows, at][known].astype(np.float64) / 2 for at in (here, there)]
        gap = np.sort(np.abs(halves[0] - halves[1]))
        gaps.append(gap[: len(gap) * 3 // 5].mean())  # the larger gaps may be outliers
    return bool(gaps[0] <= 0.7 * gaps[1])


def smoothed(values: np.ndarray, observed: np.ndarray, limit: float) -> Task[np.ndarray]:
    """A grey picture with its holes filled, and medians for pixels that are `limit` from them."""
    cleaned = yield from push_pull(values, observed.astype(values.dtype))
    padded = np.pad(cleaned, 1, mode="edge")
    cleaned = np.empty_like(cleaned)
    for run in runs(len(values), _STRIP_PIXELS // values.shape[1]):
        cleaned[run] = _without_specks(padded[run.start : run.stop + 2], limit)
        yield 16 * PASS_COST * cleaned[run].size
    del padded
    return (yield from push_pull(cleaned, observed.astype(values.dtype)))


def _without_specks(padded: np.ndarray, limit: float) -> np.ndarray:
    """Thin lines stay, though a median would erase them: their whole row or column would be lost."""
    pixels, median = padded[1:-1, 1:-1], median_of_nine(padded)
    across = np.abs(np.diff(padded[1:-1], axis=1)) < limit
    down = np.abs(np.diff(padded[:, 1:-1], axis=0)) < limit
    in_line = (across[:, 1:] & across[:, :-1]) | (down[1:] & down[:-1])
    return np.where(in_line | (np.abs(pixels - median) < limit), pixels, median)


def median_of_nine(padded: np.ndarray) -> np.ndarray:
    """The 3 x 3 medians within a border of one pixel, by a sorting network."""
    above, level, below = padded[:-2], padded[1:-1], padded[2:]
    low = np.minimum(np.minimum(above, level), below)
    high = np.maximum(np.maximum(above, level), below)
    middle = _median_of_three(above, level, below)
    return _median_of_three(
        np.maximum(np.maximum(low[:, :-2], low[:, 1:-1]), low[:, 2:]),
        _median_of_three(middle[:, :-2], middle[:, 1:-1], middle[:, 2:]),
        np.minimum(np.minimum(high[:, :-2], high[:, 1:-1]), high[:, 2:]),
    )


def _median_of_three(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    return np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))


def push_pull(picture: np.ndarray, weight: np.ndarray) -> Task[np.ndarray]:
    """Fill a grey picture where `weight` is below 1, from ever coarser copies of it."""
    if weight.min() >= 1 or picture.size == 1:
        return picture
    cost = 2 * PASS_COST * picture.size
    total = _halve(weight)
    yield cost
    coarse = _halve(picture * weight) / np.maximum(total, 1e-20)
    yield cost
    coarse = yield from push_pull(coarse, np.minimum(total, 1))
    wide = np.ascontiguousarray(_double(coarse.T).T[:, : picture.shape[1]])
    yield cost
    fill = _double(wide)[: len(picture)]
    yield cost
    for run in runs(len(fill), _STRIP_PIXELS // fill.shape[1]):
        fill[run] += weight[run] * (picture[run] - fill[run])
    yield cost
    return fill


def _halve(array: np.ndarray) -> np.ndarray:
    rows = array[::2].copy()
    rows[: len(array) // 2] += array[1::2]
    halved = rows[:, ::2].copy()
    halved[:, : array.shape[1] // 2] += rows[:, 1::2]
    return halved


def _double(array: np.ndarray) -> np.ndarray:
    """Twice the rows, interpolated linearly."""
    doubled = np.empty_like(array, shape=(2 * len(array), array.shape[1]))
    slope = 0.25 * (array[1:] - array[:-1])
    doubled[0], doubled[-1] = array[0], array[-1]
    np.add(array[:-1], slope, out=doubled[1:-1:2])
    np.subtract(array[1:], slope, out=doubled[2::2])
    return doubled
