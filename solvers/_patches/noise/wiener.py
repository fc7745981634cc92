"""Wiener filtering of every 8x8 window in the cosine basis, guided by a cleaner pilot picture.

A group's low-rank model shares one subspace between all frequencies. This last pass treats each
by itself, which matters most in the smooth chroma planes.
"""

import numpy as np

from solvers._jit import kernel
from solvers._patches.picture.canvas import taper
from solvers._simd import LANES, load, load_repeated, multiply_add, repeat, store

SIDE = 8
_TAPER = taper(SIDE, 2.0).astype(np.float32)


def cosine_basis(size: int) -> np.ndarray:
    """The orthonormal DCT-II: a row for each frequency."""
    basis = np.cos(np.outer(np.arange(size), np.arange(size) + 0.5) * np.pi / size)
    return np.asarray(basis / np.linalg.norm(basis, axis=1, keepdims=True), np.float32)


def wiener(noisy: np.ndarray, pilot: np.ndarray, columns: int, variance: float) -> np.ndarray:
    """Filter one (rows, stride) plane of a canvas."""
    basis = cosine_basis(SIDE)
    sums = np.zeros((2, *noisy.shape), np.float32)
    inverse = np.ascontiguousarray((basis * _TAPER).T)
    _filter(noisy, pilot, columns, np.float32(variance), basis, inverse, _TAPER, sums)
    return np.asarray(sums[0] / np.maximum(sums[1], np.float32(1e-12)))


@kernel
def _add_taps(
    source: np.ndarray,
    start: int,
    pitch: int,
    taps: np.ndarray,
    row: int,
    out: np.ndarray,
    keep: int,
) -> None:
    """`out[x] = keep * out[x] + Σ taps[row, k] * source[start + k * pitch + x]`, flat indices."""
    for x in range(0, len(out) - LANES + 1, LANES):
        total = load(out, x) if keep else repeat(np.float32(0))
        for k in range(SIDE):
            tap = load_repeated(taps, row * SIDE + k)
            total = multiply_add(tap, load(source, start + k * pitch + x), total)
        store(out, x, total)


@kernel
def _filter(
    noisy: np.ndarray,
    pilot: np.ndarray,
    columns: int,
    variance: np.float32,
    basis: np.ndarray,
    inverse: np.ndarray,
    edge_weights: np.ndarray,
    sums: np.ndarray,
) -> None:
    rows, stride = noisy.shape
    pitch, starts = stride + 16, columns - SIDE + 1
    line, guide = np.zeros((1, pitch), np.float32), np.zeros(stride, np.float32)
    # Sixteen zeros before each row, for the windows that would start left of the picture.
    spectrum, lines = (
        np.zeros((SIDE * SIDE, pitch), np.float32),
        np.zeros((SIDE, stride), np.float32),
    )
    weights = np.zeros((1, pitch), np.float32)
    spread = np.empty((SIDE, SIDE), np.float32)
    for i in range(SIDE):
        for k in range(SIDE):
            spread[i, k] = edge_weights[i] * edge_weights[k]
    weight = weights[0, 16:]
    for y in range(rows - SIDE + 1):
        for x in range(stride):
            weight[x] = 1
        for u in range(SIDE):
            _add_taps(noisy, y * stride, stride, basis, u, line[0, :stride], 0)
            for v in range(SIDE):
                _add_taps(line, 0, 1, basis, v, spectrum[u * SIDE + v, 16:], 0)
            _add_taps(pilot, y * stride, stride, basis, u, line[0, :stride], 0)
            for v in range(1 if u == 0 else 0, SIDE):  # the mean passes unchanged
                _add_taps(line, 0, 1, basis, v, guide, 0)
                coefficients = spectrum[u * SIDE + v, 16:]
                for x in range(stride):
                    gain = guide[x] * guide[x] / (guide[x] * guide[x] + variance)
                    coefficients[x] *= gain
                    weight[x] += gain * gain
        for x in range(stride):  # windows that let little noise through count for more
            weight[x] = np.float32(x < starts) / weight[x]
        for u in range(SIDE):
            for v in range(SIDE):
                coefficients = spectrum[u * SIDE + v, 16:]
                for x in range(stride):
                    coefficients[x] *= weight[x]
            for k in range(SIDE):
                _add_taps(spectrum, u * SIDE * pitch + 16 - k, pitch, inverse, k, lines[u], k)
        for i in range(SIDE):
            _add_taps(lines, 0, stride, inverse, i, sums[0, y + i], 1)
            _add_taps(weights, 16, -1, spread, i, sums[1, y + i], 1)
