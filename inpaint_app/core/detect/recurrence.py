"""What similar patches say of a pixel: real detail recurs among them, and damage does not."""

import numpy as np

from solvers._jit import kernel
from solvers._simd import (
    LANES,
    load,
    load_repeated,
    multiply,
    multiply_add,
    repeat,
    store,
    subtract,
)

MEASURES = 8
_PATCH_REACH = 3
_SEARCH_ROWS = 10
_SEARCH_COLUMNS = 32
_SIMILAR = 10
_OWN_REACH = 2  # patches this near overlap the mark itself
_FAR = 6
_HALF_QUADRATIC_STEPS = 3
_SIDE = 2 * _PATCH_REACH + 1
_POSITIONS = (2 * _SEARCH_ROWS + 1) * _SEARCH_COLUMNS


@kernel
def measure_recurrence(
    luma: np.ndarray, residual: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """For each pixel, in units of its own residual:

    0. how far it lies from the correntropy estimate of the patches that match its surroundings
    1. the spread of those patches at that pixel
    2. its half-quadratic weight among them
    3. the share of them that have the same detail
    4. how well the best of them matches the surroundings
    5. how well the best patch matches with the detail included
    6. the same, for patches some way off
    7. the same, for patches some way off across the best one's direction
    """
    measures = np.empty((len(rows), MEASURES), np.float32)
    weights = np.empty(_SIDE * _SIDE, np.float32)
    around, whole = np.empty(_POSITIONS, np.float32), np.empty(_POSITIONS, np.float32)
    values = np.empty(_SIMILAR, np.float32)
    downs = (np.arange(_POSITIONS) // _SEARCH_COLUMNS - _SEARCH_ROWS).astype(np.float32)
    rights = (np.arange(_POSITIONS) % _SEARCH_COLUMNS - _SEARCH_COLUMNS // 2).astype(np.float32)
    around_bits, whole_bits = around.view(np.int32), whole.view(np.int32)
    reach = np.maximum(np.abs(downs), np.abs(rights))
    own, close = np.flatnonzero(reach <= _OWN_REACH), np.flatnonzero(reach < _FAR)
    for index in range(len(rows)):
        row, column, out = rows[index], columns[index], measures[index]
        height = residual[row, column]
        _weigh(residual, row, column, weights)
        _distances(luma, row, column, weights, around, whole)
        for overlapping in own:
            around[overlapping] = whole[overlapping] = np.inf
        energy = height * height
        out[4] = np.sqrt(around[_best(around_bits)] / (energy * (weights.sum() + 1e-3)))
        for k in range(_SIMILAR):
            best = _best(around_bits)
            other = luma[row + int(downs[best]), column + int(rights[best])]
            values[k], around[best] = (luma[row, column] - other) / height, np.inf
        _judge(values, out)
        energy *= len(weights)
        out[5] = np.sqrt(whole[_best(whole_bits)] / energy)
        for nearby in close:
            whole[nearby] = np.inf
        best = _best(whole_bits)
        out[6] = np.sqrt(whole[best] / energy)
        down, right = downs[best], rights[best]
        limit = np.float32(9) * (down * down + right * right)
        for position in range(_POSITIONS):  # a line recurs along itself, which proves nothing
            across = downs[position] * right - rights[position] * down
            whole[position] = whole[position] if across * across > limit else np.float32(np.inf)
        out[7] = np.sqrt(whole[_best(whole_bits)] / energy)
    return measures


@kernel
def _weigh(residual: np.ndarray, row: int, column: int, weights: np.ndarray) -> None:
    """Pixels that stand out as this one does are left out of the match."""
    for y in range(_SIDE):
        for x in range(_SIDE):
            share = residual[row + y - _PATCH_REACH, column + x - _PATCH_REACH]
            share /= residual[row, column]
            weights[y * _SIDE + x] = min(max(1.5 - 3 * share, 0), 1)


@kernel
def _distances(
    luma: np.ndarray,
    row: int,
    column: int,
    weights: np.ndarray,
    around: np.ndarray,
    whole: np.ndarray,
) -> None:
    width = luma.shape[1]
    top, left = row - _PATCH_REACH, column - _PATCH_REACH
    for position in range(0, _POSITIONS, 2 * LANES):  # two vectors keep the multipliers busy
        down = position // _SEARCH_COLUMNS - _SEARCH_ROWS
        right = position % _SEARCH_COLUMNS - _SEARCH_COLUMNS // 2
        weighted = plain = next_weighted = next_plain = repeat(np.float32(0))
        for y in range(_SIDE):
            own = (top + y) * width + left
            other = own + down * width + right
            for x in range(_SIDE):
                value, weight = load_repeated(luma, own + x), load_repeated(weights, y * _SIDE + x)
                error = subtract(load(luma, other + x), value)
                weighted = multiply_add(multiply(error, weight), error, weighted)
                plain = multiply_add(error, error, plain)
                error = subtract(load(luma, other + x + LANES), value)
                next_weighted = multiply_add(multiply(error, weight), error, next_weighted)
                next_plain = multiply_add(error, error, next_plain)
        store(around, position, weighted)
        store(whole, position, plain)
        store(around, position + LANES, next_weighted)
        store(whole, position + LANES, next_plain)


@kernel
def _best(distance_bits: np.ndarray) -> int:
    """Positive floats sort as their bits do. With the position in the last ten, this vectorises."""
    least = np.int32(2**31 - 1)
    for position in range(len(distance_bits)):
        least = min(least, np.int32(distance_bits[position] & ~1023 | position))
    return int(least & 1023)


@kernel
def _judge(errors: np.ndarray, out: np.ndarray) -> None:
    """Half-quadratic steps towards the correntropy estimate of the pixel's error."""
    centre, variance = errors.mean(), errors.var()
    for _ in range(_HALF_QUADRATIC_STEPS):
        total = first = second = np.float32(0)
        for error in errors:
            offset = error - centre
            weight = np.exp(-offset * offset / np.float32(4 * variance + 0.01))
            total += weight
            first += weight * offset
            second += weight * offset * offset
        centre += first / total
        variance = second / total
    out[0], out[1] = centre, np.sqrt(variance)
    out[2] = np.exp(-centre * centre / (2 * (9 * variance + 0.01)))
    out[3] = 0
    for error in errors:
        out[3] += min(max(1.5 - 2 * error, 0), 1) / len(errors)
