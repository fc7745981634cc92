"""Linear algebra on small matrices, where a call into BLAS would cost more than the work.

Matrices are C-contiguous float32. They have a multiple of four rows, each padded by zeros to a
multiple of `PADDING`; any columns after the last such multiple are ignored.
"""

import numpy as np

from solvers._jit import kernel
from solvers._simd import (
    LANES,
    load,
    load_four,
    load_repeated,
    multiply,
    multiply_add,
    multiply_add_four,
    repeat,
    store,
    store_totals,
)

PADDING = 32
_ZERO = np.float32(0)


def padded(length: int) -> int:
    return -(-length // PADDING) * PADDING


def aligned_zeros(*shape: int) -> np.ndarray:
    """Float32 zeros that start on a cache line: a vector across two lines loads twice as slowly."""
    size = int(np.prod(shape))
    memory = np.zeros(size + 16, np.float32)
    start = -memory.ctypes.data % 64 // 4
    return memory[start : start + size].reshape(shape)


@kernel
def gram(rows: np.ndarray, out: np.ndarray) -> None:
    """`out = rows @ rows.T`."""
    count, stride = rows.shape
    width = out.shape[1]
    zero = repeat(_ZERO)
    for i in range(0, count, 4):
        for j in range(0, i + 4, 4):
            first = second = third = fourth = (zero, zero, zero, zero)
            for column in range(0, stride - stride % PADDING, LANES):
                a, b, c, d = load_four(rows, i * stride + column, stride)
                others = load_four(rows, j * stride + column, stride)
                first = multiply_add_four(a, others, first)
                second = multiply_add_four(b, others, second)
                third = multiply_add_four(c, others, third)
                fourth = multiply_add_four(d, others, fourth)
            store_totals(out, i * width + j, first)
            store_totals(out, (i + 1) * width + j, second)
            store_totals(out, (i + 2) * width + j, third)
            store_totals(out, (i + 3) * width + j, fourth)
    for i in range(count):
        for j in range(i):
            out[j, i] = out[i, j]


@kernel
def product(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """`out = left @ right`, for a square `left`."""
    count, width = left.shape
    stride = right.shape[1]
    zero = repeat(_ZERO)
    for column in range(0, stride - stride % PADDING, 2 * LANES):
        for i in range(0, count, 4):
            near = far = (zero, zero, zero, zero)
            for k in range(count):
                at = i * width + k
                factors = (
                    load_repeated(left, at),
                    load_repeated(left, at + width),
                    load_repeated(left, at + 2 * width),
                    load_repeated(left, at + 3 * width),
                )
                near = multiply_add_four(load(right, k * stride + column), factors, near)
                far = multiply_add_four(load(right, k * stride + column + LANES), factors, far)
            at = i * stride + column
            store(out, at, near[0])
            store(out, at + LANES, far[0])
            store(out, at + stride, near[1])
            store(out, at + stride + LANES, far[1])
            store(out, at + 2 * stride, near[2])
            store(out, at + 2 * stride + LANES, far[2])
            store(out, at + 3 * stride, near[3])
            store(out, at + 3 * stride + LANES, far[3])


@kernel
def invert(matrix: np.ndarray, scratch: np.ndarray) -> None:
    """Invert in place a symmetric matrix with no eigenvalue under 1, by Gauss-Jordan sweeps."""
    count, width = matrix.shape
    for k in range(count):
        # Every pivot is at least 1, unless rounding has spoilt it.
        reciprocal = np.float32(1) / max(matrix[k, k], np.float32(1))
        matrix[k, k] = 1
        for column in range(0, count, LANES):
            store(scratch, column, load(matrix, k * width + column))
        for i in range(count):
            scratch[1, i] = -matrix[i, k] * reciprocal
            matrix[i, k] = 0
        for column in range(0, count, LANES):
            pivot_row = load(scratch, column)
            for i in range(count):
                factor, at = load_repeated(scratch, width + i), i * width + column
                store(matrix, at, multiply_add(factor, pivot_row, load(matrix, at)))
            store(matrix, k * width + column, multiply(pivot_row, repeat(reciprocal)))
