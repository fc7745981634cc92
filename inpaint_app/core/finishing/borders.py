"""A small copy of the photo itself: no lid, no border, no marked damage."""

from math import ceil

import numpy as np

from inpaint_app.core.finishing.membrane import beside
from inpaint_app.core.imaging.perspective import Perspective, is_a_view
from inpaint_app.core.imaging.placement import sampled
from inpaint_app.core.imaging.sampling import luma, reduced, reduced_mask
from inpaint_app.core.prints.search import find_outlines

_SIDE = 512
_WIDEST_BORDER = 0.25  # of the side
_MARGIN = 0.03  # of the side; more leaves out a wider frame and rounder corners
# A border's lines vary by less than this, and it ends in a step of this height over this many
# pixels, along this share of its length. Looser values take a sky or a wall for one.
_PLAIN, _STEP, _STEP_WIDTH, _MOSTLY = 0.05, 0.06, 6, 0.6
_LID_CONTRAST = 0.7  # the range of levels that the search for a print expects


def photo_sample(pixels: np.ndarray, ignored: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Colours from 0 to 1 with an axis of channels, and which of them belong to the photo."""
    factor = ceil(max(pixels.shape[:2]) / _SIDE)
    colours = reduced(pixels, factor, taps=2)
    usable: np.ndarray = np.ones(colours.shape[:2], bool)
    if ignored is not None:  # a scratch's glow reaches past its marks
        marked = reduced_mask(ignored, factor)
        usable = ~(marked | beside(marked))
    # In a picture with little contrast left, any wall would pass for a plain lid.
    low, high = np.quantile(colours[::4, ::4], (0.01, 0.99), axis=(0, 1))
    gain = max(_LID_CONTRAST / max((high - low).max(), 0.01), 1)
    prints = find_outlines(colours if gain == 1 else (colours - low) * np.float32(gain), np.ones(2))
    if views := [Perspective.of(each, usable.shape) for each in prints or () if is_a_view(each)]:
        largest = max(views, key=lambda view: view.width * view.height).placement
        colours, usable = (sampled(each, largest, 2 * _SIDE) for each in (colours, usable))
    grey = luma(colours)
    rows, columns = (
        slice(_border(lines), len(lines) - _border(lines[::-1])) for lines in (grey, grey.T)
    )
    colours, usable = colours[rows, columns], usable[rows, columns]
    # Corners are rounded or torn more often than not.
    down, across = (((np.arange(size) + 0.5) * 2 / size - 1) ** 6 for size in usable.shape)
    return colours, usable & (down[:, None] + across < (1 - 2 * _MARGIN) ** 6)


def _border(lines: np.ndarray) -> int:
    """How many of the first lines are a border: plain, and unlike a sky ending in a clean step."""
    lines = lines[: int(_WIDEST_BORDER * len(lines)), lines.shape[1] // 8 :]
    lines = lines[:, : lines.shape[1] * 6 // 7]
    gap = _STEP_WIDTH
    if len(lines) <= gap or not lines.size:
        return 0
    low, high = np.quantile(lines, (0.1, 0.9), axis=1)
    plain = high - low < _PLAIN
    steps = (np.abs(lines[gap:] - lines[:-gap]) > _STEP).mean(axis=1) > _MOSTLY
    plain_so_far = np.cumsum(plain) > _MOSTLY * np.arange(len(lines))
    ends = np.flatnonzero(steps & (plain & plain_so_far)[:-gap])
    return int(ends[-1]) + gap // 2 if ends.size else 0
