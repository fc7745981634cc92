"""Small copies of a picture, for estimates that take the same time at any size."""

import numpy as np

from inpaint_app.core.imaging.pixels import LUMA, unit_colours


def with_channels(pixels: np.ndarray) -> np.ndarray:
    """A view of shape (rows, columns, channels), for grey pictures too."""
    return pixels if pixels.ndim == 3 else pixels[..., None]


def luma(colours: np.ndarray) -> np.ndarray:
    """Of an array whose last axis holds one channel or three."""
    return colours @ LUMA if colours.shape[-1] == 3 else colours[..., 0]


def reduced(pixels: np.ndarray, factor: int, taps: int = 3) -> np.ndarray:
    """`unit_colours` with channels, `factor` times smaller. A part cell at the end counts as one.

    Each cell is the mean of at most `taps` by `taps` of its pixels, spread evenly.
    """
    pixels = with_channels(pixels)
    taps = min(taps, factor)
    offsets = ((np.arange(taps) + 0.5) * factor / taps).astype(int)
    rows, columns = (
        [np.minimum(np.arange(0, size, factor) + offset, size - 1) for offset in offsets]
        for size in pixels.shape[:2]
    )
    total = np.zeros((len(rows[0]), len(columns[0]), pixels.shape[2]), np.float32)
    for down in rows:
        lines = pixels[down]
        for across in columns:
            total += unit_colours(lines.take(across, axis=1))
    return total / taps**2


def reduced_mask(mask: np.ndarray, factor: int) -> np.ndarray:
    """True in the cells of `reduced` that hold a True pixel."""
    for _ in range(2 * (factor > 1)):
        cells = mask[::factor].copy()
        for offset in range(1, factor):
            lines = mask[offset::factor]
            cells[: len(lines)] |= lines
        mask = cells.T
    return mask


def ramp(value: float, span: tuple[float, float]) -> float:
    """0 up to the first of `span`, and 1 from the second, which may be the smaller."""
    return float(np.clip((value - span[0]) / (span[1] - span[0]), 0, 1))
