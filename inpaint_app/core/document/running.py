"""A solver's run on a document, as the window and the batch both make it."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

import solvers
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.staged import Staged
from inpaint_app.core.document.state import Restoration
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.lab.observer import blanked
from inpaint_app.core.restoration.footprint import check_restore_fits
from inpaint_app.core.restoration.pipeline import Progress, RestoreSettings, restore_steps
from inpaint_base.box import Box


@dataclass(frozen=True, eq=False)
class RunInput:
    """Everything that a run needs, safe to read from any thread."""

    source: TiledImage
    missing: np.ndarray
    reference: np.ndarray | None
    settings: RestoreSettings
    staged: Staged | None = None  # the source with the stages before the fill, if it has any

    @classmethod
    def of(cls, document: Document) -> RunInput:
        reference = held.reference if (held := document.degradation) else None
        source, staged = document.source, document.for_repair(document.source)
        settings = document.run_settings
        return cls(
            source, document.mask.copy(), reference, settings, None if staged.is_plain else staged
        )

    @property
    def has_work(self) -> bool:
        return self.settings.denoise or bool(self.missing.any())

    def steps(self, *, previews: bool) -> Generator[Progress, None, Progress | None]:
        pixels = self.staged.whole() if self.staged else np.asarray(self.source)
        check_restore_fits(pixels, self.settings, self.missing)
        if self.reference is not None:  # or the truth in the holes would be shown and scored
            pixels = blanked(pixels, self.missing)
        return restore_steps(pixels, self.missing, self.settings, previews=previews)

    def compacted(self, image: TiledImage) -> TiledImage:
        """The run's picture, holding only the tiles that it changed. A history can keep more."""
        if self.settings.denoise:
            return TiledImage(np.asarray(image))
        return self.source.written(Region(Box.whole(image.shape), self.missing), image)

    def result(self, pixels: TiledImage, remark: str = "", *, stopped: bool = False) -> Restoration:
        label = solvers.METHODS[self.settings.solver].label + remark
        filled = TiledImage(self.missing)
        if stopped and self.staged:
            pixels = self.compacted(pixels)
        if not stopped:  # Stop must answer at once
            filled = TiledImage.empty_mask(pixels.shape).with_tiles_of(self.missing, self.missing)
        return Restoration(pixels, filled, label, self.settings, stopped)
