"""Finds the frequencies of a pattern that covers the sheet, from the spectra of a few tiles."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from inpaint_app.core.imaging.pixels import unit_colours
from inpaint_app.core.imaging.sampling import with_channels

_SIDES = (
    64,
    128,
    192,
    256,
)  # of a tile. Larger ones tell a screen from brickwork, but must be many
_MOST_TILES = 4  # each way; more are steadier, and slower
_EDGE = 0.08  # of each side is left out, as a print's border may lie there
_LEAST_CYCLES = 6  # in a tile; what is slower cannot be told from the picture
# A tile with under this share of the most detail, and outside these levels, is a lid or a margin.
_PLAIN, _BARE = 0.15, (0.15, 0.85)
# A peak's power over that around it, as a natural logarithm. Lower finds fainter patterns, and
# takes more of the picture's own detail for one.
_PROMINENT, _SURE = 1.2, 2.0
_COVERED = 0.7  # the share of the tiles that must show a peak; lower takes a roof or a dress
_VISIBLE = 0.3 / 255  # the amplitude of a pattern that is worth removing unasked
_JPEG_RIPPLE = 1.5 / 255  # up to this, a peak at a multiple of 1/8 is put down to JPEG's blocks
_LEAST_SINE = 0.4  # of the angle between two waves that make a lattice, and not ruled lines
_UNEVEN, _ALIASED = 0.12, 0.25  # how far their frequencies may differ, below this frequency
_THIN_LINES = 0.6  # a third harmonic this strong means joints or a grid, and not dots
_MOST_PEAKS = 60


class Lattice(NamedTuple):
    """Of one channel. Each peak stands for itself and its opposite, and the strongest is first."""

    frequencies: np.ndarray  # (down, across), in cycles a pixel
    depth: float  # the pattern's root mean square, as a share of white
    covers_sheet: bool

    @property
    def period(self) -> float:
        return 1 / float(np.hypot(*self.frequencies[0]))


class _Peak(NamedTuple):
    frequency: tuple[float, ...]
    amplitude: float
    prominence: float
    coverage: float

    @property
    def rank(self) -> float:
        """A fundamental goes before a harmonic that is as strong, as those of thin lines are."""
        return self.amplitude / float(np.linalg.norm(self.frequency)) ** 0.25


def find_lattices(pixels: np.ndarray) -> list[Lattice | None]:
    """One for each channel that has a pattern."""
    pixels = with_channels(pixels)
    height, width, channels = pixels.shape
    if min(height, width) < _SIDES[0]:
        return [None] * channels
    side = max(each for each in _SIDES if each == _SIDES[0] or 2 * each <= min(height, width))
    tops, lefts = (
        (np.linspace(_EDGE, 1 - _EDGE, min(_MOST_TILES, 2 * size // side)) * (size - side)).astype(
            int
        )
        for size in (height, width)
    )
    tiles = np.array([pixels[y : y + side, x : x + side] for y in tops for x in lefts])
    return [_lattice(unit_colours(tiles[..., channel])) for channel in range(channels)]


def _lattice(tiles: np.ndarray) -> Lattice | None:
    side = tiles.shape[1]
    rows = tiles[:, ::16]
    detail, level = (np.median(each, axis=(1, 2)) for each in (np.abs(np.diff(rows)), rows))
    tiles = tiles[(detail >= _PLAIN * detail.max()) | ((level > _BARE[0]) & (level < _BARE[1]))]
    window = np.outer(*[np.hanning(side + 1)[:-1].astype(np.float32)] * 2)
    spectra = fft.rfft2((tiles - tiles.mean(axis=(1, 2), keepdims=True)) * window)
    powers = np.log(np.abs(spectra) ** 2 * np.float32(4 / window.sum() ** 2) + np.float32(1e-12))
    peaks = sorted(_peaks(powers), key=lambda peak: -peak.rank)[:_MOST_PEAKS]
    sure = [peak for peak in peaks if peak.prominence > _SURE]
    waves = [peak for peak in sure if peak.coverage >= _COVERED]
    if not (kept := list(waves or sure)):
        return None
    for peak in peaks:  # a faint one counts if it is a harmonic: the sum or difference of two
        known = np.array([each.frequency for each in kept])
        known = np.r_[known, -known]
        misses = np.abs((known[:, None] + known - peak.frequency + 0.5) % 1 - 0.5).max(axis=2)
        if peak not in kept and misses.min() < 1 / side:
            kept.append(peak)
    return Lattice(
        np.array([peak.frequency for peak in kept]),
        float(np.sqrt(sum(peak.amplitude**2 for peak in kept) / 2)),
        bool(waves and waves[0].amplitude > _VISIBLE and _make_lattice(waves)),
    )


def _make_lattice(waves: list[_Peak]) -> bool:
    """Screens and papers have square or hexagonal cells, unlike bricks, unless they are aliased."""
    first, *others = (complex(*wave.frequency) for wave in waves)
    third = (wave for wave in waves if abs(complex(*wave.frequency) - 3 * first) < abs(first) / 10)
    if any(wave.amplitude > _THIN_LINES * waves[0].amplitude for wave in third):
        return False
    crossing = [each for each in others if abs(np.sin(np.angle(each / first))) > _LEAST_SINE]
    return bool(crossing) and (abs(abs(crossing[0] / first) - 1) < _UNEVEN or abs(first) > _ALIASED)


def _peaks(powers: np.ndarray) -> Iterator[_Peak]:
    """Of the tiles' logarithmic half spectra."""
    power, side = _whole(powers.mean(axis=0)), powers.shape[1]
    floor = ndimage.uniform_filter(power, 13, mode="wrap")
    summits = (power == ndimage.maximum_filter(power, 5, mode="wrap")) & (
        power > floor + _PROMINENT
    )
    summits[side // 2 + 1 :, :: side // 2] = False  # their opposites are in the same column
    for place in np.argwhere(summits[:, : side // 2 + 1]):
        cycles, height = (place + side // 2) % side - side // 2, power[tuple(place)]
        amplitude = float(np.exp(height / 2))
        on_blocks = not (cycles % (side // 8)).any() and amplitude < _JPEG_RIPPLE
        if np.hypot(*cycles) < _LEAST_CYCLES or on_blocks:
            continue
        # An edge gives a ridge through the origin, so a peak must stand out along that line too.
        ray = np.rint(np.outer((-5, -4, -3, 3, 4, 5), cycles / np.hypot(*cycles))).astype(int)
        around = max(floor[tuple(place)], power[tuple(((place + ray) % side).T)].mean())
        if height > around + _PROMINENT:
            frequency = tuple((cycles + _offset(power, place)) / side)
            yield _Peak(frequency, amplitude, height - around, _coverage(powers, place))


def _whole(half: np.ndarray) -> np.ndarray:
    """The power spectrum of a square tile, from the half that a real transform gives."""
    return np.hstack([half, np.roll(half[::-1, -2:0:-1], 1, axis=0)])


def _coverage(powers: np.ndarray, place: np.ndarray) -> float:
    """The share of the tiles in which a peak stands out by itself."""
    near = np.arange(-6, 7)
    rows, columns = (
        (place[0] + near) % powers.shape[1],
        (place[1] + near).clip(0, powers.shape[2] - 1),
    )
    patches = powers[:, rows[:, None], columns]
    heights = patches[:, 5:8, 5:8].max(axis=(1, 2)) - np.quantile(patches, 0.85, axis=(1, 2))
    return float(np.mean(heights > _PROMINENT))


def _offset(power: np.ndarray, place: np.ndarray) -> np.ndarray:
    """From a peak's bin to its summit, by a parabola along each axis."""
    before, after = (
        power[tuple(((place + step * np.eye(2, dtype=int)) % len(power)).T)] for step in (-1, 1)
    )
    return (after - before) / (2 * (2 * power[tuple(place)] - before - after) + 1e-6)
