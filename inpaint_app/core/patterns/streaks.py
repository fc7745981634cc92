"""Removes faint scratches along a film, and the streaks of dust on a scanner's sensor.

Both are translucent, and alike from one side of the scan to the other. So a line's cross-section
is measured along all of it and subtracted, and the picture and grain under it stay.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from inpaint_app.core.imaging.pixels import LUMA, quantise, unit_colours, white_level
from inpaint_app.core.imaging.sampling import with_channels
from inpaint_app.core.patterns.lines import Line, lines_along_rows

_LEAST_SIDE, _MOST_LINES = 96, 24
# What tells a streak from something real. Each, if loosened, takes more wires, rails and joints.
_FAINT = (2 / 255, 30 / 255)  # a scratch's contrast; a stronger one is for Find damage
_ONE_COLOUR = 0.65  # of a sensor's streak, JPEG leaks up to this into the other two channels alike
_BORDER = 0.05  # of the side: lines there are a print's edge or frame, unless of one colour
_PARTS, _LEAST_SHARE = 12, 0.3  # no part of its length surely has less of its contrast than this
_CROSSING = 0.08  # a change of level along a dark line, which shows that it is no wire in the sky
_PLAIN_VOTE = 0.5  # a line with less counts only beside a sure one
_PARALLEL = 1.0  # and parts from it by at most this many of its gaps
_EVEN = (0.45, 1.8)  # a sure one's contrast stays within these shares, wherever it can be told
_SHOWN = 0.6  # and it shows beyond doubt in this share of the parts
_RULED, _RULING_ERROR = 5, 0.04  # so many lines, at gaps this equal, were ruled or built

_LUMA_CHROMA = np.array([LUMA, (1, 0, 0) - LUMA, (0, 0, 1) - LUMA])  # which JPEG blurs apart
_EMPTY = 1e-9
_FINER = 3  # steps of a slanted cross-section in each pixel
_UNLIKE_BELL = 0.3  # how far it may differ from a bell; more fits ringing, and the picture too
_FOLLOWING = 40  # px over which contrast and place may change; less follows the grain too
_DRIFT = 0.3  # the change of contrast that is expected


def without_streaks(pixels: np.ndarray) -> np.ndarray | None:
    """None if there are none."""
    if min(pixels.shape[:2]) < _LEAST_SIDE:
        return None
    views = with_channels(pixels), with_channels(pixels).swapaxes(0, 1)
    lines = [lines_along_rows(view) for view in views]
    if any(_are_ruled([line.row for line in each if line.vote > _PLAIN_VOTE]) for each in lines):
        return None
    result = None
    for turned, (view, found) in enumerate(zip(views, lines, strict=True)):
        for streak in _streaks_among(view, found):
            result = pixels.copy() if result is None else result
            streak.subtract_from(with_channels(result).swapaxes(0, turned))
    return result


def _are_ruled(rows: list[float]) -> bool:
    gaps = np.diff(sorted(rows))
    alike = (np.abs(gaps[:, None] - gaps) <= _RULING_ERROR * gaps + 1).sum(axis=0)
    return bool((alike >= max(_RULED - 1, len(gaps) / 2)).any())


def _streaks_among(pixels: np.ndarray, lines: list[Line]) -> list[_Streak]:
    """One beyond doubt vouches for the fainter ones that are parallel to it."""
    plain = [_Streak(pixels, line) for line in lines[:_MOST_LINES] if line.vote > _PLAIN_VOTE]
    sure = [each for each in plain if each.is_damage() and each.is_even()]
    real = sum(each.is_inside() and not (each.is_edge() or each.is_damage()) for each in plain)
    # A scene of straight things has faint ones too.
    if real > len(sure) or not any(each.is_no_wire() for each in sure):
        sure = [each for each in sure if each.is_one_colour()]
    slopes = np.array([each.line.slope for each in sure])
    parallel = [
        line
        for line in lines
        if (np.abs(slopes - line.slope) * pixels.shape[1] <= _PARALLEL * line.gap).any()
    ]
    streaks = [
        each
        for each in (_Streak(pixels, line) for line in parallel[:_MOST_LINES])
        if each.is_damage()
    ]
    if all(each.is_one_colour() for each in sure):  # upright things are parallel to those too
        return [each for each in streaks if each.is_one_colour()]
    return streaks


class _Streak:
    """Arrays run along the line, then across it, then over the channels."""

    def __init__(self, pixels: np.ndarray, line: Line) -> None:
        (height, width), reach = pixels.shape[:2], line.reach
        self._columns = np.arange(width)[:, None]
        middles = line.row + line.slope * (self._columns - (width - 1) / 2)
        rows = np.rint(middles).astype(int) + np.arange(-reach, reach + 1)
        self.line, self._rows, self._place = line, rows.clip(0, height - 1), line.row / height
        band = unit_colours(pixels[self._rows, self._columns])
        above, below = band[:, :2].mean(axis=1), band[:, -2:].mean(axis=1)
        self._ground = (above + below) / 2
        tilt = np.linspace(-0.5, 0.5, band.shape[1])[:, None]
        self._excess = band - self._ground[:, None] - tilt * (below - above)[:, None]
        steps = ((rows - middles + reach + 0.5) * _FINER - 1e-3).astype(int)
        self._section = np.zeros_like(self._excess)
        for _ in range(2):  # plain places show it best, once it no longer counts as their detail
            rest = np.square(self._excess - self._section).mean(axis=(1, 2))
            rest = ndimage.uniform_filter1d(rest, 5)
            self._section = self._cross_section(steps, 1 / (rest + np.quantile(rest, 0.3) + 1e-6))
        self._contrasts = self._section.mean(axis=0)[reach - 1 : reach + 2]
        self._contrasts = self._contrasts[np.abs(self._contrasts).max(axis=1).argmax()]
        near = band[:, reach - line.gap - 1] - band[:, reach + line.gap + 1]
        step = np.median(near, axis=0)
        self._step = np.abs(step - step.mean() * self.is_one_colour()).max()

    def is_inside(self) -> bool:
        return _BORDER < self._place < 1 - _BORDER

    def is_edge(self) -> bool:
        """Its sides differ by more than it does from them, as beside a sharpened horizon."""
        return bool(self._step > np.abs(self._contrasts).max())

    def is_damage(self) -> bool:
        contrast = np.abs(self._contrasts).max()
        if contrast < _FAINT[0] or self.is_edge():
            return False
        if not self.is_one_colour() and (contrast > _FAINT[1] or not self.is_inside()):
            return False
        shares, errors = self._parts()
        return bool((shares + errors > _LEAST_SHARE).all() and np.median(shares) > _EVEN[0])

    def is_even(self) -> bool:
        shares, errors = self._parts()
        within = (shares + errors > _EVEN[0]) & (shares - errors < _EVEN[1])
        return bool(within.all() and np.mean(shares > errors) > _SHOWN)

    def _parts(self) -> tuple[np.ndarray, np.ndarray]:
        """The share of its contrast in each part of its length, and twice the standard error."""
        shares, sureness = self._shares(self._section)
        room = np.where(self._contrasts > 0, 1 - self._ground, self._ground)  # before it clips
        channel = np.abs(self._contrasts).argmax()
        sureness = sureness * (room[:, channel] > abs(self._contrasts[channel])) + 1e-6
        starts = np.arange(_PARTS) * len(shares) // _PARTS
        totals = np.add.reduceat(sureness, starts)
        return np.add.reduceat(shares * sureness, starts) / totals, 2 / np.sqrt(totals)

    def is_no_wire(self) -> bool:
        ground = ndimage.uniform_filter1d(self._ground.mean(axis=1), 8)
        crosses = np.abs(ground[16:] - ground[:-16]).max() > _CROSSING
        return bool(crosses or self.is_one_colour() or self._contrasts.mean() > 0)

    def subtract_from(self, pixels: np.ndarray) -> None:
        """A sensor's streak is a gain, so the contrast may follow the level as well."""
        shares, sureness = self._shares(self._section)
        level = self._ground[:, np.abs(self._contrasts).argmax()]
        level = level - np.average(level, weights=sureness)
        trend = 1 + level * ((shares - 1) * sureness @ level) / (sureness @ level**2 + 1)
        layer = self._section * trend.clip(0, 3)[:, None, None]
        for shape in (np.gradient(self._section, axis=1), self._section):
            shares, sureness = self._shares(shape, layer)
            sums, totals = (
                ndimage.gaussian_filter1d(each, _FOLLOWING) * 2 * _FOLLOWING
                for each in (shares * sureness, sureness)
            )
            layer += shape * (sums / (totals + _DRIFT**-2))[:, None, None]
        place = self._rows, self._columns
        pixels[place] = quantise(pixels[place] - layer * white_level(pixels.dtype), pixels.dtype)

    def is_one_colour(self) -> bool:
        if len(self._contrasts) == 1 or self.line.slope:
            return False
        least, second, most = self._contrasts[np.argsort(np.abs(self._contrasts))]
        return bool(
            second / (most or 1) < _ONE_COLOUR and abs(second - least) < abs(most - second) / 2
        )

    def _cross_section(self, steps: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A bell, and what else both halves agree on. A plain mean would hold picture too."""
        mixing = _LUMA_CHROMA if self._excess.shape[2] == 3 else np.eye(1)
        excess, half = self._excess @ mixing.T, len(steps) // 2
        (first, firsts), (second, seconds) = (
            _sums_by(steps[part], excess[part], weights[part], _FINER * steps.shape[1])
            for part in (np.s_[:half], np.s_[half:])
        )
        totals = firsts + seconds
        bell = _bell((first + second) / totals, totals[_FINER:] > _EMPTY * 10, self.line.gap)
        rests = first / firsts - bell, second / seconds - bell
        agreed = np.maximum(np.minimum(*rests), 0) + np.minimum(np.maximum(*rests), 0)
        most = (
            _UNLIKE_BELL * ndimage.maximum_filter1d(np.abs(bell).max(axis=1), 4 * _FINER)[:, None]
        )
        agreed = agreed.clip(-most, most)
        agreed *= np.minimum(firsts, seconds) > _EMPTY * 10
        return ((bell + agreed) @ np.linalg.inv(mixing).T).astype(np.float32)[steps]

    def _shares(
        self, shape: np.ndarray, less: np.ndarray | float = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """How much of `shape` each place holds, and one over the variance of that."""
        given, wanted = np.diff(self._excess - less, axis=1), np.diff(shape, axis=1)
        energy = np.square(wanted).sum(axis=(1, 2)) + 1e-12
        shares = (given * wanted).sum(axis=(1, 2)) / energy
        rest = np.square(given - shares[:, None, None] * wanted).mean(axis=1).sum(axis=1)
        rest = ndimage.uniform_filter1d(rest, 5)
        return shares, energy / (rest + np.median(rest) + 1e-6)


def _sums_by(
    steps: np.ndarray, values: np.ndarray, weights: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted sums of each channel at each step across, and those of the weights."""
    places, weights = steps.ravel(), weights.repeat(steps.shape[1])
    sums = [
        np.bincount(places, weights * each.ravel(), count) for each in np.moveaxis(values, 2, 0)
    ]
    return np.array(sums).T, np.bincount(places, weights, count)[:, None] + _EMPTY


def _bell(section: np.ndarray, known: np.ndarray, gap: int) -> np.ndarray:
    """The Gaussian that best fits each column's slopes, in which a picture has little say."""
    offsets = (np.arange(len(section)) - (len(section) - 1) / 2) / _FINER
    centres, widths = np.linspace(-gap / 2, gap / 2, 13), np.geomspace(0.2 * gap, gap, 8)
    bells = np.exp(-0.5 * ((offsets - centres[:, None, None]) / widths[:, None]) ** 2)
    bells = bells.reshape(-1, len(section))
    slopes = (bells[:, _FINER:] - bells[:, :-_FINER]) * known.T
    fits = slopes @ (section[_FINER:] - section[:-_FINER])
    heights = fits / (np.square(slopes).sum(axis=1, keepdims=True) + _EMPTY)
    best = (fits * heights).argmax(axis=0)
    return bells[best].T * heights[best, np.arange(len(best))]
