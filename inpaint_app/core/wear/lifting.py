"""Lifts what the fills have left, then wear: gently everywhere, and firmly from the backdrop."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from inpaint_app.core.imaging.bands import row_bands
from inpaint_app.core.imaging.pixels import quantise, white_level
from inpaint_app.core.imaging.resizing import resized
from inpaint_app.core.imaging.sampling import ramp
from inpaint_app.core.jobs.steps import Steps, within
from inpaint_app.core.networks.exposure import planes_at
from inpaint_app.core.networks.table import WEAR, shape_at, size_of
from inpaint_app.core.wear.network import REMAINS, SIZE, brightness_of, layer_steps, share_filled
from inpaint_app.core.wear.survey import CRACKED, FAINTLY_WORN, SOUND, Survey
from inpaint_base.box import Box
from inpaint_base.threads import parallel_map

# Contrasts are in tones. Each triple is for a sound print, a faintly worn one and a cracked one.
# The amount of wear that the network is told of. More lifts more, and more of the picture with it.
_AMOUNT_IN_DETAIL, _AMOUNT_IN_PLAIN = (0.2, 0.4, 0.48), (0.35, 0.75, 0.75)
_FIRM_AMOUNT = 1.3  # for a cracked print alone: on another, a plain place may be a cheek
_FIRM_SIZES = 1, 0, 1, 2  # of the network's, in turn; each lifts a part of what the last one left
# The most detail that a backdrop has. In the middle it is less, since plain cloth there is the
# subject's: more would smear a belt or a lapel.
_BACKDROP_DETAIL, _IN_THE_MIDDLE = 0.014, 0.42
_MIDDLE, _SHOULDERS = (0.45, 0.8), 0.55  # a radius, and the height below which it widens
_BACKDROP_REACH, _EDGE = 26, 0.03  # a stronger edge counts for no more
_STRONGEST = 0.025, 0.12, 0.3  # a stronger spot is no veil: it is opaque damage, or a real thing
_PLAIN_DETAIL, _PLAIN_REACH = 0.009, 12
_SPOT, _SHADE = 1.5, 24  # the width of a spot, and of a shade too wide to tell from the lighting
_SPOT_REACH = 7
_WIDE, _WIDE_WEIGHT = 5, 2.5  # what is strong across this width, as a hand is, counts for more
# What the fills have left is lifted in full once so much of the picture is cracks.
# Beside the few fills of a sound print, it would dim a pendant.
_CRACKS = 0.002, 0.02
_REMAINS_REACH, _BESIDE_A_CRACK = 10, 0.03  # the filled share within it; a lone speck has less
_MOST_COLOUR = 0.5  # of the change in brightness; more would tint whole areas


def lifted_steps(
    pixels: np.ndarray, filled: np.ndarray, survey: Survey, box: Box
) -> Steps[np.ndarray]:
    """The pixels are those in a box of the surveyed picture."""
    whole, worn = size_of(survey.shape), survey.worn
    part = size_of(pixels.shape) / whole
    shapes = [shape_at(pixels.shape, part * min(size, whole)) for size in WEAR.sizes]
    usual = shape_at(pixels.shape, part * SIZE)
    given, filled = survey.exposure.tones_at(pixels, shapes[-1]), share_filled(filled, shapes[-1])
    before = given
    if share := ramp(survey.cracks, _CRACKS):
        before = given - share * (yield from within(_remains_steps(given, filled, usual), 0, 0.2))
    in_detail, in_plain = _between(_AMOUNT_IN_DETAIL, worn), _between(_AMOUNT_IN_PLAIN, worn)
    amounts = in_detail + _plainness(before, usual) * (in_plain - in_detail)
    layer = yield from within(layer_steps(before, filled, amounts), 0.2, 0.4)
    if firmness := ramp(worn, (FAINTLY_WORN, CRACKED)):
        gently = before - layer
        firmly = gently.copy()
        for number, level in enumerate(_FIRM_SIZES):
            tones = planes_at(firmly, shapes[level])
            steps = layer_steps(tones, filled, _FIRM_AMOUNT)
            more = yield from within(steps, 0.4 + 0.15 * number, 0.55 + 0.15 * number)
            if level == 0:  # at this size a button looks like a speck
                more *= _plainness(tones, usual)
            firmly -= planes_at(more, shapes[-1])
        limit = _BACKDROP_DETAIL * _outwardness(box, survey.shape, usual)
        detail = ndimage.gaussian_filter(_detail(firmly, usual).clip(0, _EDGE), _BACKDROP_REACH)
        backdrop = 1 / (1 + (detail / limit) ** 6)
        layer += (gently - firmly) * resized(firmness * backdrop, shapes[-1])
    layer = _restrained(layer, usual, worn)
    was, now = parallel_map(survey.exposure.undone, (given, before - layer))
    return _changed(pixels, now - was)


def _remains_steps(
    tones: np.ndarray, filled: np.ndarray, usual: tuple[int, int]
) -> Steps[np.ndarray]:
    """The halo, the crumbs and the faint stretches of the cracks that were filled."""
    near = ndimage.gaussian_filter(resized(filled, usual), _REMAINS_REACH) / _BESIDE_A_CRACK
    layer = yield from layer_steps(tones, filled, asked=REMAINS)
    return layer * resized(near.clip(0, 1), tones.shape[1:])


def _detail(tones: np.ndarray, usual: tuple[int, int]) -> np.ndarray:
    brightness = resized(brightness_of(tones), usual)
    return np.abs(ndimage.gaussian_filter(brightness, 1.5) - ndimage.gaussian_filter(brightness, 5))


def _plainness(tones: np.ndarray, usual: tuple[int, int]) -> np.ndarray:
    """Near 1 in a backdrop or a sky, and near 0 around eyes, lace and lettering."""
    # A geometric mean, so that a lone crease does not make its surroundings busy.
    detail = np.exp(ndimage.gaussian_filter(np.log(_detail(tones, usual) + 1e-3), _PLAIN_REACH))
    return resized(1 / (1 + (detail / _PLAIN_DETAIL) ** 4), tones.shape[1:]).clip(0, 1)


def _outwardness(box: Box, whole: tuple[int, ...], shape: tuple[int, int]) -> np.ndarray:
    """1 along the top and the upper sides, and less where people stand."""
    down = np.linspace(box.top, box.bottom, shape[0], dtype=np.float32) / whole[0]
    across = np.linspace(box.left, box.right, shape[1], dtype=np.float32) / whole[1]
    below = down[:, None] / _SHOULDERS - 1
    radius = np.hypot((2 * across - 1) / (1 + below.clip(0)), below.clip(None, 0))
    return np.interp(radius, _MIDDLE, (_IN_THE_MIDDLE, 1)).astype(np.float32)


def _restrained(layer: np.ndarray, usual: tuple[int, int], worn: float) -> np.ndarray:
    """Without what is too wide, too strong or too colourful to be wear."""
    shape, brightness = layer.shape[1:], brightness_of(layer)
    colour, small = layer - brightness, resized(brightness, usual)
    shade = ndimage.gaussian_filter(small, _SHADE)
    soft = ndimage.gaussian_filter(small - shade, _SPOT)
    # On a worn print a strong line is most likely a crease, but a strong spot may be a brooch.
    spots = np.abs(soft) + worn * (_compact_part(soft) - np.abs(soft))
    wide = np.abs(ndimage.gaussian_filter(small - shade, _WIDE))
    spots = np.maximum(spots, _WIDE_WEIGHT * worn * wide)
    spots = ndimage.uniform_filter(ndimage.maximum_filter(spots, 9), 5)
    brightness -= resized(shade, shape)
    most = _MOST_COLOUR * np.abs(brightness)
    return (brightness + colour.clip(-most, most)) * resized(
        1 / (1 + (spots / _between(_STRONGEST, worn)) ** 6), shape
    )


def _compact_part(values: np.ndarray) -> np.ndarray:
    """How far each pixel stands out along its weakest direction, so that a line has none."""
    reach, diagonal = _SPOT_REACH, round(_SPOT_REACH / 2**0.5)
    heights = []
    for step in np.array([(0, reach), (reach, 0), (diagonal, diagonal), (diagonal, -diagonal)]):
        ends = np.roll(values, step, (0, 1)) + np.roll(values, -step, (0, 1))
        heights.append(np.sign(values) * (values - ends / 2))
    return np.min(heights, 0).clip(0)


def _changed(pixels: np.ndarray, change: np.ndarray) -> np.ndarray:
    """A channel at a time, to spare memory on a large scan."""
    changed = np.empty_like(np.atleast_3d(pixels))
    planes = change if pixels.ndim == 3 else [brightness_of(change)]
    for channel, plane in enumerate(planes):
        values = resized(plane * np.float32(white_level(pixels.dtype)), pixels.shape)
        for rows in row_bands(values.shape):
            moved = values[rows] + np.atleast_3d(pixels)[rows, :, channel]
            changed[rows, :, channel] = quantise(moved, pixels.dtype)
    return changed.reshape(pixels.shape)


def _between(values: tuple[float, ...], worn: float) -> float:
    return float(np.interp(worn, (SOUND, FAINTLY_WORN, CRACKED), values))
