"""A stock of simulated wear. Drawing is slow, so each sheet serves many times."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import RandomState
from PIL import Image, ImageDraw
from scipy import ndimage

from inpaint_app.core.damage.crack_paths import Strand, bundle, course, flakes, log_uniform, strand
from inpaint_app.core.damage.film import FilmSettings, add_film_damage
from inpaint_app.core.damage.prints import DEFECTS
from inpaint_app.core.damage.wear import Shape, Wear, cover, light_or_dark, mottle
from inpaint_app.core.imaging.resizing import resized
from training.photos import listed
from training.simulation.writing import writing

_SIDE = 176
_FIRST_STOCK, _LARGEST_STOCK = 25, 600  # of each kind
_RENEWAL = 120  # examples


def dust(random: RandomState, shape: Shape) -> Wear:
    scale = log_uniform(random, 0.7, 3.4)
    counts = [int(log_uniform(random, 1, most / scale)) for most in (90, 4, 14)]
    counts[1:] = [count * (random.rand() < 0.5) for count in counts[1:]]
    settings = FilmSettings(
        counts[0], counts[1], counts[2], "light", scale, seed=random.randint(2**31)
    )
    marks = add_film_damage(np.zeros(shape, np.float32), settings).pixels
    return light_or_dark(random, marks.clip(0, 1), 0.62)


def fine_dust(random: RandomState, shape: Shape) -> Wear:
    """Specks, fibres and dashes about a pixel wide, as on a scan that has been reduced."""
    size, strands = log_uniform(random, 0.7, 1.6), []
    for _ in range(int(log_uniform(random, 5, 260))):
        length = log_uniform(random, 1, 12) if random.rand() < 0.25 else 0
        path = course(random, shape * random.rand(2), random.uniform(0, 7), length, 0.5, 0.5)
        path = path if length else path[: random.randint(1, 4)]
        radius = np.full(len(path), size / 2 * np.exp(0.35 * random.randn()))
        strands.append(Strand(path, radius, np.full(len(path), random.uniform(0.35, 1))))
    wound = np.pi / 2 * random.randint(2) + random.choice([0, 0.03]) * random.randn()
    for _ in range(int(log_uniform(random, 1, 25)) * (random.rand() < 0.45)):
        path = course(random, shape * random.rand(2), wound, log_uniform(random, 4, 70), 0.02, 0.01)
        dash = strand(random, path, log_uniform(random, 0.4, 1.4), 0.2)
        strands.append(dash._replace(opacity=dash.opacity * random.uniform(0.3, 1)))
    knot = shape * random.uniform(0.2, 0.8, 2)
    for _ in range(random.choice([0, 0, 0, 1, 2, 4])):  # hairs, which tangle
        length, curl = log_uniform(random, 20, 160), log_uniform(random, 0.5, 2.5)
        place, heading = knot + 6 * random.randn(2), random.uniform(0, 7)
        path = course(random, place, heading, length, curl, random.uniform(0, 0.35))
        strands.append(strand(random, path, log_uniform(random, 0.8, 2.4), 0.12))
    return light_or_dark(random, cover(random, strands, shape), 0.62)


def spots(random: RandomState, shape: Shape) -> Wear:
    """Grit, pinholes, bubbles and splashes. Unlike beads they are flat, and differ in size."""
    largest, oblong, strands = log_uniform(random, 2, 9), random.choice([0, 0.6, 1.5]), []
    for _ in range(int(log_uniform(random, 3, 130 / largest))):
        radius = log_uniform(random, max(largest / 5, 0.7), largest)
        place, heading = shape * random.rand(2), random.uniform(0, 7)
        path = course(random, place, heading, oblong * radius * random.rand(), 0.5, 0.5)
        path = path if oblong else path[:1]
        strands.append(Strand(path, np.full(len(path), radius), np.ones(len(path))))
    marks = cover(random, strands, shape, random.choice([0, 0, 0.1, 0.25]))
    marks = ndimage.gaussian_filter(marks, random.choice([0, 0.4, 0.8]))
    return light_or_dark(random, marks, 0.45)


def ink(fonts: Sequence[Path], random: RandomState, shape: Shape) -> Wear:
    """Writing, scribbles and blots. They count as damage only under the smart brush."""
    middle, heading, kind = shape * random.uniform(0.3, 0.7, 2), random.uniform(0, 7), random.rand()
    if kind < 0.35:
        marks = writing(random, shape, fonts)
    elif kind < 0.88:
        bend, jag = (0.3, 0.0) if kind < 0.65 else (2.0, random.uniform(0, 0.8))
        path = course(random, middle, heading, log_uniform(random, 80, 400), bend, jag)
        line = strand(random, path, log_uniform(random, 1, 11), random.choice([0, 0.15]))
        marks = cover(random, [line], shape)
    else:
        blots = flakes(random, middle + 20 * random.randn(3, 2), heading, random.uniform(5, 18))
        marks = cover(random, blots, shape, random.uniform(0, 0.2))
    return Wear(marks, np.zeros(shape, np.float32), np.zeros(shape, np.float32))


def straight_fold(random: RandomState, shape: Shape) -> Wear:
    """From edge to edge along a ruler's line: bright, or dark with a soft shadow."""
    heading = np.pi / 2 * random.randint(2) + random.choice([0.01, 0.05, 0.6]) * random.randn()
    middle, length = shape * random.uniform(0.25, 0.75, 2), 2.2 * max(shape)
    path = course(random, middle, heading, length, 0.004, random.uniform(0.02, 0.12))
    width = log_uniform(random, 1, 5)
    strands = [strand(random, path, width, random.uniform(0.15, 0.4), random.choice([0, 0, 0.06]))]
    strands += bundle(random, path, int(length * random.rand() / 80), width, 0.9)
    marks = cover(random, strands, shape, random.uniform(0.05, 0.3))
    if random.rand() < 0.4:
        marks = np.maximum(marks, ndimage.gaussian_filter(marks, width) * random.uniform(0.6, 1.4))
    return light_or_dark(random, marks.clip(0, 1), 0.65)


def ruled(random: RandomState, shape: Shape) -> Wear:
    return light_or_dark(
        random, ruled_lines(random, shape, random.choice([1, 1, 1, 2, 3, 4])), 0.88
    )


def ruled_lines(random: RandomState, shape: Shape, count: int) -> np.ndarray:
    """Scratches as straight and even as painted lines. A few mostly follow an axis."""
    size, fine = np.array(shape[::-1]), random.choice([1, 3])
    sheet = Image.new("L", tuple(fine * size))
    width = max(round(fine * log_uniform(random, 0.9, 4)), 1)
    for _ in range(count):
        slant = random.choice([0, 0, 0.1, 0.7]) if count < 3 else 1
        heading = np.pi / 2 * random.randint(2) + slant * random.randn()
        reach = random.uniform(0.15, 0.7) * size * (np.cos(heading), np.sin(heading))
        middle = np.rint(random.uniform(0.2, 0.8, 2) * size)
        ends = np.rint(fine * np.r_[middle - reach, middle + reach])
        ImageDraw.Draw(sheet).line(ends.tolist(), 255, width)
    return np.asarray(sheet.reduce(fine), np.float32) / 255


def peeling(random: RandomState, shape: Shape) -> Wear:
    """A large, ragged loss of emulsion that eats in from an edge, with chips around it."""
    depth = log_uniform(random, 12, 45)
    rows, columns = np.indices(shape, np.float32)
    row, column = shape * random.uniform(0.15, 0.85, 2)
    if random.rand() < 0.7:
        row = random.uniform(0, 30)
    inside = 1 - np.hypot((rows - row) / depth, (columns - column) / depth / random.uniform(1, 3))
    inside += 0.3 * mottle(random, shape, depth / 2) + 0.13 * mottle(random, shape, depth / 10)
    paper = np.clip(inside * depth / 1.5, 0, 1).astype(np.float32)
    rim = ndimage.gaussian_filter(paper, 0.8)
    fibres = mottle(random, shape, log_uniform(random, 1, 5)).clip(0, 2) * random.uniform(0, 0.1)
    dirt = 4 * rim * (1 - rim) * random.choice([0, 0.3]) + paper * fibres
    return Wear(paper, dirt.astype(np.float32), np.zeros(shape, np.float32))


def scuffs(random: RandomState, shape: Shape) -> Wear:
    """Many fine strokes, from rubbing one way or every way."""
    heading, scatter = random.uniform(0, 7), random.choice([0.03, 0.15, 0.5, 2])
    if random.rand() < 0.4:
        heading = np.pi / 2 * random.randint(2)
    length, strands = log_uniform(random, 8, 90), []
    middle, spread = shape * random.rand(2), log_uniform(random, 15, 120)
    for _ in range(int(log_uniform(random, 200, 3500) / length)):
        place, span = middle + spread * random.randn(2), length * log_uniform(random, 0.3, 2)
        path = course(random, place, heading + scatter * random.randn(), span, 0.08, 0.05)
        stroke = strand(random, path, log_uniform(random, 0.6, 2.5), 0.35)
        strands.append(stroke._replace(opacity=stroke.opacity * random.uniform(0.2, 1)))
    return light_or_dark(random, cover(random, strands, shape), 0.85)


def crazing(random: RandomState, shape: Shape) -> Wear:
    """A net of hairline cracks."""
    cell, stretch = log_uniform(random, 6, 30), random.choice([1, 1, 2.5])
    cells = int(shape[0] / cell) + 2, int(shape[1] / cell / stretch) + 2
    lines = np.zeros(shape, np.float32)
    for _ in range(2):
        field = resized(random.randn(*cells).astype(np.float32), shape)
        field += 0.12 * mottle(random, shape, 3)
        distance = np.abs(field) / (np.hypot(*np.gradient(field)) + 1e-3)
        stretches = np.clip(0.4 + mottle(random, shape, 2 * cell), 0, 1)
        lines = np.maximum(lines, np.clip(1.1 - distance, 0, 1) * stretches)
    return light_or_dark(random, lines, 0.7)


def blotches(random: RandomState, shape: Shape) -> Wear:
    """Foxing, mould and dried drops, which may have a darker rim."""
    field = mottle(random, shape, log_uniform(random, 3, 16)) + 0.2 * mottle(random, shape, 2)
    field -= np.quantile(field, 1 - log_uniform(random, 0.005, 0.12))
    marks = np.clip(field * log_uniform(random, 1.5, 12), 0, 1)
    if random.rand() < 0.35:
        marks -= 0.8 * marks * ndimage.gaussian_filter(marks, 1.5) ** 2
    return light_or_dark(random, marks.astype(np.float32), 0.4)


KINDS: dict[str, Callable[[RandomState, Shape], Wear]] = DEFECTS | {
    kind.__name__: kind
    for kind in (dust, fine_dust, spots, straight_fold, ruled, peeling, scuffs, crazing, blotches)
}


def _weathered(random: RandomState, sheet: np.ndarray) -> np.ndarray:
    """Real cracks are seldom as crisp, as even or as whole as drawn ones."""
    shape = sheet.shape[1], sheet.shape[2]
    if random.rand() < 0.2:  # seen from nearer
        margin = int(shape[0] * random.uniform(0.08, 0.25))
        middle = sheet[:, margin:-margin, margin:-margin]
        sheet = np.array([resized(layer.copy(), shape) for layer in middle]).clip(sheet.min(), 1)
        sheet[:2] = sheet[:2].clip(0)
    if random.rand() < 0.3:  # worn smooth, and softer than the picture
        softness = log_uniform(random, 0.5, 1.3)
        sheet = ndimage.gaussian_filter(sheet, softness, axes=(1, 2))
        sheet = np.minimum(sheet * np.float32(1 + softness / 2), 1)
    if random.rand() < 0.25:  # crumbs of emulsion still cling to the paper
        crumbs = mottle(random, shape, log_uniform(random, 1, 4)) * random.uniform(0.1, 0.3)
        sheet[0] = np.clip(sheet[0] * (0.95 + crumbs), 0, 1)
    if random.rand() < 0.25:  # thin, and beaded where only some of the fibres have broken
        beads = 1 + 0.45 * mottle(random, shape, log_uniform(random, 1.5, 6))
        sheet[0] = np.clip(sheet[0] * ndimage.uniform_filter(sheet[0], 3) * beads * 1.3, 0, 1)
    if random.rand() < 0.15:  # broken only in stretches
        sheet *= np.clip(0.9 + 1.5 * mottle(random, shape, log_uniform(random, 10, 40)), 0, 1)
    return sheet


class Stock:
    def __init__(
        self, random: RandomState, folder: Path, side: int = _SIDE, first: int = _FIRST_STOCK
    ) -> None:
        self._side = side
        self.fonts = [font.checked(folder) for font in listed("font")]
        self._kinds, self._examples = KINDS | {"ink": partial(ink, self.fonts)}, 0
        self._sheets = {kind: deque[np.ndarray](maxlen=_LARGEST_STOCK) for kind in self._kinds}
        for _ in range(first):
            self.renew(random)

    def age(self, random: RandomState) -> None:
        """By one example."""
        self._examples += 1
        if self._examples % _RENEWAL == 0:
            self.renew(random)

    def renew(self, random: RandomState) -> None:
        for kind, draw in self._kinds.items():
            sheet = np.array(draw(random, (self._side, self._side)), np.float32)
            self._sheets[kind].append(_weathered(random, sheet) if kind in DEFECTS else sheet)

    def take(self, random: RandomState, kind: str, side: int) -> Wear:
        sheet = self._sheets[kind][random.randint(len(self._sheets[kind]))]
        top, left = random.randint(self._side - side + 1, size=2)
        part = sheet[:, top : top + side, left : left + side][:, :: random.choice([-1, 1])]
        return Wear(*np.rot90(part, random.randint(4), (1, 2)).copy())
