"""Brings every scan to one tone scale, so that a faded, tinted or linear one is seen alike."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from PIL import Image

from inpaint_app.core.imaging.pixels import LUMA, unit_colours
from inpaint_app.core.imaging.resizing import resized
from inpaint_base.box import Box
from inpaint_base.threads import parallel_map

# Damage can be lighter than the picture's white, and darker than its black.
DARKEST, LIGHTEST = -0.15, 1.3
_FLOAT_RANGE = -1, 16  # of a float picture, which may be lighter than white
_SAMPLES = 100_000
_LEAST_RANGE = 0.15  # of the white level: a blank sheet's grain is not stretched without end
_MONOCHROME, _COLOURED = 0.035, 0.065  # the colour that a tint leaves unexplained
_MEAN_TONE = 0.47
_GAMMAS = np.geomspace(0.2, 2.2, 97)
_QUANTILES = np.linspace(0.005, 0.995, 100)
_LID_SPREAD, _LEAST_LID, _LEAST_SCENE = 0.04, 0.8, 0.15  # of the range; of the rim; of the scan
_TOE = 0.015  # keeps the curve's slope finite at black


class Exposure(NamedTuple):
    matrix: np.ndarray  # with the offset, removes the tint and stretches the tones from 0 to 1
    offset: np.ndarray
    gamma: float

    @classmethod
    def of(cls, pixels: np.ndarray) -> Exposure:
        stride = math.ceil(math.sqrt(pixels.shape[0] * pixels.shape[1] / _SAMPLES))
        colours = _without_lid(_rgb(pixels[::stride, ::stride])).astype(np.float64)
        luma = colours @ LUMA
        tones = np.quantile(luma, _QUANTILES)
        span = max(tones[-1] - tones[0], _LEAST_RANGE * tones[-1], 1e-4)
        black = (tones[0] + tones[-1] - span) / 2
        # A sepia print's tint is, nearly, a linear function of its brightness.
        tint, centred = colours - luma[:, None], luma - luma.mean()
        slope = centred @ tint / (centred @ centred + len(luma) * (span / 20) ** 2)
        unexplained = (tint - tint.mean(axis=0) - np.outer(centred, slope)).std() / span
        # In a colour photo, taking out the mean colour would only tint the white damage.
        removed = np.interp(unexplained, (_MONOCHROME, _COLOURED), (1, 0))
        matrix = np.eye(3) - removed * np.outer(LUMA, slope)
        offset = removed * (slope * luma.mean() - tint.mean(axis=0)) - black
        means = [_curve((tones - black) / span, gamma).mean() for gamma in _GAMMAS]
        gamma = float(np.interp(-_MEAN_TONE, np.negative(means), _GAMMAS))
        return cls((matrix / span).astype(np.float32), (offset / span).astype(np.float32), gamma)

    def applied(self, pixels: np.ndarray) -> np.ndarray:
        """(rows, columns, 3) of tones from 0 to 1, with a mean near the middle."""
        return np.moveaxis(self._applied(np.moveaxis(_rgb(pixels), 2, 0)), 0, 2)

    def _applied(self, planes: np.ndarray) -> np.ndarray:
        stretched = self.matrix.T @ planes.reshape(3, -1) + self.offset[:, None]
        return _curve(stretched, self.gamma).clip(DARKEST, LIGHTEST).reshape(planes.shape)

    def undone(self, tones: np.ndarray) -> np.ndarray:
        """The colours that have these tones. Both are (3, rows, columns)."""
        inside, low, high = tones.clip(0, 1), _TOE**self.gamma, (1 + _TOE) ** self.gamma
        stretched = _power(inside * (high - low) + low, 1 / self.gamma) - _TOE + (tones - inside)
        return np.tensordot(np.linalg.inv(self.matrix).T, stretched - self.offset[:, None, None], 1)

    def tones_at(self, pixels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        """Of a whole scan, at its own size or less. Bands spare a float copy of a large one."""
        factor = max(min(pixels.shape[0] // shape[0], pixels.shape[1] // shape[1]), 1)
        whole = Box.whole(pixels.shape).reduced(factor)
        tones = np.empty((3, *whole.shape), np.float32)

        def convert(band: Box) -> None:
            stored = np.moveaxis(np.atleast_3d(pixels[band.scaled(factor).slices]), 2, 0)
            planes = unit_colours(np.ascontiguousarray(stored), _FLOAT_RANGE)
            if factor > 1:
                planes = np.array([Image.fromarray(each).reduce(factor) for each in planes])
            tones[:, *band.slices] = self._applied(planes.repeat(3 // len(planes), axis=0))

        parallel_map(convert, whole.bands(32))
        # The last reduced row and column may stand for fewer pixels than the others.
        box = 0, 0, pixels.shape[1] / factor, pixels.shape[0] / factor
        if factor == 1:
            return planes_at(tones, shape)
        size, bicubic = shape[::-1], Image.Resampling.BICUBIC
        return np.array(
            parallel_map(lambda each: Image.fromarray(each).resize(size, bicubic, box), tones)
        )


def planes_at(planes: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """(planes, rows, columns) at another size."""
    if planes.shape[1:] == shape[:2]:
        return planes
    return np.array([resized(plane, shape) for plane in planes])


def _rgb(pixels: np.ndarray) -> np.ndarray:
    colours = np.atleast_3d(unit_colours(pixels, _FLOAT_RANGE))
    return colours if colours.shape[2] == 3 else colours.repeat(3, axis=2)


def _without_lid(colours: np.ndarray) -> np.ndarray:
    """As a list. A white lid would pass for a bright scene, and the print be seen too dark."""
    luma = colours @ LUMA
    rim = np.concatenate([luma[0], luma[-1], luma[:, 0], luma[:, -1]])
    lid, spread = np.median(rim), _LID_SPREAD * np.ptp(luma)
    is_even, scene = np.mean(np.abs(rim - lid) <= spread) > _LEAST_LID, np.abs(luma - lid) > spread
    return colours[scene] if is_even and scene.mean() > _LEAST_SCENE else colours.reshape(-1, 3)


def _curve(values: np.ndarray, gamma: float) -> np.ndarray:
    """A power law from 0 to 1, which goes on straight beyond them."""
    inside, low, high = values.clip(0, 1), _TOE ** float(gamma), (1 + _TOE) ** float(gamma)
    return (_power(inside + _TOE, float(gamma)) - low) / (high - low) + (values - inside)


def _power(values: np.ndarray, exponent: float) -> np.ndarray:
    """On most processors NumPy has vector code for these two, and none for `**`."""
    return np.exp(exponent * np.log(values))
