"""Soft strokes that copy from elsewhere in the picture. Points are (x, y), from pixel edges."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple, TypeVar

import numpy as np

from inpaint_app.core.finishing.membrane import beside, membrane
from inpaint_app.core.imaging.pixels import quantise
from inpaint_app.core.imaging.sampling import with_channels
from inpaint_base.box import Box

Point = tuple[float, float]
Place = TypeVar("Place", float, np.ndarray)


class Source(NamedTuple):
    """The stroke's first point, `origin`, copies from `source`, and the rest keeps step."""

    origin: Point
    source: Point
    mirror_x: bool = False
    mirror_y: bool = False

    def at(self, x: float, y: float) -> Point:
        """Where a point copies from."""
        return self._along(0, x), self._along(1, y)

    def indices(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the columns that a box copies from."""
        rows = self._along(1, np.arange(box.top, box.bottom) + 0.5)
        columns = self._along(0, np.arange(box.left, box.right) + 0.5)
        return np.floor(rows).astype(np.intp), np.floor(columns).astype(np.intp)

    def _along(self, axis: int, place: Place) -> Place:
        # Whole pixels, since resampling would blur the grain.
        if (self.mirror_x, self.mirror_y)[axis]:
            return round(self.source[axis] + self.origin[axis]) - place
        return round(self.source[axis] - self.origin[axis]) + place


def dab_coverage(points: Sequence[Point], radius: float, hardness: float) -> tuple[Box, np.ndarray]:
    """How much a round brush covers each pixel along a path, from 0 to 1.

    The cover is whole out to `hardness` times the radius. The box may overhang the picture.
    """
    reach = radius + 0.5
    feather = max(reach - hardness * radius, 1.0)
    box = _around(points, reach)
    coverage = np.zeros(box.shape, np.float32)
    for start, end in pairwise(points if len(points) > 1 else [points[0]] * 2):
        part = _around((start, end), reach)
        y = np.arange(part.top, part.bottom, dtype=np.float32)[:, None] + float(0.5 - start[1])
        x = np.arange(part.left, part.right, dtype=np.float32) + float(0.5 - start[0])
        across, down = float(end[0] - start[0]), float(end[1] - start[1])
        square = max(across**2 + down**2, 1e-9)
        along = (x * (across / square) + y * (down / square)).clip(0, 1)
        distance = np.sqrt((x - along * across) ** 2 + (y - along * down) ** 2)
        ramp = ((reach - distance) / feather).clip(0, 1)
        covered = coverage[part.within(box)]
        np.maximum(covered, ramp * ramp * (3 - 2 * ramp), out=covered)
    return box, coverage


def blend(under: np.ndarray, over: np.ndarray, coverage: np.ndarray) -> np.ndarray:
    """`over` laid on `under`. Where the coverage is 0 or 1, the result is exactly one of them."""
    share = coverage if under.ndim == coverage.ndim else np.stack([coverage] * under.shape[-1], -1)
    mixed = under * (1 - share) + over * share
    if under.dtype.kind == "f":  # zero times infinity is not zero
        mixed = np.where(share == 0, under, np.where(share == 1, over, mixed))
    return quantise(mixed, under.dtype)


def clone(
    pixels: np.ndarray, box: Box, coverage: np.ndarray, source: Source, opacity: float = 1.0
) -> tuple[Box, np.ndarray]:
    """The stroke's part of the picture, with the source laid on it.

    The box that is returned leaves out what lies, or would copy from, outside the picture.
    """
    inside = _usable(box, source, pixels.shape)
    under = pixels[inside.slices]
    if inside.is_empty:
        return inside, under.copy()
    copied = _copied(pixels, inside, source)
    return inside, blend(under, copied, coverage[inside.within(box)] * opacity)


def heal(
    pixels: np.ndarray, box: Box, coverage: np.ndarray, source: Source, opacity: float = 1.0
) -> tuple[Box, np.ndarray]:
    """As `clone`, with the source's tone bent to meet the picture all round the stroke."""
    inside = _usable(box, source, pixels.shape)
    patch = pixels[inside.slices].copy()
    if inside.is_empty:
        return inside, patch
    window = _usable(inside.grown(1), source, pixels.shape)
    covered = np.zeros(window.shape, bool)
    covered[inside.within(window)] = coverage[inside.within(box)] > 0
    hole, rim = np.flatnonzero(covered), np.flatnonzero(beside(covered))
    target = with_channels(pixels[window.slices])
    copied, width = with_channels(_copied(pixels, window, source)), window.shape[1]
    rows, columns = np.divmod(hole, width)
    healed = copied[rows, columns].astype(np.float32)
    if len(rim):
        around = np.divmod(rim, width)
        mismatch = target[around].astype(np.float32) - copied[around]
        healed += membrane(hole, rim, np.nan_to_num(mismatch, posinf=0, neginf=0), width)
    rows, columns = rows + window.top, columns + window.left
    share = coverage[rows - box.top, columns - box.left] * opacity
    places = rows - inside.top, columns - inside.left
    with_channels(patch)[places] = blend(with_channels(patch)[places], healed, share)
    return inside, patch


def _copied(pixels: np.ndarray, box: Box, source: Source) -> np.ndarray:
    rows, columns = source.indices(box)
    copied = pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return copied[:: -1 if source.mirror_y else 1, :: -1 if source.mirror_x else 1]


def _around(points: Sequence[Point], reach: float) -> Box:
    x, y = zip(*points, strict=True)
    return Box(
        floor(min(y) - reach), floor(min(x) - reach), ceil(max(y) + reach), ceil(max(x) + reach)
    )


def _usable(box: Box, source: Source, shape: tuple[int, ...]) -> Box:
    """The part of a box that lies in the picture and copies from within it."""
    box = box.clipped(shape)
    rows, columns = (
        np.flatnonzero((indices >= 0) & (indices < size)).tolist()
        for indices, size in zip(source.indices(box), shape, strict=False)
    )
    if not rows or not columns:
        return Box(0, 0, 0, 0)
    return Box(rows[0], columns[0], rows[-1] + 1, columns[-1] + 1).shifted(box.top, box.left)
