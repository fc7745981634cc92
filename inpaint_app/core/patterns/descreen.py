"""Removes a lattice: paper texture, or a halftone's screen.

The pattern at a pixel is the mean of what lies nearby, at the same place in its cell and at a like
tone. A comb on the lattice's peaks takes that mean. Pattern and picture are estimated in turn, so
the shapes of the dots give back detail that a blur would lose.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from inpaint_app.core.finishing.variation import flattened
from inpaint_app.core.imaging.sampling import with_channels
from inpaint_app.core.imaging.tilewise import changed_by_tiles
from inpaint_app.core.jobs.steps import Steps
from inpaint_app.core.patterns.lattice import Lattice

_ROUNDS = 3  # each further one gains under 0.1 dB
# A pattern deeper than this is a screen. A scanner softens fine ones, so it depends on the period.
_SCREEN_DEPTH = ((2.2, 5), (0.045, 0.1))
_SAME_RULING = 0.08  # the inks of a colour print differ in angle, and by this much in period
# The mean reaches this many pixels, and periods. Further spares detail, and misses warps.
_PAPER_REACH, _SCREEN_REACH = (18, 2), (12, 1.5)
_PAPER_TONES, _SCREEN_TONES = 3, 7  # more follow the dots' growth, and each has less to go on
_SCARCE = 0.02  # a tone with less than this share of the neighbourhood is corrected with caution
_CELL = 8  # px, of the grid on which those shares are taken
_CALM = 0.1  # of the usual detail: what is plainer has no more say. Less trusts a few plain places
# In periods: the blur of the first guess at the picture, and of each correction under a screen.
_FIRST_BLUR, _NOTCH_REACH, _CORRECTION_BLUR = 0.3, 0.6, 0.1
_FLATTENING = 0.1  # of the screen's depth; more hides uneven dots, and fine texture with them


def descreen_steps(pixels: np.ndarray, lattices: Sequence[Lattice | None]) -> Steps[np.ndarray]:
    """`pixels` without the lattice of each channel."""

    def descreen(colours: np.ndarray) -> np.ndarray:
        planes = zip(np.moveaxis(with_channels(colours), 2, 0), lattices, strict=True)
        return np.dstack([_Sheet(plane, each).clean() if each else plane for plane, each in planes])

    margin = max(round(2 * _reach(each)) for each in lattices if each)
    return changed_by_tiles(pixels, descreen, margin)


def _is_screen(lattice: Lattice) -> bool:
    rulings = np.hypot(*lattice.frequencies.T) * lattice.period
    several_inks = (np.abs(rulings - 1) < _SAME_RULING).sum() > 3  # a honeycomb has three waves
    return bool(several_inks or lattice.depth > np.interp(lattice.period, *_SCREEN_DEPTH))


def _reach(lattice: Lattice) -> float:
    least, periods = _SCREEN_REACH if _is_screen(lattice) else _PAPER_REACH
    return least + periods * lattice.period


class _Sheet:
    """One channel of a tile, padded so that its sides do not meet."""

    def __init__(self, plane: np.ndarray, lattice: Lattice) -> None:
        self._lattice, self._reach, self._size = lattice, _reach(lattice), plane.shape
        padding = [
            (0, _CELL * fft.next_fast_len(int(side + 1.5 * self._reach) // _CELL + 1, True) - side)
            for side in plane.shape
        ]
        self._scan = np.pad(plane, padding, mode="symmetric")
        self._inside = np.pad(np.ones_like(plane), padding)
        self._comb = self._bells(np.r_[lattice.frequencies, -lattice.frequencies], self._reach)
        tones = _SCREEN_TONES if _is_screen(lattice) else _PAPER_TONES
        self._patterns = np.zeros((tones, *self._scan.shape), np.float32)

    def clean(self) -> np.ndarray:
        peaks, period = self._lattice.frequencies, self._lattice.period
        notches = 1 - self._bells(np.r_[peaks, -peaks], _NOTCH_REACH * period)
        blur = self._blur(_FIRST_BLUR) * notches / max(notches[0, 0], 0.1)
        blur[0, 0] = 1
        mend = self._under_screen if _is_screen(self._lattice) else self._under_paper
        return mend(self._filtered(self._scan, blur))[: self._size[0], : self._size[1]]

    def _under_paper(self, picture: np.ndarray) -> np.ndarray:
        """The grain stays. Plain places show the pattern best, so they have the most say."""
        self._patterns[:] = self._mean_in_phase(self._scan - picture, self._inside)
        clean, blur = (
            self._scan - self._patterns[0],
            self._blur(_FIRST_BLUR) * (1 - self._comb) ** 2,
        )
        for _ in range(_ROUNDS):
            rest = clean - picture
            detail = ndimage.uniform_filter(rest**2, int(self._lattice.period) | 1)
            weights = self._inside / (detail + _CALM * np.median(detail[::4, ::4]) + 1e-6)
            self._learn(picture, rest, weights / weights.mean())
            picture = self._filtered(self._without_pattern(picture), blur)
            clean = self._without_pattern(picture)
        return clean

    def _under_screen(self, picture: np.ndarray) -> np.ndarray:
        clean, blur = self._scan, self._blur(_CORRECTION_BLUR)
        for _ in range(_ROUNDS + 1):
            self._learn(picture, clean - picture, self._inside)
            picture = picture + self._filtered(self._without_pattern(picture) - picture, blur)
            picture = flattened(picture, _FLATTENING * self._lattice.depth)
            clean = self._without_pattern(picture)
        return picture

    def _learn(self, picture: np.ndarray, rest: np.ndarray, weights: np.ndarray) -> None:
        tones = picture.clip(0, 1) * (len(self._patterns) - 1)
        for tone, pattern in enumerate(self._patterns):
            if (likeness := np.maximum(1 - np.abs(tones - tone), 0)).any():
                pattern += self._mean_in_phase(rest, likeness * weights)

    def _without_pattern(self, picture: np.ndarray) -> np.ndarray:
        tones = picture.clip(0, 0.9999) * (len(self._patterns) - 1)
        below = tones.astype(np.intp)
        tones -= below
        below = below * picture.size + np.arange(picture.size).reshape(picture.shape)
        darker, lighter = self._patterns.take(below), self._patterns.take(below + picture.size)
        return self._scan - darker - tones * (lighter - darker)

    def _mean_in_phase(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        cells = weights.reshape(len(weights) // _CELL, _CELL, -1).mean(axis=1)
        cells = cells.reshape(len(cells), -1, _CELL).mean(axis=2)
        shares = ndimage.gaussian_filter(cells, self._reach / _CELL, mode="wrap") + _SCARCE
        return self._filtered(values * weights, self._comb) / shares.repeat(_CELL, 0).repeat(
            _CELL, 1
        )

    def _blur(self, periods: float) -> np.ndarray:
        return self._bells(np.zeros((1, 2)), periods * self._lattice.period)

    def _bells(self, peaks: np.ndarray, reach: float) -> np.ndarray:
        """A half spectrum that is 1 at each of `peaks`, and falls off as a blur of `reach` does."""
        axes = fft.fftfreq(len(self._scan)), fft.rfftfreq(self._scan.shape[1])
        bells = np.zeros([len(axis) for axis in axes], np.float32)
        for peak in peaks:
            rows, columns = (
                np.exp(-2 * (np.pi * reach * ((axis - at + 0.5) % 1 - 0.5)) ** 2).round(6)
                for axis, at in zip(axes, peak, strict=True)
            )
            near = rows > 0
            bells[near] = np.maximum(bells[near], np.outer(rows[near], columns))
        return bells

    @staticmethod
    def _filtered(values: np.ndarray, response: np.ndarray) -> np.ndarray:
        return fft.irfft2(fft.rfft2(values) * response, values.shape)
