"""JPEG spreads a mark's colour further than its brightness, and a fill would continue that tint."""

import numpy as np

from inpaint_app.core.detect.levels import MARGIN

_REACH = 3
_CLEAR = np.rint(7 * np.exp(2j * np.pi * np.arange(8) / 8))  # places beyond the tint
_NEAR = np.rint(2 * np.exp(2j * np.pi * np.arange(8) / 8))
_FAINTEST = 7  # of 255
_BLEEDING = 0.5  # of a mark's tint, two pixels away


def tinted_pixels(
    colour: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tinted pixels around some damaged ones: rows, columns, and which of those each is near.

    There are none in a scan whose colour is as sharp as its brightness.
    """

    def chroma(which: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        down, right = offsets.imag.astype(int) + MARGIN, offsets.real.astype(int) + MARGIN
        pixels = colour[rows[which, None] + down, columns[which, None] + right]
        return pixels @ np.array([1 - 0.5j, 1j, -1 - 0.5j], np.complex64)

    which = np.arange(len(rows))
    ring = chroma(which, _CLEAR)
    usual = np.median(ring.real, axis=1)[:, None] + 1j * np.median(ring.imag, axis=1)[:, None]
    tint = chroma(which, np.zeros(1)) - usual
    noise = np.median(np.abs(ring - usual), axis=1)[:, None]
    least = np.maximum(np.maximum(_FAINTEST, 0.15 * np.abs(tint)), 2.5 * noise)
    which = np.flatnonzero(np.abs(tint) > 1.5 * least)
    usual, tint, least = usual[which], tint[which], least[which]
    if not len(which) or np.median(((chroma(which, _NEAR) - usual) / tint).real) < _BLEEDING:
        return which[:0], which[:0], which[:0]
    steps = np.arange(-_REACH, _REACH + 1)
    offsets = (steps + 1j * steps[:, None]).ravel()
    near, places = np.nonzero(((chroma(which, offsets) - usual) / tint).real > least / np.abs(tint))
    which, offsets = which[near], offsets[places]
    return rows[which] + offsets.imag.astype(int), columns[which] + offsets.real.astype(int), which
