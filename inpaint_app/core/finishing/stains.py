"""Lifts translucent stains from under a loose mask, and changes no pixel outside it."""

from math import ceil, sqrt

import numpy as np
from PIL import Image

from inpaint_app.core.finishing.borders import photo_sample
from inpaint_app.core.finishing.membrane import beside, membrane
from inpaint_app.core.finishing.tint import Tint, is_monochrome
from inpaint_app.core.imaging.pixels import from_unit, to_unit, unit_colours
from inpaint_app.core.imaging.region import Region, squares
from inpaint_app.core.imaging.sampling import reduced, reduced_mask, with_channels
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Steps, finish
from inpaint_base.box import Box

_GRID_PIXELS = 24_000  # under the mask; the box around it may hold five times as many
_GRID_MARGIN = 8
_LEAST_PIXELS = 20  # fewer cannot hold a rim
_TILE_SIZE = 384
_FLARE = 0.01  # added to levels, so that black has a finite density


def lift_stains(pixels: np.ndarray, mask: np.ndarray | Region) -> np.ndarray:
    box, patch = finish(lift_stains_steps(pixels, mask))
    lifted = pixels.copy()
    lifted[box.slices] = patch
    return lifted


def lift_stains_steps(
    pixels: np.ndarray, mask: np.ndarray | Region
) -> Steps[tuple[Box, np.ndarray]]:
    """The box around the mask, and the picture there. Each part of the mask is one stain."""
    from scipy import ndimage

    if not isinstance(mask, Region):
        if mask.shape != pixels.shape[:2]:
            sizes = ["x".join(map(str, shape[::-1])) for shape in (mask.shape, pixels.shape[:2])]
            raise InpaintError(f"the stain mask is {sizes[0]}, but the picture is {sizes[1]}")
        mask = mask.astype(bool, copy=False)
    marked = Region.of(mask).clipped(pixels.shape)
    patch = pixels[marked.box.slices].copy()
    if not marked.pixels.any():
        return marked.box, patch
    tint = _own_tint(pixels, marked)
    labels, _ = ndimage.label(marked.pixels, np.ones((3, 3)))
    done, total = 0, int(np.count_nonzero(marked.pixels))
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        box = Box(rows.start, columns.start, rows.stop, columns.stop)
        part = Region(box.shifted(*marked.box[:2]), labels[box.slices] == label)
        yield done / total
        lift = _Lift(pixels, part, tint)
        for tile in squares(part.box, _TILE_SIZE):
            chosen = part.within(tile)
            if chosen.any():
                with_channels(patch)[tile.within(marked.box)][chosen] = lift.of(tile)[chosen]
                done += int(np.count_nonzero(chosen))
                yield done / total
    return marked.box, patch


def _own_tint(pixels: np.ndarray, marked: Region) -> Tint | None:
    """Of a monochrome print that was scanned in colour."""
    if pixels.ndim == 2:
        return None
    colours, usable = photo_sample(pixels, marked.within(Box.whole(pixels.shape)))
    if usable.mean() < 0.05:
        colours, usable = photo_sample(pixels, None)
    if usable.any() and is_monochrome(colours, usable, lenient=True):
        return Tint(colours[usable], certain=is_monochrome(colours, usable))
    return None


class _Lift:
    """One stain, estimated on a small grid and divided out at full size."""

    def __init__(self, pixels: np.ndarray, part: Region, tint: Tint | None) -> None:
        from inpaint_app.core.finishing.stain_model import separate  # SciPy is slow to load

        area = int(np.count_nonzero(part.pixels))
        self._pixels, self._tint = with_channels(pixels), tint
        self._factor = factor = ceil(sqrt(max(area, part.box.area / 5) / _GRID_PIXELS))
        self._window = part.box.grown(_GRID_MARGIN * factor).clipped(pixels.shape)
        colours = reduced(pixels[self._window.slices], factor, taps=4)
        mask = reduced_mask(part.within(self._window), factor)
        self._density = _density(colours)
        self._stain = stain = None
        if area >= _LEAST_PIXELS:
            self._stain = stain = separate(self._density, mask)
        if stain is not None:
            colours = _divided(colours, stain.amount[..., None] * stain.colour)
        self._retinted = 0.0
        if tint is not None:
            # A mask over nearly everything leaves nothing to compare with.
            everything = area > 0.6 * pixels.shape[0] * pixels.shape[1]
            self._retinted = 1.0 if everything else tint.discoloured(colours[mask])
            self._channel = tint.clearest_channel(colours[mask])
            self._drift = _drift(colours - tint.of(colours, self._channel), mask)

    def of(self, tile: Box) -> np.ndarray:
        """A tile of the picture without the stain. Only what lies under the mask is meant."""
        given = self._pixels[tile.slices]
        lifted = colours = unit_colours(given)
        if self._stain is not None:
            amount = self._amount(self._stain.amount, self._stain.sharpening, tile)
            lifted = _divided(colours, amount * self._stain.colour.astype(np.float32))
        if self._tint is not None and self._retinted:
            own = self._tint.of(lifted, self._channel) + self._enlarged(self._drift, tile)
            lifted = lifted + self._retinted * (own - lifted)
        beyond = to_unit(given) - colours  # what a float picture holds outside 0 to 1
        return from_unit(lifted.clip(0, 1) + beyond, given.dtype)

    def _amount(self, coarse: np.ndarray, sharpening: np.ndarray, tile: Box) -> np.ndarray:
        from scipy import ndimage

        amount = self._enlarged(coarse[..., None], tile)
        cells = self._in_window(tile).reduced(self._factor)
        if self._factor == 1 or np.abs(sharpening[cells.slices]).max() < 0.01:
            return amount
        # A tide line can be finer than the grid. The blur keeps the grain out of it.
        around = tile.grown(self._factor).intersection(self._window)
        fine = _density(unit_colours(self._pixels[around.slices]))
        fine -= self._enlarged(self._density, around)
        fine = (fine * self._enlarged(sharpening, around)).sum(axis=2, keepdims=True)
        fine = ndimage.gaussian_filter(fine, self._factor / 8, axes=(0, 1))
        return amount + fine[tile.within(around)]

    def _in_window(self, tile: Box) -> Box:
        return tile.shifted(-self._window.top, -self._window.left)

    def _enlarged(self, field: np.ndarray, tile: Box) -> np.ndarray:
        """A field of the grid, over a tile of the picture."""
        top, left, bottom, right = (side / self._factor for side in self._in_window(tile))
        size, place = tile.shape[::-1], (left, top, right, bottom)
        planes = map(Image.fromarray, np.moveaxis(field, 2, 0).astype(np.float32))
        enlarged = (plane.resize(size, Image.Resampling.BICUBIC, place) for plane in planes)
        return np.dstack([np.asarray(plane) for plane in enlarged])


def _density(colours: np.ndarray) -> np.ndarray:
    return -np.log(colours + _FLARE)


def _divided(colours: np.ndarray, density: np.ndarray) -> np.ndarray:
    return (colours + _FLARE) * np.exp(density) - _FLARE


def _drift(strays: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """How the print strays from its tint around the mask, carried a short way in: no seam."""
    from scipy import ndimage

    drift = np.where(mask[..., None], 0, strays)
    if (rim := beside(mask)).any():
        depth = ndimage.distance_transform_edt(mask)[mask]
        within = membrane(np.flatnonzero(mask), np.flatnonzero(rim), drift[rim], mask.shape[1])
        drift[mask] = within * np.exp(-np.square(depth / (3 + 0.3 * depth.max())))[:, None]
    return drift
