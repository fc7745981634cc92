"""Products over compressed rows: row i holds the entries from `starts[i]` to `starts[i + 1]`."""

import numpy as np

from solvers._jit import kernel


@kernel
def product(
    starts: np.ndarray, columns: np.ndarray, left: np.ndarray, right: np.ndarray, out: np.ndarray
) -> None:
    """The stored entries of `left @ right.T`."""
    zero = out.dtype.type(0)
    for row in range(len(starts) - 1):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            column, total = columns[entry], zero
            for k in range(left.shape[1]):
                total += left[row, k] * right[column, k]
            out[entry] = total


@kernel
def add_times(
    starts: np.ndarray,
    columns: np.ndarray,
    entries: np.ndarray,
    other: np.ndarray,
    side: int,
    out: np.ndarray,
) -> None:
    """Add `entries @ other` for side 0, or `entries.T @ other` for side 1."""
    for row in range(np.uint64(len(starts) - 1)):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + np.uint64(1)])):
            column, value = np.uint64(columns[entry]), entries[entry]
            target, source = (column, row) if side else (row, column)
            for k in range(other.shape[1]):
                out[target, k] += value * other[source, k]


@kernel
def add_dots(
    starts: np.ndarray,
    columns: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    side: int,
    out: np.ndarray,
) -> None:
    """Add the sums of `a * b` along rows for side 0, or along columns for side 1."""
    if side:
        for entry in range(len(a)):
            out[columns[entry]] += a[entry] * b[entry]
        return
    for row in range(len(starts) - 1):
        total = out[row]
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            total += a[entry] * b[entry]
        out[row] = total
