"""Averages along short straight lines, which lift a faint scratch out of a texture."""

import numpy as np

_DIRECTIONS = 12
_POINTS = np.arange(-4, 5)


def along_lines(values: np.ndarray, where: np.ndarray, step: float) -> list[np.ndarray]:
    """For each pixel `where`: the greatest mean of a line through it, the mean of all those lines,
    and the greatest mean of a line's lesser half, which is low past the end of a stroke."""
    margin = int(_POINTS[-1] * step) + 1
    padded = np.pad(values, margin, "edge")
    places = np.flatnonzero(np.pad(where, margin))
    flat, halves = padded.ravel(), []
    for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
        down, right = np.rint(np.outer((np.sin(angle), np.cos(angle)), _POINTS * step)).astype(int)
        line = [flat.take(places + offset) for offset in down * padded.shape[1] + right]
        halves.append((sum(line[:5]) / 5, sum(line[4:]) / 5))
    before, after = np.swapaxes(halves, 0, 1)
    means = (before + after) / 2
    return [means.max(axis=0), means.mean(axis=0), np.minimum(before, after).max(axis=0)]
