"""How worn the whole print is, so that a sound one gets almost nothing done to it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from inpaint_app.core.imaging.sampling import ramp
from inpaint_app.core.jobs.steps import Steps
from inpaint_app.core.networks.exposure import Exposure
from inpaint_app.core.networks.table import shape_at, size_of
from inpaint_app.core.wear.network import SIZE, UNTOLD, brightness_of, layer_steps, share_filled

SOUND, FAINTLY_WORN, CRACKED = 0.0, 0.5, 1.0

# Each pair goes from a sound print to a worn one.
_CRACKS = 0.0005, 0.002  # a share of the picture
_LEAST_CRACK = 0.06  # of the picture's size; a dusty slide has many shorter fills, and no wear
_WIDESPREAD_WEAR = 0.065, 0.11  # as a share of the detail, that a quarter of the picture has
# Sand or fur looks as worn, but a fresh photo has colour and no specks.
_SPECKLED, _MONOCHROME = (5e-5, 3e-4), (0.1, 0.05)
_COLOUR_DISCOUNT = 0.3  # from that share, for each unit of colour beyond a monochrome print's
_MANY_CRACKS, _CRACKS_CREDIT = (0.005, 0.015), 0.05  # what is so cracked is worn between, too
_LEAST_WEAR = 0.003  # in tones, that a twentieth has; with less, the picture is left as it is
_GRAIN = 0.01


class Survey(NamedTuple):
    """What the whole picture tells, so that a part of it can be treated again alike."""

    exposure: Exposure
    shape: tuple[int, ...]
    worn: float  # from SOUND to CRACKED
    cracks: float = 0.0  # the share of the picture that long fills cover

    def to_json(self) -> list[Any]:
        return [np.asarray(each).tolist() for each in (*self.exposure, *self[1:])]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Survey:
        matrix, offset, gamma, shape, *amounts = stored
        exposure = Exposure(np.array(matrix, "f4"), np.array(offset, "f4"), gamma)
        return cls(exposure, tuple(shape), *amounts)


def survey_steps(pixels: np.ndarray, filled: np.ndarray) -> Steps[Survey | None]:
    """None if the picture has no wear."""
    exposure, filled_share = Exposure.of(pixels), float(filled.mean())
    tones = exposure.tones_at(pixels, shape_at(pixels.shape, min(size_of(pixels.shape), SIZE)))
    colour = np.hypot(tones[0] - tones[1], tones[2] - tones[1]).mean()
    monochrome = ramp(colour, _MONOCHROME)
    aged = max(ramp(filled_share, _SPECKLED), monochrome)
    if not aged:
        return None
    filled = share_filled(filled, tones.shape[1:])
    cracks = _long_share(filled)
    wear = _contrast((yield from layer_steps(tones, filled, asked=UNTOLD)))
    share = np.quantile(wear / (_contrast(tones) + _GRAIN), 0.75)
    share -= _COLOUR_DISCOUNT * max(colour - _MONOCHROME[0], 0)
    share += _CRACKS_CREDIT * ramp(cracks, _MANY_CRACKS) * monochrome
    # A colour print's sky or sand is no backdrop, however cracked it is.
    cracked = ramp(cracks, _CRACKS) * monochrome
    most = FAINTLY_WORN + (CRACKED - FAINTLY_WORN) * cracked
    worn = aged * most * ramp(share, _WIDESPREAD_WEAR)
    if not worn and cracks < _CRACKS[0] and np.quantile(wear, 0.95) < _LEAST_WEAR:
        return None
    return Survey(exposure, pixels.shape[:2], worn, cracks)


def _long_share(filled: np.ndarray) -> float:
    owners = ndimage.label(filled > 0.1, np.ones((3, 3)))[0]
    lengths = [np.hypot(*owners[box].shape) for box in ndimage.find_objects(owners)]
    is_long = np.array([0, *lengths]) > _LEAST_CRACK * size_of(filled.shape)
    return float((filled * is_long[owners]).mean())


def _contrast(planes: np.ndarray) -> np.ndarray:
    marks = brightness_of(planes)
    marks -= ndimage.uniform_filter(marks, 15)
    return np.sqrt(ndimage.uniform_filter(marks**2, 31).clip(0))
