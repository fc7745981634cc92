"""Arrays drawn as cached tiles, so that a frame's cost follows the screen and not the picture."""

import math
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from time import perf_counter
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from inpaint_app.core.imaging.region import Region, squares
from inpaint_app.core.imaging.sampling import reduced_mask
from inpaint_app.core.imaging.tiled import Readable, TiledImage, every
from inpaint_app.core.operations.table import Adjustments
from inpaint_app.gui.widgets.qimages import display_image, scale_of, tinted
from inpaint_base.box import Box

_TILE_SIZE = 256
_CACHED_TILES = 768
_OVERVIEW_SIZE = 256
_DRAFT_STEP = 3


def rect_of(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.shape[1], box.shape[0])


class _Tile(NamedTuple):
    box: Box
    step: int  # picture pixels to one of the tile's, a power of two


class _Samples(NamedTuple):
    pixels: np.ndarray
    alpha: np.ndarray | None
    coloured: bool = False

    def thinned(self, stride: int) -> "_Samples":
        alpha = None if self.alpha is None else every(stride, self.alpha).copy()
        return _Samples(np.ascontiguousarray(every(stride, self.pixels)), alpha)


class _Layer:
    def __init__(self) -> None:
        self._images: OrderedDict[_Tile, QImage | None] = OrderedDict()
        self._stale: set[_Tile] = set()
        self._shape: tuple[int, ...] = (0, 0)

    def clear(self) -> None:
        self._images.clear()
        self._stale.clear()

    def invalidate(self, boxes: Iterable[Box] | None = None) -> None:
        if boxes is None:
            self._stale.update(self._images)
            return
        steps = {tile.step for tile in self._images}
        for box in boxes:
            for step in steps:
                self._stale.update(self._tiles(box, step))

    def _tiles(self, box: Box, step: int) -> Iterator[_Tile]:
        span = _TILE_SIZE * step
        aligned = Box(
            *(edge // span * span for edge in box[:2]),
            *(-(-edge // span) * span for edge in box[2:]),
        )
        return (_Tile(square, step) for square in squares(aligned.clipped(self._shape), span))

    def _visible(self, painter: QPainter) -> Iterator[_Tile]:
        area = painter.clipBoundingRect().toAlignedRect()
        step = 2 ** max(0, math.floor(-math.log2(scale_of(painter))))
        return self._tiles(Box(area.top(), area.left(), area.bottom() + 1, area.right() + 1), step)

    def _is_current(self, tile: _Tile) -> bool:
        return tile in self._images and tile not in self._stale

    def _store(self, tile: _Tile, image: QImage | None) -> None:
        self._stale.discard(tile)
        self._images[tile] = image
        if len(self._images) > _CACHED_TILES:
            self._images.popitem(last=False)

    def _draw(self, painter: QPainter, tile: _Tile) -> None:
        self._images.move_to_end(tile)
        if (image := self._images[tile]) is not None:
            painter.drawImage(rect_of(tile.box), image)


class PictureLayer(_Layer):
    """Tiles that miss a frame's deadline show their former content, or a coarse overview.

    A change of colouring redraws every tile at once from a small draft, and sharpens them later.
    """

    def __init__(self) -> None:
        super().__init__()
        self.image: Readable = TiledImage(np.zeros((1, 1), np.uint8))
        self._alpha: Readable | None = None
        self._profile: bytes | None = None
        self._colouring = Adjustments()
        self._overview: QImage | None = None
        self._drawn_at: dict[_Tile, float] = {}
        self._drafts: dict[_Tile, _Samples] = {}
        self._miscoloured: set[_Tile] = set()

    def show(
        self,
        image: Readable,
        alpha: Readable | None = None,
        profile: bytes | None = None,
        changed: Iterable[Box] | None = None,
    ) -> None:
        if image.shape[:2] != self._shape:
            self.clear()
        self.image, self._alpha, self._profile = image, alpha, profile
        self._shape, self._overview = image.shape[:2], None
        margin = self._colouring.margin
        self.invalidate(changed and [box.grown(margin) for box in changed])

    def set_colouring(self, colouring: Adjustments) -> None:
        self._colouring, self._overview = colouring, None
        self._miscoloured = set(self._images)
        self.invalidate()

    def clear(self) -> None:
        super().clear()
        self._drafts.clear()
        self._miscoloured.clear()

    def draw(self, painter: QPainter, deadline: float) -> QRectF:
        """Return the area that is still out of date."""
        # Oldest first: while a run keeps changing every tile, each still gets its turn.
        visible = sorted(self._visible(painter), key=lambda tile: self._drawn_at.get(tile, 0))
        unfinished, rendered = QRectF(), False
        for tile in self._miscoloured.intersection(visible, self._images):
            self._images[tile], rendered, deadline = self._displayed(self._drafts[tile]), True, 0
        self._miscoloured.difference_update(visible)
        for tile in visible:
            if not self._is_current(tile) and (not rendered or perf_counter() < deadline):
                self._store(tile, self._render(tile))
                self._drawn_at[tile], rendered = perf_counter(), True
            if tile in self._images:
                self._draw(painter, tile)
            else:
                self._draw_overview(painter, tile.box)
            if not self._is_current(tile):
                unfinished |= rect_of(tile.box)
        if len(self._drafts) > 2 * _CACHED_TILES:
            self._drafts = {tile: self._drafts[tile] for tile in self._images}
        return unfinished

    def _render(self, tile: _Tile) -> QImage:
        # Four samples to a pixel hide aliasing nearly as well as all of them would.
        stride = max(1, tile.step // 2)
        samples = self._sampled(tile.box, stride)
        self._drafts[tile] = samples.thinned(_DRAFT_STEP * tile.step // stride)
        if stride == 1 and (margin := self._colouring.margin):
            window = tile.box.grown(margin).clipped(self._shape)
            pixels = self._colouring.recolour(self.image.read(window))[tile.box.within(window)]
            samples = _Samples(np.ascontiguousarray(pixels), samples.alpha, coloured=True)
        image = self._displayed(samples)
        if tile.step == 1:
            return image
        height, width = (math.ceil(side / tile.step) for side in tile.box.shape)
        return image.scaled(
            width,
            height,
            Qt.AspectRatioMode.IgnoreAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )

    def _sampled(self, box: Box, stride: int) -> _Samples:
        alpha = None if self._alpha is None else self._alpha.read(box, stride)
        return _Samples(self.image.read(box, stride), alpha)

    def _displayed(self, samples: _Samples) -> QImage:
        pixels, alpha, coloured = samples
        pixels = pixels if coloured else self._colouring.recolour(pixels, thinned=True)
        return display_image(pixels, alpha, self._profile)

    def _draw_overview(self, painter: QPainter, box: Box) -> None:
        stride = math.ceil(max(self._shape) / _OVERVIEW_SIZE)
        if self._overview is None:
            self._overview = self._displayed(self._sampled(Box.whole(self._shape), stride))
        area = rect_of(box)
        painter.drawImage(
            area, self._overview, QRectF(area.topLeft() / stride, area.size() / stride)
        )


class MaskLayer(_Layer):
    """Zoomed out, a tile's pixel is marked if any under it is, so that a hair stays visible."""

    def __init__(self, colour: QColor) -> None:
        super().__init__()
        self.colour = colour
        self._region: Region | None = None
        self._repaired: TiledImage | None = None

    def set_repaired(self, repaired: TiledImage | None) -> None:
        """Marks that the result has filled are drawn faint, so that new ones stand out."""
        former, self._repaired = self._repaired, repaired
        self.invalidate(repaired.differences(former) if repaired and former else None)

    def set_colour(self, colour: QColor) -> None:
        self.colour = colour
        self.clear()

    def show(self, region: Region | None, shape: tuple[int, ...], changed: Box | None) -> None:
        same = region and self._region and region.pixels is self._region.pixels
        self._region, self._shape = region, shape
        if same and changed:
            self.invalidate([changed])
        else:
            self.clear()

    def draw(self, painter: QPainter) -> None:
        if self._region is None:
            return
        for tile in self._visible(painter):
            if not self._is_current(tile):
                self._store(tile, self._render(self._region.within(tile.box), tile))
            self._draw(painter, tile)

    def _render(self, marks: np.ndarray, tile: _Tile) -> QImage | None:
        if not marks.any():
            return None
        reduced = reduced_mask(marks, tile.step)
        if self._repaired is None:
            return tinted(reduced, self.colour)
        fresh = reduced_mask(marks > self._repaired.read(tile.box), tile.step)
        return tinted(fresh, self.colour, faint=reduced)
