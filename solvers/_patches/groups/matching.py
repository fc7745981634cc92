"""Finds, for each reference patch, the most similar patches around it."""

import numpy as np

from solvers._jit import kernel
from solvers._simd import (
    LANES,
    load_four,
    load_repeated,
    multiply,
    multiply_add,
    repeat,
    store,
    subtract,
)

_DISTANCE_MASK = 0x7FFFF000  # twelve bits of index are enough for a search radius of 32
_FARTHEST, _UNUSABLE = 0x7E000000, 0x7F000000


@kernel
def match(
    planes: np.ndarray,
    columns: int,
    trust: np.ndarray,
    size: int,
    references: np.ndarray,
    radius: int,
    groups: np.ndarray,
    spreads: np.ndarray,
) -> None:
    """Fill each row of `groups` with the flat positions of a reference's nearest patches.

    `planes` is (channels, rows, stride), of which `columns` are in use. The distance is the mean
    squared difference, weighted by the `trust` in the reference's pixels; `spreads` gets its mean
    over each group. The search covers a square of side `2 * radius`, a multiple of 16, moved
    inside the picture. The reference comes first in its group; the others are in no order.
    """
    _, rows, stride = planes.shape
    side = 2 * radius
    tall, wide = min(side, (rows - size + 1) // 4 * 4), min(side, columns - size + 1)
    weights = np.empty((size, size), np.float32)
    found = np.empty(tall * side, np.float32)
    keys = found.view(np.int32)
    chosen = np.empty(groups.shape[1] + 1, np.int32)
    for group in range(len(references)):
        row, column = divmod(references[group], stride)
        top = max(min(row - radius, rows - size + 1 - tall), 0)
        left = max(min(column - radius, columns - size + 1 - wide), 0)
        total = np.float32(0)
        for y in range(size):
            for x in range(size):
                weights[y, x] = trust[row + y, column + x]
                total += weights[y, x]
        _measure(planes, weights, references[group], top * stride + left, tall, side, found)
        # With its index in the lowest bits, each distance is a distinct integer.
        for index in range(len(keys)):
            keys[index] = min(keys[index] & _DISTANCE_MASK, _FARTHEST) | index
        for y in range(tall):
            for x in range(wide, side):
                keys[y * side + x] = _UNUSABLE
        if row - top < tall:
            keys[(row - top) * side + column - left] = _UNUSABLE
        _smallest(keys, groups.shape[1] - 1, chosen)
        groups[group, 0], spreads[group] = references[group], 0
        for member in range(1, groups.shape[1]):
            down, across = divmod(chosen[member - 1], side)
            groups[group, member] = (top + down) * stride + left + across
            spreads[group] += found[chosen[member - 1]] / (total * groups.shape[1])


@kernel
def _measure(
    planes: np.ndarray,
    weights: np.ndarray,
    reference: int,
    corner: int,
    tall: int,
    side: int,
    found: np.ndarray,
) -> None:
    """Distances to `LANES` candidates across and four down at a time."""
    channels, rows, stride = planes.shape
    size = weights.shape[0]
    for down in range(0, tall, 4):
        for across in range(0, side, LANES):
            first = second = third = fourth = repeat(np.float32(0))
            shift = corner + down * stride + across - reference
            for channel in range(channels):
                for y in range(size):
                    start = reference + (channel * rows + y) * stride
                    for x in range(size):
                        value = load_repeated(planes, start + x)
                        weight = load_repeated(weights, y * size + x)
                        a, b, c, d = load_four(planes, start + x + shift, stride)
                        a, b = subtract(a, value), subtract(b, value)
                        c, d = subtract(c, value), subtract(d, value)
                        first = multiply_add(multiply(a, weight), a, first)
                        second = multiply_add(multiply(b, weight), b, second)
                        third = multiply_add(multiply(c, weight), c, third)
                        fourth = multiply_add(multiply(d, weight), d, fourth)
            at = down * side + across
            store(found, at, first)
            store(found, at + side, second)
            store(found, at + 2 * side, third)
            store(found, at + 3 * side, fourth)


@kernel
def _smallest(keys: np.ndarray, count: int, chosen: np.ndarray) -> None:
    """The indices of the `count` smallest keys. Counting vectorises, and sorting does not."""
    low, high = 0, _UNUSABLE
    limit = np.int32(0)
    while low < high:
        limit = np.int32((low + high) // 2)
        below = np.int32(0)
        for index in range(len(keys)):
            below = np.int32(below + (keys[index] <= limit))
        if below == count:
            break
        if below < count:
            low = int(limit) + 1
        else:
            high = int(limit)
    taken = 0
    for index in range(len(keys)):
        chosen[taken] = index
        taken = min(taken + (keys[index] <= limit), count)
