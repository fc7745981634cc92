"""Pulls each group of patches towards low rank, with no SVD.

With the centred patches as rows of X, N = (I + X Xᵀ / λ)⁻¹ is near 1 on the weak components of the
group and near 0 on the strong ones. A polynomial sharpens that step, and R X is the part of the
patches that the group's low-rank model does not explain: the excess.
"""

from typing import NamedTuple

import numpy as np

from solvers._jit import kernel
from solvers._patches.groups.linalg import aligned_zeros, gram, invert, padded, product
from solvers._simd import LANES, load, multiply, multiply_add, repeat, store, subtract

_ONE, _LEAST_DIAGONAL = np.float32(1), np.float32(1e-3)


class Shrinkage(NamedTuple):
    floor: float  # λ = floor + slope * the group's spread
    slope: float = 0.0
    doubt: float = 0.0  # a patch's λ is multiplied by 1 + doubt * its unknown share
    linear: float = 0.0  # R = linear * N + square * N² + (1 - linear - square) * N³
    square: float = 3.0
    jacobi: float = 0.0  # the excess is divided by Rᵢᵢ to this power, as in a Jacobi step


def workspace(count: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Scratch for groups of `count` patches of `length` values."""
    # The odd vector leaves room for the last store, and keeps rows off each other's cache sets.
    return aligned_zeros(2, count, padded(length) + 16), aligned_zeros(4, count, padded(count))


@kernel
def shrink(
    planes: np.ndarray,
    groups: np.ndarray,
    spreads: np.ndarray,
    shares: np.ndarray,
    least_share: float,
    window: np.ndarray,
    settings: np.ndarray,
    stacks: np.ndarray,
    squares: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add each patch's weighted excess to `sums[:-1]`, and its weight to `sums[-1]`.

    `shares` holds the unknown share of each patch in `groups`; those under `least_share` inform
    their group, but add nothing. `window` is padded with zeros on the right, to whole vectors.
    """
    channels, rows, stride = planes.shape
    count, size = groups.shape[1], window.shape[0]
    patches, excess, operator = stacks[0], stacks[1], squares[0]
    pitch = patches.shape[1]
    floor, slope, doubt, linear, square, jacobi = settings
    certainty = np.empty(count, np.float32)
    for group in range(len(groups)):
        # Differences from the reference are small, which spares float32 in the Gram matrix.
        for member in range(count):
            certainty[member] = _ONE / (_ONE + doubt * shares[group, member])
            at = member * pitch
            for channel in range(channels):
                for y in range(size):
                    line = (channel * rows + y) * stride
                    for x in range(0, size, LANES):
                        here = load(planes, groups[group, member] + line + x)
                        reference = load(planes, groups[group, 0] + line + x)
                        store(patches, at + x, subtract(here, reference))
                    at += size
            for x in range(0, 16, LANES):
                store(patches, at + x, repeat(np.float32(0)))
        gram(patches, squares[1])
        _excess_operator(squares, certainty, floor + slope * spreads[group], linear, square)
        product(operator, patches, excess)
        for member in range(count):
            if shares[group, member] < least_share:
                continue
            weight = repeat(certainty[member])
            norm = repeat(
                certainty[member] * max(operator[member, member], _LEAST_DIAGONAL) ** jacobi
            )
            for y in range(size):
                for x in range(0, size, LANES):
                    taper = load(window, y * window.shape[1] + x)
                    weights = multiply(taper, weight)
                    source = member * pitch + y * size + x
                    at = groups[group, member] + y * stride + x
                    for _ in range(channels):
                        store(sums, at, multiply_add(load(excess, source), weights, load(sums, at)))
                        source, at = source + size * size, at + rows * stride
                    store(sums, at, multiply_add(taper, norm, load(sums, at)))


@kernel
def _excess_operator(
    squares: np.ndarray, certainty: np.ndarray, strength: float, linear: float, square: float
) -> None:
    """From the Gram matrix in `squares[1]`, put R in `squares[0]`. R removes the mean too."""
    operator, first, second, scratch = squares[0], squares[1], squares[2], squares[3]
    count = len(operator)
    total = np.float32(0)
    for i in range(count):
        total += certainty[i]
    mix, scale, row_means = scratch[2], scratch[3], scratch[4]
    for i in range(count):
        mix[i], scale[i] = certainty[i] / total, np.sqrt(certainty[i] / strength)
    mean = np.float32(0)
    for i in range(count):
        total = np.float32(0)
        for j in range(count):
            total += first[i, j] * mix[j]
        row_means[i] = total
        mean += total * mix[i]
    for i in range(count):
        shift, factor = mean - row_means[i], scale[i]
        for j in range(count):
            first[i, j] = (first[i, j] - row_means[j] + shift) * scale[j] * factor
        first[i, i] += _ONE
    invert(first, scratch)
    product(first, first, second)
    product(first, second, operator)
    cubic = _ONE - linear - square
    for i in range(count):
        total, factor = np.float32(0), _ONE / scale[i]
        for j in range(count):
            value = linear * first[i, j] + square * second[i, j] + cubic * operator[i, j]
            operator[i, j] = value * scale[j] * factor
            total += operator[i, j]
        for j in range(count):
            operator[i, j] -= total * mix[j]
