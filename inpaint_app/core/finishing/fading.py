"""Estimates how a photo has faded, and the curves that undo it. See docs/finishing.md."""

import numpy as np

from inpaint_app.core.finishing.borders import photo_sample
from inpaint_app.core.finishing.cast import colour_cast, tonal_ranges
from inpaint_app.core.finishing.ends import Ends, darkness, ends_of, sign_of_fading
from inpaint_app.core.finishing.tint import is_hand_tinted, is_monochrome, yellowness
from inpaint_app.core.finishing.tone import Fading
from inpaint_app.core.imaging.sampling import luma, ramp
from inpaint_app.core.jobs.errors import InpaintError

_LEVELS = np.linspace(0, 1, 129)[:, None]
_LEAST_PIXELS = 64

# Lost density is undone by a power. More of it suits a pure loss of dye, and less suits flare.
_FRESH_BLACK = 0.06  # what the densest dye lets through, as a share of white
_POWERS = (0.7, 4)
_OWN_POWER = 0.45  # the share applied of what sets one dye apart
_COMMON_POWER = 0.6  # and of what all have lost
# A cast is believed in full if the dyes have lost unevenly, or if it is magenta or green.
# More doubt spares more seas and sunsets, and leaves more of a real cast.
_UNEVEN_LOSS, _UNNATURAL_CAST, _MOST_DOUBT = (0.1, 0.4), (0.03, 0.06), 0.65
_VEILED = 0.25, 0.4  # with so little range left, a plain stretch does nearly all that is needed
_COMPARED = 4000  # pixels
# Dyes whose ends disagree by this much have a cast. Lower takes a scene's own colour for one.
_DISCORD = (0.02, 0.05)

# A monochrome print. Chroma is red less blue, and yellowness is 0 for red and 1 for lemon.
_SEPIA_YELLOWNESS = 0.55
_YELLOWED = (0.62, 0.75)  # lower also corrects prints that were toned olive or cream
_VISIBLE_CHROMA = (0.12, 0.17)  # lower also corrects the cream of sound paper
_MOST_CHROMA = 0.22  # of a sepia; a print that has yellowed keeps half of it
_DEEPEST_TINT = 0.6  # chroma over lightness; less also greys the shadows of a rich brown print
_EVEN_TINT = (0.5, 0.9)  # the mean chroma as a share of its mean size; blotches lower it
_BLOTCHY_SATURATION = 0.4

# Exposure. A stronger pull gives more pleasant dark slides, and fewer moods that survive.
_MIDDLE_GREY, _PULL = 0.45, 0.3
_GAMMAS = (0.7, 1.1)
_BROAD_HIGHLIGHT = 0.92  # a face, a dress or a sky keeps this far from white
_FOOT, _TOPS = 0.025, (0.97, 0.995)  # room to roll off in, paid for in contrast
_LIFT = 0.05  # keeps the slope at black finite


def estimate_fading(pixels: np.ndarray, ignored: np.ndarray | None = None) -> Fading:
    """What revives a photo, judged without its borders and the pixels marked in `ignored`."""
    if ignored is not None and ignored.shape != pixels.shape[:2]:
        raise InpaintError("the mask of damage is not the size of the picture")
    sample, usable = photo_sample(
        pixels, None if ignored is None else ignored.astype(bool, copy=False)
    )
    colours = sample[usable]
    if len(colours) < _LEAST_PIXELS:
        return Fading()
    monochrome = is_monochrome(sample, usable)
    tinted = not monochrome and is_hand_tinted(sample, usable)
    dark = darkness(colours)
    ends = ends_of(sample, usable, dark, joined=monochrome or tinted)
    need = sign_of_fading(ends, colours)
    if monochrome or tinted:
        curves, saturation = _print_curve(colours, ends, dark, tinted)
    else:
        curves, saturation = _dye_curves(sample, usable, ends, dark), 1.0
    curves = _LEVELS + need * (curves - _LEVELS)
    saturation = 1 / (1 + need * (1 / saturation - 1))
    if monochrome and (yellowed := _yellowing(colours)):
        curves, saturation = _sepia_again(colours, curves, saturation, yellowed)
    elif not need:  # only Neutral is at stake, so a stained print may pass too
        return Fading(monochrome=is_monochrome(sample, usable, lenient=True))
    if monochrome and colours.shape[1] == 3:
        curves = curves - need * _glare(colours, curves, saturation)
    curves = np.maximum.accumulate(curves).round(4)
    return Fading(tuple(map(tuple, curves.T.tolist())), round(saturation, 4), monochrome or tinted)


def _print_curve(
    colours: np.ndarray, ends: Ends, dark: float, tinted: bool
) -> tuple[np.ndarray, float]:
    """One curve for all channels, and the saturation that keeps the tint as strong as it was."""
    curve = _exposed(ends.stretch(_LEVELS), luma(ends.stretch(colours)), ends, dark)
    before, after = colours, np.interp(colours, _LEVELS[:, 0], curve[:, 0])
    tints = [np.ptp(each, axis=1).mean() + 1e-4 for each in (before, after)]
    saturation = float(min(tints[0] / tints[1], 1))
    if tinted:  # the paints have faded, and the toning has not
        return curve, saturation**0.5
    # A print with more blotches than tint, as from silvering or a reflection, is calmed.
    chroma = colours - luma(colours)[:, None]
    tint, spread = np.linalg.norm(chroma.mean(axis=0)), np.linalg.norm(chroma, axis=1).mean()
    evenness = (tint + 1e-4) / (spread + 1e-4)
    return curve, saturation * float(np.interp(evenness, _EVEN_TINT, (_BLOTCHY_SATURATION, 1)))


def _through(curves: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """What a curve for each channel, or one for all, makes of these colours."""
    pairs = zip(colours.T, np.broadcast_to(curves, (len(curves), colours.shape[1])).T, strict=True)
    return np.transpose([np.interp(channel, _LEVELS[:, 0], curve) for channel, curve in pairs])


def _glare(colours: np.ndarray, curves: np.ndarray, saturation: float) -> np.ndarray:
    """What to take from the curves: a tint that suited pale shadows is garish in deep ones."""
    ranked, levels = np.quantile(colours, np.linspace(0.002, 0.99, 17), axis=0), _LEVELS[:, 0]
    tones = _through(curves, ranked).T
    grey = luma(tones.T)
    allowed = _DEEPEST_TINT * grey / (saturation * np.ptp(tones, axis=0) + 1e-4)
    excess = (tones - grey) * (1 - allowed).clip(0, 1)
    return np.transpose([np.interp(levels, *pair) for pair in zip(ranked.T, excess, strict=True)])


def _yellowing(colours: np.ndarray) -> float:
    """From 0 for a monochrome print in a tone that prints were given, to 1 for a lemon one."""
    if colours.shape[1] == 1:
        return 0.0
    tint = np.quantile(colours, 0.7, axis=0)
    return ramp(yellowness(tint), _YELLOWED) * ramp(tint[0] - tint[2], _VISIBLE_CHROMA)


def _sepia_again(
    colours: np.ndarray, curve: np.ndarray, saturation: float, yellowed: float
) -> tuple[np.ndarray, float]:
    """Green turns the hue and saturation weakens it. To stretch blue would show its noise."""
    ranked = np.quantile(colours, np.linspace(0.01, 0.99, 9), axis=0)
    red, green, blue = np.interp(ranked, _LEVELS[:, 0], curve[:, 0]).T
    excess = np.maximum(green - blue - _SEPIA_YELLOWNESS * (red - blue), 0)
    curves = np.tile(curve, 3)
    curves[:, 1] -= yellowed * np.interp(
        _LEVELS[:, 0], np.r_[0, ranked[:, 1], 1], np.r_[0, excess, 0]
    )
    calm = min(saturation, _MOST_CHROMA * (1 - yellowed / 2) / max(np.median(red - blue), 1e-3))
    return curves, float(saturation + yellowed * (calm - saturation))


def _dye_curves(sample: np.ndarray, usable: np.ndarray, ends: Ends, dark: float) -> np.ndarray:
    black, white = ends.widened()
    # A dye that keeps a share of its density is undone by a power, which its range reveals.
    lost = np.log((np.log(_FRESH_BLACK) / np.log(black / white)).clip(*_POWERS))
    power = np.exp(_OWN_POWER * (lost - lost.mean()) + _COMMON_POWER * lost.mean())
    stretched = ends.stretch(sample, power).astype(np.float32)
    curves = ends.stretch(_LEVELS, power)
    curves -= (tonal_ranges(curves) * colour_cast(stretched, usable).T).sum(axis=2)
    curves = _tempered(curves, sample[usable], ends, float(np.ptp(lost)))
    # Dyes that still reach white and agree on black have no cast: the colour is the scene's own.
    discord = ramp(max(np.ptp(black), 1 - white.min()), _DISCORD)
    curves += (1 - discord) * (luma(curves)[:, None] - curves)
    return _exposed(curves, luma(stretched[usable]), ends, dark)


def _tempered(curves: np.ndarray, colours: np.ndarray, ends: Ends, uneven: float) -> np.ndarray:
    """Nearer to the colours of a plain stretch, if the cast may be the scene's own."""
    colours = colours[:: len(colours) // _COMPARED + 1]
    ours = _through(curves, colours)
    ranks, stretched = np.linspace(0, 1, 12), ends.stretch(colours)
    brightness = [np.r_[-1, np.quantile(luma(each), ranks), 2] for each in (stretched, ours)]
    red, green, blue = (ours - np.interp(stretched, *brightness)).mean(axis=0)
    signs = ramp(uneven, _UNEVEN_LOSS), ramp(abs(green - (red + blue) / 2), _UNNATURAL_CAST)
    doubt = _MOST_DOUBT * (1 - max(signs) * ramp(float(np.mean(ends.white - ends.black)), _VEILED))
    return curves + doubt * (np.interp(ends.stretch(_LEVELS), *brightness) - curves)


def _exposed(curves: np.ndarray, lightness: np.ndarray, ends: Ends, dark: float) -> np.ndarray:
    """Curves that run from 0 to 1, given a pleasant brightness and ends that never clip."""
    median, bright = np.quantile(lightness, (0.5, 0.97)).clip(0.02, 0.98)
    wanted = median + _PULL * (1 - dark) * (_MIDDLE_GREY - median)
    gamma = np.clip(np.log(wanted) / np.log(median), *_GAMMAS)
    top = np.clip(ends.white.min(), min(_TOPS[0], _BROAD_HIGHLIGHT / bright**gamma), _TOPS[1])
    within = curves.clip(0, 1)
    bent = ((within + _LIFT) ** gamma - _LIFT**gamma) / ((1 + _LIFT) ** gamma - _LIFT**gamma)
    toe = _FOOT * np.tanh(np.minimum(curves, 0) / _FOOT / 2)
    shoulder = (1 - top) * np.tanh(np.maximum(curves - 1, 0) / (1 - top) / 2)
    return _FOOT + (top - _FOOT) * bent + toe + shoulder
