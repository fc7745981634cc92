"""Pictures and layers at another size."""

from functools import partial
from math import ceil

import numpy as np

from inpaint_app.core.imaging.pixels import quantise
from inpaint_base.box import Box
from inpaint_base.threads import parallel_map

_BAND_PIXELS, _LEAST_ROWS = 2**19, 48  # a band fits in the cache; a thinner one is mostly margin
_WIDEST_FILTER = 3  # Lanczos's radius


def resized(values: np.ndarray, shape: tuple[int, ...], *, sharp: bool = False) -> np.ndarray:
    """A layer, or a stack of them along the last axis, at its own depth.

    The filter is bicubic, or if `sharp` Lanczos, which keeps more detail and rings more.
    """
    if values.shape[:2] == shape[:2]:
        return values
    if values.ndim == 3:
        each = partial(resized, shape=shape, sharp=sharp)
        return np.dstack(parallel_map(each, np.moveaxis(values, 2, 0)))
    from PIL import Image  # start-up does without it

    method = Image.Resampling.LANCZOS if sharp else Image.Resampling.BICUBIC
    result = np.empty(shape[:2], values.dtype if values.dtype.kind == "u" else np.float32)
    step = len(values) / shape[0]
    reach = ceil(_WIDEST_FILTER * max(step, 1)) + 1

    def resize(band: Box) -> None:
        top, bottom = band.top * step, min(band.bottom * step, len(values))
        first = max(int(top) - reach, 0)
        rows = np.ascontiguousarray(values[first : ceil(bottom) + reach], np.float32)
        source = 0, top - first, values.shape[1], bottom - first
        floats = np.asarray(Image.fromarray(rows).resize(band.shape[::-1], method, source))
        result[band.slices] = quantise(floats, result.dtype)

    bands = ceil(max(values.size, result.size) / _BAND_PIXELS)
    parallel_map(resize, Box.whole(shape).bands(max(ceil(shape[0] / bands), _LEAST_ROWS)))
    return result
