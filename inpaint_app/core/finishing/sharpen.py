"""Undoes a scan's softness: a Wiener filter between two smoothings that keep edges."""

from functools import lru_cache
from math import ceil

import numpy as np
from scipy import fft, ndimage

from inpaint_app.core.finishing.variation import ROUNDS, flattened
from inpaint_app.core.imaging.pixels import LUMA, unit_colours
from inpaint_app.core.imaging.sampling import luma, with_channels
from inpaint_app.core.imaging.tilewise import changed_by_tiles
from inpaint_app.core.jobs.steps import finish

_SIDE, _TILES = 160, 4  # of the samples that are measured
_SCALES = (1.0, 2.5)  # an edge's slopes through these two blurs give its width
_STRONG = 0.97  # the quantile of slope from which an edge counts
# Quantiles of the edges' widths. The second is the blur, unless soft things set it far above the
# first, whose thin lines seem narrower than the blur by this variance. Higher is bolder.
_WIDTHS, _THIN = (0.3, 0.75), 1.8
_RADII, _GRAINS = (0.5, 4.0), (0.5 / 255, 0.1)
_PLAIN, _BLOCK = 0.08, 16  # grain is measured in this share of the blocks, the plainest

# In units of the grain. More of each gives less grain, and less fine texture.
_BEFORE, _AFTER, _DAMPING = 0.45, 0.55, 4.3
_GRAIN_KEPT = 0.35  # of what the first smoothing took; without it skin looks like plastic
_LINE, _DEEPER = 2.5, 2  # a line's half width in radii, and how much its contrast may grow
_FAINTEST = 2.0  # times the grain; a fainter line may be grain, and would let a halo through
_CHROMA, _QUIET = 4, 2 / 255  # colour is sharpened as if this much noisier, lest it fringe


def measure_softness(pixels: np.ndarray) -> tuple[float, float]:
    """The radius of the blur in pixels, and the grain as a share of white."""
    rows, columns = (
        [
            np.s_[at : at + _SIDE]
            for at in np.linspace(
                0, max(size - _SIDE, 0), min(_TILES, size // _SIDE + 1), dtype=int
            )
        ]
        for size in pixels.shape[:2]
    )
    if min(pixels.shape[:2]) < 2 * _BLOCK:
        return _RADII[0], _GRAINS[0]
    tiles = np.array([with_channels(pixels)[down, across] for down in rows for across in columns])
    tiles = luma(unit_colours(tiles))
    fine, coarse = (
        np.hypot(*np.gradient(ndimage.gaussian_filter(tiles, scale, axes=(1, 2)), axis=(1, 2)))
        for scale in _SCALES
    )
    edges = (coarse >= np.quantile(coarse, _STRONG)) & (
        fine == ndimage.maximum_filter(fine, (1, 3, 3))
    )
    ratios = (fine[edges] / (coarse[edges] + 1e-6)) ** 2 if edges.any() else np.ones(1)
    ratios = np.quantile(ratios, 1 - np.array(_WIDTHS))
    # A step's slope is one over its whole blur, to which a central difference adds a third.
    crisp, usual = (_SCALES[1] ** 2 - ratios * _SCALES[0] ** 2) / (ratios - 1).clip(1e-3) - 1 / 3
    radius = float(np.clip(np.sqrt(max(min(usual, crisp + _THIN), 0)), *_RADII))
    return round(radius, 2), round(_grain(tiles, radius), 5)


def _grain(tiles: np.ndarray, radius: float) -> float:
    """That of white noise which is as loud at the sizes that will be strengthened."""

    def band(values: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_laplace(values, max(0.6 * radius, 0.7), axes=(-2, -1))

    rows, columns = (size // _BLOCK for size in tiles.shape[1:])
    blocks = band(tiles)[:, : rows * _BLOCK, : columns * _BLOCK]
    levels = blocks.reshape(-1, rows, _BLOCK, columns, _BLOCK).std(axis=(2, 4))
    levels = levels / np.linalg.norm(band(np.pad([[1.0]], _BLOCK)))
    levels = levels[levels > _GRAINS[0] / 4]  # clipped places have none
    return float(np.clip(np.quantile(levels, _PLAIN) if levels.size else 0, *_GRAINS))


def margin_of(radius: float) -> int:
    return ROUNDS + max(ROUNDS + _reach(radius), 2 * ceil(_LINE * radius) + ceil(radius))


def sharpened(pixels: np.ndarray, radius: float, grain: float, share: float = 1) -> np.ndarray:
    """Changed by `share` of what undoes the blur."""
    kernel, gentle = _wiener(radius, grain), _wiener(radius, _CHROMA * max(grain, _QUIET))

    def sharpen(colours: np.ndarray) -> np.ndarray:
        given = luma(with_channels(colours))
        calm = flattened(given, _BEFORE * grain)
        crisp = flattened(_convolved(calm, kernel), _AFTER * grain)
        crisp = crisp.clip(-_ceiling(-calm, radius, grain), _ceiling(calm, radius, grain))
        change = (crisp - given + _GRAIN_KEPT * (given - calm))[..., None]
        if colours.ndim == 3:
            red, blue = (colours[..., channel] - given for channel in (0, 2))
            red, blue = (_convolved(each, gentle) - each for each in (red, blue))
            change = change + np.dstack([red, -(LUMA[0] * red + LUMA[2] * blue) / LUMA[1], blue])
        return (with_channels(colours) + share * change).clip(0, 1)

    return finish(changed_by_tiles(pixels, sharpen, margin_of(radius)))


def _ceiling(plane: np.ndarray, radius: float, grain: float) -> np.ndarray:
    """The lightest level nearby, so an edge gets no halo. A thin line may pass it."""
    reach = ceil(_LINE * radius)
    lines = np.maximum(plane - ndimage.grey_opening(plane, 2 * reach + 1) - _FAINTEST * grain, 0)
    return ndimage.maximum_filter(plane + _DEEPER * lines, 2 * ceil(radius) + 1)


def _convolved(plane: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    padded = np.pad(plane, len(kernel) // 2, mode="symmetric")
    shape = [fft.next_fast_len(side, True) for side in padded.shape]
    whole = fft.irfft2(fft.rfft2(padded, shape) * fft.rfft2(kernel, shape), shape)
    return whole[len(kernel) - 1 : len(padded), len(kernel) - 1 : padded.shape[1]]


def _reach(radius: float) -> int:
    return ceil(4 * radius) + 2


@lru_cache(maxsize=4)
def _wiener(radius: float, grain: float) -> np.ndarray:
    """For a picture whose power falls with the square of the frequency."""
    reach = _reach(radius)
    frequencies = 2 * np.pi * fft.fftfreq(2 * reach + 1)
    squares = frequencies[:, None] ** 2 + frequencies**2
    blur = np.exp(-squares * radius**2 / 2)
    response = blur / (blur**2 + (_DAMPING * grain) ** 2 * squares)
    return fft.fftshift(fft.ifft2(response).real).astype(np.float32)
