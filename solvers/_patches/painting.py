"""The estimate: the data, untouched, under layers of solved tiles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers._patches.colour import Basis
from solvers._patches.tiles import Tile
from solvers._result import Block

_PIXELS_PER_BLOCK = 2**20


@dataclass(frozen=True)
class Layer:
    """A tile's values, kept as the solver has them and converted when they are read."""

    tile: Tile  # in the pixels of the picture reduced by 2**level
    level: int
    planes: np.ndarray
    basis: Basis
    known: np.ndarray | None  # the whole picture's pixels that the layer leaves alone
    weights: np.ndarray | None = None  # (1 or channels, rows, columns)

    @cached_property
    def extent(self) -> Tile:
        return self.tile.scaled(2**self.level)

    def values(self, part: Tile) -> np.ndarray:
        """(channels, rows, columns) on the data's scale, for a part of `tile`."""
        return self.basis.to_data(self.planes[:, *part.within(self.tile)])

    def enlarged(self, part: Tile) -> np.ndarray:
        """The same for a part of `extent`."""
        factor = 2**self.level
        reduced = part.reduced(factor)
        values = self.values(reduced)
        if factor > 1:
            values = values.repeat(factor, axis=1).repeat(factor, axis=2)
        return values[:, *part.within(reduced.scaled(factor))]

    def compact(self) -> "Layer":
        """Without the margins, which a view keeps alive."""
        weights = None if self.weights is None else np.rint(self.weights * 255).astype(np.uint8)
        return replace(self, planes=self.planes.copy(), weights=weights)


@dataclass(frozen=True)
class Painting:
    """Immutable, so that the result of any step stays valid. Holes not yet reached read as 0."""

    data: np.ndarray
    observed: np.ndarray
    layers: tuple[Layer, ...] = ()
    changed: Tile | None = None

    factors = None

    @property
    def whole(self) -> Tile:
        return Tile(0, 0, *self.observed.shape)

    def with_layer(self, layer: Layer) -> "Painting":
        changed = layer.extent.clipped(self.whole)
        return replace(self, layers=(*self.layers, layer), changed=changed)

    def read(self, tile: Tile, dtype: type = np.float32) -> np.ndarray:
        """A new (rows, columns, channels) array."""
        with np.errstate(over="ignore", invalid="ignore"):  # anything may lie under the mask
            pixels = np.array(np.atleast_3d(self.data[tile.slices]), dtype, order="C")
        places = np.flatnonzero(~self.observed[tile.slices])
        pixels.reshape(-1, pixels.shape[2])[places] = 0
        for layer in self._visible(tile):
            part = tile.clipped(layer.extent)
            place = part.within(tile)
            for channel, plane in enumerate(layer.enlarged(part)):
                target = pixels[*place, channel]
                if layer.known is None:
                    target[...] = plane
                else:
                    target[...] = np.where(layer.known[part.slices], target, plane)
        return pixels

    def _visible(self, tile: Tile) -> list[Layer]:
        layers: list[Layer] = []
        for layer in reversed(self.layers):
            if layer.extent.meets(tile):
                hidden = layer.known is not None and any(
                    tile.clipped(above.extent) == tile for above in layers[:1]
                )
                if not hidden:
                    layers.append(layer)
        return layers[::-1]

    def _blocks(self, tile: Tile) -> Iterator[Block]:
        dtype = np.float64 if self.data.dtype == np.float64 else np.float32
        for band in tile.bands(max(_PIXELS_PER_BLOCK // tile.shape[1], 1)):
            yield band.slices, self.read(band, dtype).reshape(*band.shape, *self.data.shape[2:])

    def changes(self) -> Iterator[Block]:
        return iter(()) if self.changed is None else self._blocks(self.changed)

    def dense(self) -> np.ndarray:
        picture = np.empty(self.data.shape, "f8" if self.data.dtype == np.float64 else "f4")
        for index, values in self._blocks(self.whole):
            picture[index] = values
        return picture

    def entries(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        return np.asarray(self.dense()[rows, cols])

    def weights(self) -> np.ndarray:
        weights = np.ones(np.atleast_3d(self.data).shape, np.float32)
        for layer in self.layers:
            if layer.weights is not None:
                full = 255 if layer.weights.dtype == np.uint8 else 1
                weights[layer.tile.slices] = np.moveaxis(layer.weights, 0, 2) / np.float32(full)
        weights[~self.observed] = 0
        return weights.reshape(self.data.shape)
