"""The places that Auto restore left in doubt, and fills that the user takes back."""

import math
from itertools import product

import numpy as np

from inpaint_app.core.document.document import Document
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.sampling import reduced_mask
from inpaint_base.box import Box

_GRID = 900  # marks are told apart on a grid of about this side, to be quick on any scan
TAKE_BACK = "Take back a fill"
_GAP = 6  # cells between a doubt and its outline, so that the line hides nothing
_SETTLED = 0.5  # a doubt is answered once this share of it is marked, repaired or spared


def places_of(mask: np.ndarray) -> tuple[Region, ...]:
    """Its marks. Those that nearly touch are one place."""
    if not mask.any():
        return ()
    from scipy import ndimage  # slow to import

    cell = _cell(mask.shape)
    labels, _ = ndimage.label(ndimage.maximum_filter(reduced_mask(mask, cell), 3))
    places = []
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        box = Box(rows.start, columns.start, rows.stop, columns.stop)
        box, near = _fine(Region(box, labels[box.slices] == number), cell).clipped(mask.shape)
        places.append(Region(box, near & mask[box.slices]))
    return tuple(places)


def open_doubts(document: Document) -> list[Region]:
    """Those that are not answered, and that the crop keeps some of."""
    state = document.state
    placement = state.adjustments.placement(document.shape)

    def is_kept(box: Box) -> bool:
        corners = placement.forward(list(product(box[1::2], box[::2])))
        return bool(
            (corners.max(axis=0) > 0).all() and (corners.min(axis=0) < placement.shape[::-1]).all()
        )

    def is_open(box: Box, pixels: np.ndarray) -> bool:
        settled = document.mask[box.slices] | state.spared.read(box) | state.kept_fills.read(box)
        return bool(settled[pixels].mean() < _SETTLED)

    return [place for place in state.doubts if is_kept(place.box) and is_open(*place)]


def outline_gap(shape: tuple[int, ...]) -> int:
    return _GAP * _cell(shape)


def outline_of(place: Region, shape: tuple[int, ...]) -> list[np.ndarray]:
    """Closed lines of points (x, y) around a place in a picture of this shape."""
    from scipy import ndimage  # slow to import
    from skimage.measure import find_contours

    cell, room = _cell(shape), _GAP + 1
    distances = ndimage.distance_transform_edt(~np.pad(reduced_mask(place.pixels, cell), room))
    loops = find_contours(distances, _GAP)
    return [((loop + 0.5 - room) * cell + place.box[:2])[:, ::-1] for loop in loops]


def nearest_fill(document: Document, around: Box) -> tuple[int, int] | None:
    """The row and column of the repaired pixel that is nearest to the middle of a box."""
    box = around.clipped(document.shape)
    places = np.argwhere(_fills(document, box)) + box[:2]
    if not len(places):
        return None
    middle = (np.add(around[:2], around[2:]) - 1) / 2
    row, column = places[np.square(places - middle).sum(axis=1).argmin()].tolist()
    return row, column


def fill_at(document: Document, row: int, column: int) -> Region:
    """The speck, or the branch of a crack, that holds a repaired pixel, with a halo around it."""
    from inpaint_app.core.detect.branches import branch_at  # loads SciPy

    cell = _cell(document.shape)
    grid = reduced_mask(_fills(document, Box.whole(document.shape)), cell)
    row, column = row // cell, column // cell
    grid[row, column] = True  # an earlier click may have taken it back already
    branch = Region.of(branch_at(grid, row, column))
    return _fine(branch, cell).clipped(document.shape)


def take_back(document: Document, fill: Region) -> None:
    """Bring back what was there, and keep Auto restore off it."""
    kept = Region(fill.box, fill.pixels & document.state.kept_fills.read(fill.box))
    original = document.original.read(fill.box)
    step = document.paint(TAKE_BACK, kept, original, covered=kept.pixels, original=True)
    document.spare(fill, step)


def _fills(document: Document, box: Box) -> np.ndarray:
    return document.retouched.fills(box) | document.state.kept_fills.read(box)


def _cell(shape: tuple[int, ...]) -> int:
    return math.ceil(max(shape) / _GRID)


def _fine(region: Region, cell: int) -> Region:
    box = Box(*(edge * cell for edge in region.box))
    return Region(box, region.pixels.repeat(cell, 0).repeat(cell, 1))
