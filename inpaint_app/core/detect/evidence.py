"""What the second look is shown. These are measurements: the networks learn what each is worth.

Changing one calls for training the judge and the outline again.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.special import expit

from inpaint_app.core.detect.components import TOUCHING, Components
from inpaint_app.core.detect.levels import FirstLook
from inpaint_app.core.imaging.bands import row_bands
from inpaint_app.core.imaging.pixels import LUMA
from inpaint_app.core.networks.exposure import DARKEST, LIGHTEST, planes_at
from inpaint_app.core.networks.table import JUDGE, SEGMENTER, shape_at, size_of
from inpaint_base.threads import parallel_map

LEAST_LOG_ODDS = -3.0  # a pixel below this is never proposed
_SURE_LOG_ODDS, _MOST_LOG_ODDS = 4.0, 12.0
_LOG_ODDS_UNIT = 4.0  # measures are scaled to about 1
_LEVEL_SIZES = 250, 350, 500, 1000  # the judge sees the levels nearest to these, and the finest
_PIXELS_IN_CELL = 4  # each way, for the picture's own tones
_TONE_BINS, _CHROMA_BINS = 20, 9
_NEAR_GREY = 0.03  # the bins are finest within this chroma
_SLOPES_SIZE, _SLOPES_WINDOW = 800, 9
_HISTOGRAM_SIZE = 700  # a larger picture's colours are sampled
_RARE_COLOUR = 4e-5  # a share of the picture too small to say much about a colour
_DAMAGE_COLOUR = 0.3  # the share that is damage; a lower one lets a crack run on into a collar
_RULED_OUT = -6.0  # the log odds below which a pixel's colour is not asked about

CELL_MEASURES = (
    *(f"log odds at {size}" for size in (*_LEVEL_SIZES, "the finest", "all sizes")),
    *("cover", "change", "contrast", "tone", "saturation", "rarity", "log odds"),
    *("length", "width", "bend", "inset", "peak log odds", "allies", "rivals"),
    *("mark's log odds", "mark's finest log odds", "mark's rarity", "mark's raggedness"),
    *("raggedness", "doubted"),
    *("ground", "lightest", "darkest", "detail", "ground's saturation", "edge", "size", "gamma"),
)


class Evidence:
    """On the candidates: the pixels that the first look does not rule out."""

    def __init__(self, look: FirstLook) -> None:
        self._look, shape = look, look.log_odds.shape
        self.marks = Components.of(look.log_odds, LEAST_LOG_ODDS)
        self._places = self.marks.rows, self.marks.columns
        self._log_odds, self.change = look.log_odds[self._places], look.change[self._places]
        self.chance = expit(self._log_odds)
        self._tones = look.tones[:, *self._places]
        bins = _colour_bins(self._tones)
        self._shares = self._damaged_shares(bins)
        self._rarity = (np.log(self._shares + 0.01) / 2 + 1).astype(np.float32)[bins]
        self._size = np.log(min(size_of(shape), SEGMENTER.sizes[-2]) / SEGMENTER.sizes[2])
        self.grid = shape_at(shape, JUDGE.sizes[0])
        self.cell_area = look.log_odds.size / np.prod(self.grid)
        self._cells = np.ravel_multi_index(self.marks.places_in(self.grid), self.grid)

    def of_cells(self) -> np.ndarray:
        """The judge's input, in the order of `CELL_MEASURES`."""
        look, chance = self._look, self.chance
        nearest = [
            min(look.levels, key=lambda level: abs(np.log(size_of(level.shape) / size)))
            for size in _LEVEL_SIZES
        ]
        levels = [*nearest, look.levels[-1], look.log_odds]
        mass, telling = self.summed(chance), chance**2
        total = self.summed(telling) + 1e-4
        rows, columns = np.indices(self.grid)
        inset = np.min([rows, columns, rows[::-1], columns[:, ::-1]], 0)
        planes = [
            *(_scaled(_cell_peaks(level, self.grid)) for level in levels),
            np.log1p(30 * mass) / 2,
            *(self.summed(telling * each) / total for each in self._of_candidates()),
            *self._scenery(),
            np.exp(-inset / 4),
            np.full(self.grid, self._size),
            np.full(self.grid, np.log(look.gamma)),
        ]
        return np.array(planes, np.float32)

    def of_pixels(self) -> np.ndarray:
        """The outline's input."""
        look, (rows, columns) = self._look, self._places
        height, width = look.log_odds.shape
        beside = [
            look.log_odds[(rows + down).clip(0, height - 1), (columns + right).clip(0, width - 1)]
            for down, right in ((-2, 0), (2, 0), (0, -2), (0, 2))
        ]
        levels = [level[self.marks.places_in(level.shape)] for level in look.levels[-2:]]
        measures = [
            *map(_scaled, (self._log_odds, *levels, np.max(beside, 0), np.mean(beside, 0))),
            3 * self.change,
            2 * LUMA @ self._tones - 1,
            _saturation(self._tones),
            self._rarity,
            np.full(len(rows), self._size, np.float32),
        ]
        return np.array(measures, np.float32)

    def of_damage_colour(self) -> np.ndarray:
        """The pixels whose colour is nearly always damage in this picture, candidates or not."""
        look = self._look
        found = look.log_odds > _RULED_OUT

        def narrow(rows: slice) -> None:
            band = found[rows]
            band[band] = self._shares[_colour_bins(look.tones[:, rows][:, band])] > _DAMAGE_COLOUR

        parallel_map(narrow, row_bands(found.shape))
        return found

    def summed(self, values: np.ndarray) -> np.ndarray:
        """Over the candidates in each cell, as a share of its area."""
        sums = np.bincount(self._cells, values, self.grid[0] * self.grid[1])
        return sums.reshape(self.grid) / self.cell_area

    def _of_candidates(self) -> Iterator[np.ndarray]:
        """One measure at a time, since a large scan has millions of candidates."""
        yield 3 * self.change
        yield 3 * np.abs(self.change)
        yield 2 * LUMA @ self._tones - 1
        yield _saturation(self._tones)
        yield self._rarity
        yield _scaled(self._log_odds)
        raggedness = self._raggedness()
        yield from self._of_marks(raggedness)
        yield raggedness
        yield self._doubted()

    def _of_marks(self, raggedness: np.ndarray) -> Iterator[np.ndarray]:
        """For each candidate: its mark's shape and likeliness, and the company that it has."""
        marks, chance, cell = self.marks, self.chance, np.sqrt(self.cell_area)
        areas, lengths = np.bincount(marks.owners, chance) / cell**2, marks.lengths / cell
        peaks, insets = np.full(len(areas), LEAST_LOG_ODDS), np.full(len(areas), np.inf)
        np.maximum.at(peaks, marks.owners, self._log_odds)
        # A fold runs out to the edge of the print, and most things in the scene do not.
        np.minimum.at(insets, marks.owners, marks.insets() / cell)
        # A lone scratch keeps to one line, and the lines of a court or a railing meet others.
        bends = np.log((marks.bends(chance) + 0.5) / marks.lengths) / 2 + 1
        shapes = np.log(lengths) / 2, np.log(areas / lengths) / 2, bends, np.log1p(insets) / 2
        # Dust is all light on a negative and all dark on a slide, and a print's cracks are alike.
        light = np.bincount(marks.owners, chance * self.change) > 0
        sure = expit(peaks - _SURE_LOG_ODDS) * lengths
        totals = sure[light].sum(), sure[~light].sum()
        company = np.where(light, *totals) - sure, np.where(~light, *totals)
        finest = self._look.levels[-1][self._places]
        means = _scaled(self._log_odds), _scaled(finest), self._rarity, raggedness
        each_mark = *shapes, _scaled(peaks), *(np.log1p(each.clip(0)) / 2 - 1 for each in company)
        yield from (each[marks.owners] for each in each_mark)
        yield from (marks.means(each, chance) for each in means)

    def _raggedness(self) -> np.ndarray:
        """How much the tone varies along a mark, against across it. Made things are smooth."""
        shape = self._look.log_odds.shape
        shape = shape_at(shape, min(size_of(shape), _SLOPES_SIZE))
        green = planes_at(self._look.tones[1:2], shape)[0]
        places = self.marks.places_in(shape)
        down, across = (ndimage.sobel(green, axis) for axis in (0, 1))
        tall, wide, skew = (
            ndimage.uniform_filter(each, _SLOPES_WINDOW)[places]
            for each in (down**2, across**2, down * across)
        )
        coherence = np.hypot(tall - wide, 2 * skew) / (np.abs(tall + wide) + 1e-4)
        return np.log(1.005 - coherence.clip(0, 1)) / 1.5 + 1.5

    def _doubted(self) -> np.ndarray:
        """The share of all that joins on to a mark which the first look takes for picture."""
        owners = ndimage.label(self._look.log_odds > LEAST_LOG_ODDS, TOUCHING)[0][self._places]
        energy = self.change**2 + 1e-6
        doubted = np.bincount(owners, energy * (1 - self.chance))[owners]
        return 4 * doubted / np.bincount(owners, energy)[owners] - 1

    def _scenery(self) -> list[np.ndarray]:
        """Each cell's tone, its lightest and darkest, its detail and its saturation."""
        rows, columns = self.grid
        tones = planes_at(self._look.tones, (rows * _PIXELS_IN_CELL, columns * _PIXELS_IN_CELL))
        luma = np.tensordot(LUMA, tones, 1)
        detail = np.abs(luma - ndimage.uniform_filter(luma, 3))
        cells = np.reshape(
            [luma, detail, _saturation(tones)], (3, rows, _PIXELS_IN_CELL, columns, _PIXELS_IN_CELL)
        )
        tone, detail, saturation = cells.mean((2, 4))
        light, dark = _cell_peaks(luma, self.grid) - tone, _cell_peaks(-luma, self.grid) + tone
        return [3 * tone - 1.5, 4 * light, 4 * dark, np.log(detail + 0.003) + 4, saturation]

    def _damaged_shares(self, bins: np.ndarray) -> np.ndarray:
        """For each colour bin, the share of its pixels that are likely to be damage.

        Bare paper has much the same colour all over a scan, and the picture seldom has it. A glint
        or a collar has a colour that the picture also shows where nothing is damaged.
        """
        tones = self._look.tones
        stride = int(size_of(tones.shape[1:]) / _HISTOGRAM_SIZE) + 1
        sample = _colour_bins(tones[:, ::stride, ::stride].reshape(3, -1))
        count = _TONE_BINS * _CHROMA_BINS**2
        damaged = np.bincount(bins, self.chance**3, count) / tones[0].size
        shown = np.maximum(np.bincount(sample, None, count) / len(sample), damaged)
        return damaged / (shown + _RARE_COLOUR)


def _colour_bins(tones: np.ndarray) -> np.ndarray:
    luma = LUMA @ tones
    bins = (
        ((luma - DARKEST) / (LIGHTEST - DARKEST) * _TONE_BINS).clip(0, _TONE_BINS - 1).astype(int)
    )
    for chroma in (tones[0] - luma, tones[2] - luma):
        place = np.arcsinh(chroma / _NEAR_GREY) + _CHROMA_BINS / 2
        bins = bins * _CHROMA_BINS + place.clip(0, _CHROMA_BINS - 1).astype(int)
    return bins


def _saturation(tones: np.ndarray) -> np.ndarray:
    return np.log1p(np.hypot(tones[0] - tones[1], tones[2] - tones[1]) / _NEAR_GREY) / 2


def _scaled(log_odds: np.ndarray) -> np.ndarray:
    return np.clip(log_odds, 2 * LEAST_LOG_ODDS, _MOST_LOG_ODDS) / _LOG_ODDS_UNIT


def _cell_peaks(values: np.ndarray, grid: tuple[int, int]) -> np.ndarray:
    for axis, cells in enumerate(grid):
        values = np.maximum.reduceat(values, np.arange(cells) * values.shape[axis] // cells, axis)
    return values
