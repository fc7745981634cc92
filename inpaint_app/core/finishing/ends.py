"""A photo's black and white, and what they say of its fading. Levels run from 0 to 1."""

from typing import NamedTuple

import numpy as np

from inpaint_app.core.imaging.sampling import luma, ramp

_LEAST_RANGE = 0.12  # less gives more contrast to what is nearly gone, and more grain
_BLANK_RANGE = 0.03
# How far an end may lie beyond the bulk of the levels, as a share of their range. More keeps small
# highlights from rolling off, and lets dust set the ends.
_BELOW_BULK, _ABOVE_BULK, _ABOVE_PRINT = 0.12, 0.4, 0.12
_SPECK_GLOW = 7  # what is lighter still is a speck, left out with a square this wide
_BULK, _RAREST, _PRINT_BLACK = 0.005, 0.0001, 0.0005  # the shares of pixels that lie beyond each
_NIGHT = (0.2, 0.13)  # the median, between black and the lights. Higher leaves dim rooms dim

# Each sign of fading rises from 0 to 1 over its pair. Earlier ones change more sound photos.
_NO_BLACK = (0.045, 0.08)
_ONE_DYE_WITHOUT_BLACK = (0.11, 0.16)
_COOL_SHADOWS = (0.025, 0.06)
_NO_WHITE = (0.9, 0.78)
_MAGENTA_LIGHT, _GREEN_LIGHT, _MAGENTA_SHADOWS = (0.04, 0.09), (0.12, 0.22), (0.025, 0.05)
_NO_GREEN = (0.1, 0.2)  # in the lights; it counts only beside a lifted black, as lamps do it too
# A dim picture that still has its black was taken so: fading lifts the black first.
_DEEP_BLACK, _DIM_MEDIAN = (0.06, 0.035), (0.28, 0.2)


class Ends(NamedTuple):
    black: np.ndarray  # of each channel, or one for all
    white: np.ndarray

    def widened(self) -> tuple[np.ndarray, np.ndarray]:
        """No closer than a stretch can bear. The channels keep their balance if they can."""
        span = np.maximum(self.white - self.black, 1e-3)
        wider = np.maximum(span * max(_LEAST_RANGE / span.max(), 1), _LEAST_RANGE / 2)
        black = np.clip(self.black - (wider - span) / 2, 0.004, 1 - wider.clip(0, 0.996))
        return black, np.maximum(self.white, black + wider)

    def stretch(self, colours: np.ndarray, power: np.ndarray | float = 1.0) -> np.ndarray:
        """Takes black to 0 and white to 1, straight in `level ** power`."""
        low, high = (end**power for end in self.widened())
        return (colours**power - low) / (high - low)


def darkness(colours: np.ndarray) -> float:
    """1 for a night scene, in which all but a few lights is near black, and 0 for daylight."""
    black, median, lights = np.quantile(colours, (0.001, 0.5, 0.9998), axis=0)
    return ramp(np.max((median - black + 1e-3) / (lights - black + 1e-3)), _NIGHT)


def ends_of(sample: np.ndarray, usable: np.ndarray, dark: float, joined: bool) -> Ends:
    """Dust and scratches may not drag them far from the rest, but a night's lamps may."""
    from scipy import ndimage

    colours = sample[usable]
    if joined:  # cracks and flakes are whiter than anything in a print
        black = np.quantile(luma(colours), [_PRINT_BLACK])
        high, most = np.quantile(
            colours.max(axis=1, keepdims=True), (1 - _BULK, 1 - _RAREST), axis=0
        )
        white = np.minimum(most, high + _ABOVE_PRINT * (high - black))
    else:
        low, high, most = np.quantile(colours, (_BULK, 1 - _BULK, 1 - _RAREST), axis=0)
        specks = (sample > high + _ABOVE_BULK * (high - low)).any(axis=2)
        sound = usable & ~ndimage.maximum_filter(specks, _SPECK_GLOW)
        if sound.sum() > usable.sum() / 2:
            colours = sample[sound]
        least, brightest = np.quantile(colours, (_RAREST, 1 - _RAREST), axis=0)
        black = np.maximum(least, low - _BELOW_BULK * (high - low))
        white = np.maximum(brightest, high)
    return Ends(black, white + dark * (most - white))


def sign_of_fading(ends: Ends, colours: np.ndarray) -> float:
    """From 0 for a sound photo to 1 for one that has plainly faded."""
    black, white = ends
    if (white - black).max() < _BLANK_RANGE:
        return 0.0
    low_key = ramp(black.max(), _DEEP_BLACK) * ramp(float(np.median(luma(colours))), _DIM_MEDIAN)
    signs = [
        ramp(black.min(), _NO_BLACK),
        ramp(black.max(), _ONE_DYE_WITHOUT_BLACK),
        ramp(black.max() - black[0], _COOL_SHADOWS),
        ramp(white.max(), _NO_WHITE) * (1 - low_key),
    ]
    if len(black) == 3:  # no light is magenta or green, and no shadow is magenta
        signs += [
            ramp(white[::2].min() - white[1], _MAGENTA_LIGHT),
            ramp(white[1] - white[::2].max(), _GREEN_LIGHT),
            ramp(black[::2].min() - black[1], _MAGENTA_SHADOWS),
            ramp(white.max() - white[1], _NO_GREEN) * ramp(black.max(), _NO_BLACK),
        ]
    return min(sum(signs), 1.0)
