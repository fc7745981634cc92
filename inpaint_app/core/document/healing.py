"""Repair of one marked stroke, from its surroundings alone."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from inpaint_app.core.document.document import Document, Step
from inpaint_app.core.document.running import RunInput
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_base.box import Box

_LEAST_MARGIN = 64


class StrokeFill:
    """Made and applied where the document is edited; `steps` may run in a thread between."""

    def __init__(self, document: Document, stroke: Region) -> None:
        self._document, self._state = document, document.state
        self._stroke = stroke.clipped(document.shape)
        self._marked = self._still_marked()
        box, retouched = _surroundings(self._stroke.box, document.mask), document.retouched
        self._chosen = Region(box, Region(self._stroke.box, self._marked).within(box))
        # Other marks nearby are ignored, not repaired.
        missing = self._chosen.pixels | (document.mask[box.slices] > retouched.fills(box))
        settings = replace(document.settings, denoise=False)
        pixels = document.for_repair(retouched).read(box)
        self._run = RunInput(TiledImage(pixels), missing, None, settings)

    @property
    def has_work(self) -> bool:
        return bool(self._marked.any())

    def steps(self) -> Generator[None, None, np.ndarray]:
        restored = self._run.source
        with closing(self._run.steps(previews=False)) as run:
            for progress in run:
                restored = progress.image
                yield
        return np.asarray(restored)

    def apply(self, restored: np.ndarray, step: Step) -> bool:
        """False if the picture or the stroke's marks have changed in the meantime."""
        state, chosen = self._document.state, self._chosen
        same = state.kept is self._state.kept and state.result is self._state.result
        if not (same and np.array_equal(self._still_marked(), self._marked)):
            return False
        self._document.paint(step, chosen, restored, covered=chosen.pixels)
        return True

    def _still_marked(self) -> np.ndarray:
        return self._stroke.pixels & self._document.mask[self._stroke.box.slices]


def _surroundings(stroke: Box, mask: np.ndarray) -> Box:
    """What a stroke is filled from. It holds unmarked pixels if any exist."""
    box = stroke.grown(max(_LEAST_MARGIN, min(stroke.shape))).clipped(mask.shape)
    return Box.whole(mask.shape) if mask[box.slices].all() else box
