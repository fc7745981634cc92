"""A picture whose versions share every tile that an edit did not touch."""

from __future__ import annotations

import weakref
from collections.abc import Iterator, Mapping
from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike

from inpaint_app.core.imaging.region import Region
from inpaint_base.box import Box

_TILE = 128
_Corner = tuple[int, int]


class Readable(Protocol):
    """A picture that can give any part of itself without assembling the rest."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def read(self, box: Box, stride: int = 1) -> np.ndarray: ...


class TiledImage:
    """An array, and tiles that replace parts of it.

    It never changes: writing gives a new one. So undo only swaps references, and a thread may read
    one while editing goes on. `np.asarray` assembles it, which on a large scan belongs in a thread.
    """

    def __init__(self, base: np.ndarray, tiles: Mapping[_Corner, np.ndarray] | None = None) -> None:
        self.shape, self.dtype = base.shape, base.dtype
        self._base, self._tiles = base, tiles or {}
        self._assembled: weakref.ref[np.ndarray] | None = None

    @classmethod
    def empty_mask(cls, shape: tuple[int, ...]) -> TiledImage:
        return cls(np.broadcast_to(False, shape[:2]))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        pixels = self._assembled() if self._assembled else None
        if pixels is None:
            pixels = self.read(Box.whole(self.shape))
            self._assembled = weakref.ref(pixels)  # or the history would hold every version whole
        return np.array(pixels, dtype, copy=copy)

    def __getitem__(self, index: tuple[slice, slice]) -> np.ndarray:
        (top, bottom, _), (left, right, _) = map(slice.indices, index, self.shape)
        return self.read(Box(top, left, bottom, right))

    def read(self, box: Box, stride: int = 1) -> np.ndarray:
        """Every `stride`th row and column of a box within the picture. It may be a view."""
        is_whole = box == Box.whole(self.shape)
        pixels = every(stride, self._base if is_whole else self._base[box.slices])
        corners = [corner for corner in _corners(box) if corner in self._tiles]
        if corners and np.may_share_memory(pixels, self._base):
            pixels = pixels.copy()
        for top, left in corners:
            row, column = (max(-(-gap // stride), 0) for gap in (top - box.top, left - box.left))
            rows = slice(box.top + row * stride - top, box.bottom - top)
            columns = slice(box.left + column * stride - left, box.right - left)
            part = every(stride, self._tiles[top, left][rows, columns])
            pixels[row : row + part.shape[0], column : column + part.shape[1]] = part
        return pixels

    def written(self, region: Region, values: np.ndarray | TiledImage | bool) -> TiledImage:
        """With `values`, which cover the region's box, in place of the region's pixels."""
        tiles = dict(self._tiles)
        for corner in _corners(region.box):
            square = self._square(corner)
            part = square.intersection(region.box)
            chosen = region.pixels[part.within(region.box)]
            if chosen.any():
                tile = tiles[corner] = tiles.get(corner, self._base[square.slices]).copy()
                new = values if isinstance(values, bool) else values[part.within(region.box)]
                if not (is_full := bool(chosen.all())) and tile.ndim == 3:
                    chosen = np.stack([chosen] * tile.shape[2], axis=-1)
                np.copyto(tile[part.within(square)], new, where=is_full or chosen)
        return TiledImage(self._base, tiles)

    def with_tiles_of(self, pixels: np.ndarray, changed: np.ndarray) -> TiledImage:
        """Equal to `pixels`, which differ from this picture only where `changed` is True."""
        squares = map(self._square, _corners(Box.whole(self.shape)))
        new = {box[:2]: pixels[box.slices].copy() for box in squares if changed[box.slices].any()}
        return TiledImage(self._base, {**self._tiles, **new})

    def differences(self, other: TiledImage) -> tuple[Box, ...]:
        """Boxes outside which the two are known to be equal."""
        if other is self:
            return ()
        if other._base is not self._base:
            return (Box.whole(self.shape),)
        ours, theirs = self._tiles, other._tiles
        return tuple(
            self._square(corner)
            for corner in ours.keys() | theirs.keys()
            if ours.get(corner) is not theirs.get(corner)
        )

    def buffers(self) -> list[np.ndarray]:
        """The arrays that it keeps alive."""
        is_constant = not any(self._base.strides)
        return [*([] if is_constant else [self._base]), *self._tiles.values()]

    def _square(self, corner: _Corner) -> Box:
        top, left = corner
        return Box(top, left, min(top + _TILE, self.shape[0]), min(left + _TILE, self.shape[1]))


def every(stride: int, pixels: np.ndarray) -> np.ndarray:
    """Every `stride`th row and column."""
    if stride == 1:
        return pixels
    if pixels.ndim == 3 and pixels.strides[2] == pixels.itemsize:
        # Moving whole pixels is several times as fast as moving their channels.
        whole = pixels.view(f"V{pixels.shape[2] * pixels.itemsize}")
        return whole[::stride, ::stride].copy().view(pixels.dtype)
    return pixels[::stride, ::stride]


def _corners(box: Box) -> Iterator[_Corner]:
    if not box.is_empty:
        for top in range(box.top // _TILE * _TILE, box.bottom, _TILE):
            for left in range(box.left // _TILE * _TILE, box.right, _TILE):
                yield top, left
