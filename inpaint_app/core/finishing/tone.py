"""Tone as parameters: revive, grey balance, levels and saturation, applied in that order."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from math import ceil, isfinite, log, sqrt
from typing import Any

import numpy as np

from inpaint_app.core.imaging.pixels import LUMA, unit_colours, white_level
from inpaint_app.core.imaging.sampling import luma, with_channels
from inpaint_app.core.jobs.errors import InpaintError

_RANGES = {
    "strength": (0.0, 1.5),
    "black": (0.0, 1.0),
    "mid": (0.01, 0.99),
    "white": (0.0, 1.0),
    "saturation": (0.0, 2.0),
}
_GREY_RANGE = (0.2, 5.0)
_BAND_VALUES = 50_000  # a band and its temporaries stay in the processor's cache
_HISTOGRAM_PIXELS = 250_000


@dataclass(frozen=True)
class Fading:
    """What undoes a photo's fading. The default is an unfaded colour photo."""

    curves: tuple[tuple[float, ...], ...] = ()  # of each channel, at even steps from 0 to 1
    saturation: float = 1.0
    monochrome: bool = False

    def __post_init__(self) -> None:
        _check("revive's saturation", self.saturation, *_RANGES["saturation"])
        if len(self.curves) not in (0, 1, 3) or any(len(curve) < 2 for curve in self.curves):
            raise InpaintError("revive needs one curve or three, each of two points or more")
        for curve in self.curves:
            for level in curve:
                _check("revive's curve", level, -1, 2)


@dataclass(frozen=True)
class Tone:
    fading: Fading | None = None
    strength: float = 1.0
    neutral: bool = False  # revive a toned print as black and white
    black: float = 0.0
    mid: float = 0.5  # the share of the way from black to white that becomes middle grey
    white: float = 1.0
    grey: tuple[float, ...] = (1.0, 1.0, 1.0)  # each channel's exponent
    saturation: float = 1.0

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            _check(name, getattr(self, name), least, most)
        if self.black >= self.white:
            raise InpaintError("the black point must lie below the white point")
        if len(self.grey) != 3:
            raise InpaintError("the grey balance needs three numbers")
        for exponent in self.grey:
            _check("grey balance", exponent, *_GREY_RANGE)

    @property
    def is_identity(self) -> bool:
        curved = self.fading is not None and self.fading.curves and self.strength
        points = (self.black, self.mid, self.white, *self.grey)
        return not curved and points == (0, 0.5, 1, 1, 1, 1) and _saturation(self) == 1

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Tone:
        try:
            fields = dict(stored)
            if (fading := fields.get("fading")) is not None:
                curves = tuple(map(tuple, fading.get("curves", ())))
                fields["fading"] = Fading(**{**fading, "curves": curves})
            tone = cls(**{**fields, "grey": tuple(fields.get("grey", cls.grey))})
            hash(tone)
        except (TypeError, ValueError, AttributeError) as error:
            raise InpaintError("the tone settings are damaged") from error
        return tone


def apply_tone(pixels: np.ndarray, tone: Tone) -> np.ndarray:
    """The toned pixels, of the same type. Each depends on itself alone, so any tile will do."""
    if tone.is_identity or not pixels.size:
        return pixels
    given = with_channels(pixels)
    toned = np.empty(given.shape, given.dtype)
    channels, is_float = given.shape[2], pixels.dtype.kind == "f"
    saturation = _saturation(tone) if channels == 3 else 1.0
    tables = _tables(tone, channels, pixels.dtype, saturation == 1)
    height = ceil(_BAND_VALUES / given[0].size)
    for top in range(0, len(given), height):
        band = given[top : top + height]
        planes = [
            _look_up(table, band[..., channel]) if is_float else table.take(band[..., channel])
            for channel, table in enumerate(tables)
        ]
        if saturation != 1:
            red, green, blue = LUMA * np.float32(1 - saturation)
            grey = planes[0] * red + planes[1] * green + planes[2] * blue
            for plane in planes:
                plane *= saturation
                plane += grey
                plane.clip(0, None if is_float else white_level(pixels.dtype), out=plane)
        for channel, plane in enumerate(planes):
            toned[top : top + height, :, channel] = plane
    return toned.reshape(pixels.shape)


def pick_grey(patch: np.ndarray, tone: Tone) -> Tone:
    """`tone`, balanced so that a patch of untoned pixels becomes grey. Black and white stay."""
    if patch.ndim == 2:
        raise InpaintError("a grey picture has no colour cast to remove")
    colour = np.median(unit_colours(patch).reshape(-1, 3), axis=0)
    colour = _revived(colour[:, None], tone)[:, 0]
    if colour.min() < 0.02 or colour.max() > 0.99:
        raise InpaintError("that spot is too dark or too bright to judge; pick a middle grey")
    exponents = (np.log(luma(colour)) / np.log(colour)).clip(*_GREY_RANGE)
    return replace(tone, grey=tuple(exponents.tolist()))


def histogram(pixels: np.ndarray, tone: Tone) -> np.ndarray:
    """Counts of shape (channels, 256), of a sample of the pixels as the levels receive them."""
    step = max(ceil(sqrt(pixels.shape[0] * pixels.shape[1] / _HISTOGRAM_PIXELS)), 1)
    before = replace(tone, black=0.0, mid=0.5, white=1.0, saturation=1.0)
    sample = with_channels(unit_colours(apply_tone(pixels[::step, ::step], before)))
    levels = np.rint(sample * 255).astype(np.uint8).reshape(-1, sample.shape[2])
    return np.stack([np.bincount(channel, minlength=256) for channel in levels.T])


def _check(name: str, value: float, least: float, most: float) -> None:
    if not (isfinite(value) and least <= value <= most):
        raise InpaintError(f"the tone's {name} must be from {least:g} to {most:g}, not {value:g}")


def _saturation(tone: Tone) -> float:
    if tone.fading is None:
        return tone.saturation
    if tone.neutral and tone.fading.monochrome:
        return 0.0
    return tone.saturation / (1 + tone.strength * (1 / max(tone.fading.saturation, 0.05) - 1))


def _revived(levels: np.ndarray, tone: Tone) -> np.ndarray:
    """Of levels from 0 to 1, with a row for each channel."""
    if tone.fading is None or not tone.fading.curves:
        return levels
    curves = tone.fading.curves
    if len(curves) != len(levels):
        curves = (curves[len(curves) // 2],) * len(levels)
    full = [
        np.interp(row, np.linspace(0, 1, len(curve)), curve)
        for row, curve in zip(levels, curves, strict=True)
    ]
    # Beyond full strength, a curve would fall where it is flatter than the identity.
    return np.maximum.accumulate(levels + tone.strength * (np.array(full) - levels), axis=1)


@lru_cache(maxsize=8)
def _tables(tone: Tone, channels: int, dtype: np.dtype, final: bool) -> np.ndarray:
    """Each channel's output for every input level. Unless `final`, saturation is still to come."""
    steps = 256 if dtype == np.uint8 else 65536
    levels = _revived(np.tile(np.linspace(0, 1, steps), (channels, 1)), tone).astype(np.float32)
    if channels == 3:
        levels = _power(levels, np.array(tone.grey, np.float32)[:, None])
    levels = _power((levels - tone.black) / (tone.white - tone.black), log(0.5) / log(tone.mid))
    if dtype.kind == "f":
        return levels.clip(0, None) if final else levels
    levels = levels * white_level(dtype) + 0.5  # so that the cast to integers rounds
    return levels.clip(0, white_level(dtype)).astype(dtype) if final else levels


def _power(levels: np.ndarray, exponent: np.ndarray | float) -> np.ndarray:
    """Levels beyond black and white pass unchanged: less saturation may yet bring them back."""
    within = levels.clip(0, 1)
    return within**exponent + (levels - within)


def _look_up(table: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For floats. What lies above white, or is no number, is carried along."""
    within = np.fmin(np.fmax(values, 0), 1)
    places = (within * np.float32(len(table) - 1) + 0.5).astype(np.intp)
    return table.take(places) + np.maximum(values - 1, 0)
