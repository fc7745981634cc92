"""In a monochrome print, colour follows from lightness alone."""

import numpy as np

from inpaint_app.core.imaging.sampling import luma, reduced, reduced_mask

_SCATTER_SIDE = 110  # coarse enough to average out grain and JPEG's colour noise
# The most `_scatter` of each kind of print. Higher takes more dull colour photos for one.
_PLAIN, _STAINED, _TINTED, _RARE_TONE = 0.48, 0.7, 1.2, 0.16
_SEPIA, _LEMON = (0.25, 0.95), (0.95, 1.3)  # in `yellowness`
_CYANOTYPE = (0.35, 0.85)  # the same, with red and blue exchanged
_NEUTRAL = 0.04  # the most by which the channels of an untoned print differ
_WARMEST_BLACK = 0.22  # red less blue; a warmer black is a colour print's, without its cyan
_WARMEST_TINTED_BLACK = 0.17  # lower, since colour that has faded to brown looks much like tints
_PINKEST_PAPER = 0.025  # paper yellows, and only dyes turn magenta
_TONING = (0.015, 0.32)  # red less blue; less is no toning, and more is a dye's loss
_EVEN_FADING = 0.72  # silver fades alike in all channels: the least range over the greatest


def yellowness(colour: np.ndarray) -> float:
    """The hue of a warm colour: 0 is red and 1 is lemon. A cool one gives -1."""
    red, green, blue = colour
    return float((green - blue) / (red - blue)) if red > blue else -1.0


def is_monochrome(colours: np.ndarray, usable: np.ndarray, lenient: bool = False) -> bool:
    """A colour photo that has faded to one hue is none, unless prints come in that hue.

    `lenient` allows for stains among the usable pixels.
    """
    if colours.shape[2] == 1:
        return True
    black, tint, lights = np.quantile(colours[usable], (0.005, 0.5, 0.95), 0)
    scatter = _scatter(colours, usable)
    if lights[::2].min() - lights[1] > _PINKEST_PAPER:
        return False
    if black[0] - black[2] > _WARMEST_BLACK and scatter > _RARE_TONE:
        return False
    if _SEPIA[0] < yellowness(tint) < _SEPIA[1] or np.ptp(tint) < _NEUTRAL:
        return scatter < (_STAINED if lenient else _PLAIN)
    if _LEMON[0] <= yellowness(tint) < _LEMON[1]:
        return scatter < 2 * _RARE_TONE
    return _CYANOTYPE[0] < yellowness(tint[::-1]) < _CYANOTYPE[1] and scatter < _RARE_TONE


def is_hand_tinted(colours: np.ndarray, usable: np.ndarray) -> bool:
    """Sepia from its shadows to its highlights, under thin colours."""
    listed = colours[usable]
    ranked = listed[np.argsort(luma(listed))]
    tenths = np.array_split(ranked, 10)
    tones = [np.median(part, axis=0) for part in (tenths[0], ranked, tenths[-1])]
    ranges = tones[-1] - tones[0]
    return bool(
        all(_SEPIA[0] < yellowness(tone) < _SEPIA[1] for tone in tones)
        and all(_TONING[0] < tone[0] - tone[2] < _TONING[1] for tone in tones)
        and tones[0][0] - tones[0][2] < _WARMEST_TINTED_BLACK
        and ranges.min() > _EVEN_FADING * ranges.max()
        and _scatter(colours, usable) < _TINTED
    )


class Tint:
    """The colour that a monochrome print has at each lightness."""

    def __init__(self, colours: np.ndarray, certain: bool) -> None:
        """From a list of the print's colours. Unless `certain`, it may be a dull colour photo."""
        ranked = np.quantile(colours, np.linspace(0.01, 0.99, 33), axis=0)
        paper = (ranked[-1:] + 1e-3) / (ranked[-1].max() + 1e-3)
        self._table = np.r_[np.zeros((1, 3)), ranked, paper]
        self._certain = certain
        self._usual_strays = _sizes(colours - self.of(colours, 0))

    def clearest_channel(self, colours: np.ndarray) -> int:
        """The one that a stain on these colours darkens least. For brown stains it is red."""
        lightness = [
            np.interp(colours[:, channel], self._table[:, channel], self._table[:, 1]).mean()
            for channel in range(3)
        ]
        return int(np.argmax(np.add(lightness, (0.03, 0, -0.03))))

    def of(self, colours: np.ndarray, channel: int) -> np.ndarray:
        """The print's own colours that agree with these in one channel."""
        known, levels = colours[..., channel], self._table[:, channel]
        return np.stack([np.interp(known, levels, wanted) for wanted in self._table.T], axis=-1)

    def discoloured(self, colours: np.ndarray) -> float:
        """How surely these colours, from 0 to 1, stray through a stain and not by nature."""
        strays = colours - self.of(colours, 0)
        _, green, blue = -np.abs(strays[:, 2]) @ strays
        if not self._certain and not -0.2 * blue < green < 0.55 * blue:  # anything but yellowed
            return 0.0
        excess = _sizes(strays) / (self._usual_strays + 1e-4)
        return float(np.interp(excess.max(), (1.2, 1.8), (0, 1)))


def _sizes(strays: np.ndarray) -> np.ndarray:
    """Two quantiles: one for a broad stain, and one for a few spots."""
    return np.quantile(np.linalg.norm(strays, axis=1), (0.75, 0.98))


def _scatter(colours: np.ndarray, usable: np.ndarray) -> float:
    """How far the most colourful places stray from one tint, against the spread of lightness.

    Fading does not change it. Monochrome prints give under 0.45, and most colour photos over 0.6.
    """
    factor = max(round(max(usable.shape) / _SCATTER_SIDE), 1)
    cells = reduced(colours, factor, taps=4)[~reduced_mask(~usable, factor)].astype(float)
    if len(cells) < 16:
        return np.inf
    cells = (cells - cells.mean(axis=0)) / (cells.std(axis=0) + 1e-3)
    powers = np.vander(cells.mean(axis=1), 4)
    strays = cells - powers @ np.linalg.lstsq(powers, cells)[0]
    return float(np.quantile(np.linalg.norm(strays, axis=1), (0.8, 0.98)) @ (1, 0.5))
