"""The finished picture: what the window shows and exports, and what a batch writes."""

import math
from dataclasses import replace

import numpy as np

from inpaint_app.core.document.document import Document
from inpaint_app.core.document.staging import update_steps
from inpaint_app.core.document.state import Mode
from inpaint_app.core.files import Picture, check_size, follow_geometry, stored_pixels
from inpaint_app.core.files.depth import at_depth
from inpaint_app.core.imaging.placement import Placement, placed_steps, sampled
from inpaint_app.core.imaging.resizing import resized
from inpaint_app.core.jobs.memory import require_memory
from inpaint_app.core.jobs.steps import Steps, finish
from inpaint_app.core.lab.observer import blanked
from inpaint_base.box import Box

_RESIZING_BYTES = 40  # for each new pixel: three float planes, and their copies


def render(document: Document) -> Picture:
    return finish(render_steps(document))


def render_steps(document: Document, longest_side: int | None = None) -> Steps[Picture]:
    """With the original's depth, alpha and metadata. In a thread, give it a snapshot.

    The canvas takes the same three steps, `staged`, `recolour` and `placement`, tile by tile.
    """
    yield from prepare_steps(document)
    adjustments, original = document.state.active_adjustments, document.picture
    pixels = at_depth(document.staged.whole(), original.pixels.dtype)
    placement = adjustments.placement(document.shape)
    shape = _sized(placement.shape, longest_side)
    whole, opacity = Box.whole(document.shape), document.opacity
    if document.state.mode is Mode.EXPERIMENT and document.blanks_holes:  # hide the truth there
        pixels = blanked(pixels, document.mask > document.retouched.all_fills())
    # Resampling would spread what the file holds under transparency, or out of range.
    replaced = np.broadcast_to(not placement.is_lossless or shape != placement.shape, whole.shape)
    # Recolouring comes first, on the scale and in the coordinates in which the canvas does it.
    pixels = stored_pixels(
        original,
        document.working.pixels,
        adjustments.recolour(pixels),
        replaced | opacity.fills(whole) if opacity else replaced,
    )
    pixels = yield from placed_steps(pixels, placement)
    alpha = (yield from placed_steps(opacity.read(whole), placement)) if opacity else None
    picture = Picture(pixels, alpha, original.metadata)
    if shape != placement.shape:
        check_size(shape[1], shape[0])
        require_memory(_RESIZING_BYTES * shape[0] * shape[1], f"resizing to {shape[1]}x{shape[0]}")
        picture = picture.mapped(lambda plane: resized(plane, shape, sharp=True))
        down, across = np.divide(shape, placement.shape)
        placement = placement.then(Placement.of(np.diag([across, down, 1]), shape))
    metadata = follow_geometry(original.metadata, placement.matrix, document.shape, shape)
    return replace(picture, metadata=metadata)


def miniature(document: Document, side: int) -> np.ndarray:
    """A quick sample of what the crop keeps, before its tone."""
    placement = document.state.active_adjustments.placement(document.shape)
    stride = math.ceil(max(placement.shape) / side)
    small = document.staged.read(Box.whole(document.shape), stride)
    enlarging = Placement.of(np.diag([stride, stride, 1]), document.shape)
    return sampled(small, enlarging.then(placement), side)


def prepare_steps(document: Document, *, with_stages: bool = True) -> Steps[None]:
    """Draw an experiment's noise and renew the stages, unless that has been done."""
    if document.awaits_noise and (held := document.degradation):
        document.set_degradation((yield from held.redrawn_steps(document.state.noise)))
    if with_stages:
        yield from update_steps(document)


def _sized(shape: tuple[int, int], longest_side: int | None) -> tuple[int, int]:
    scale = (longest_side or max(shape)) / max(shape)
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


def shortfall(document: Document) -> str | None:
    """Why the rendered picture is not what a run would give now, to be said before an export."""
    state = document.state
    if state.result and state.result.stopped:
        return "the run was stopped before it had finished"
    if (state.result or state.mode is Mode.RESTORE) and document.retouched.has_unfilled_marks():
        return "some of what is marked has not been repaired yet"
    if state.result and state.result.settings not in (None, document.run_settings):
        return "the solver's settings have changed since the run"
    return None
