"""What the canvas should show of a document."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from inpaint_app.core.document.change import Change
from inpaint_app.core.document.document import Document, Mask
from inpaint_app.core.document.state import Mode, Restoration
from inpaint_app.core.imaging.placement import Placement
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import Readable, TiledImage
from inpaint_app.core.operations.table import Adjustments
from inpaint_base.box import Box
from solvers import METHODS


class Scene(QObject):
    """The mask steps aside when a result appears, and returns when it is edited."""

    picture_changed = Signal(object)  # the boxes that differ, or None for everything
    preview_changed = Signal(object)  # the box that differs, or None for everything
    mask_shown_changed = Signal(bool)
    placement_changed = Signal()
    colouring_changed = Signal()
    rival_changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.view: np.ndarray | None = None
        self.rival: Restoration | None = None  # an earlier result on the same damage
        self._view_name = ""
        self.preview: Region | None = None
        self.mask_shown = True
        self.compares_last_pass = False
        self.placement = Placement.identity(document.shape)
        self.colouring = Adjustments()
        self._framing: Placement | None = None
        self._live: TiledImage | None = None

    @property
    def picture(self) -> Readable:
        """A run in progress, or else the retouched picture with its stages."""
        return self._live or self._document.staged

    @property
    def before(self) -> TiledImage:
        document = self._document
        if document.state.mode is Mode.EXPERIMENT:
            return document.source
        return document.last_pass if self.compares_last_pass else document.original

    @property
    def before_name(self) -> str:
        restoring = self._document.state.mode is Mode.RESTORE
        return "Last pass" if self.compares_last_pass and restoring else "Before"

    @property
    def name(self) -> str:
        """Of what is shown. Beside a rival, that is the name of its solver."""
        result = self._document.state.result
        if self.view is not None:
            return self._view_name
        if self.rival and self._live:
            return METHODS[self._document.settings.solver].label
        return result.solver_label if self.rival and result else "After"

    def show_document(self, document: Document) -> None:
        self._document, self.view, self._live, self._framing = document, None, None, None
        self.show_preview(None)
        self.show_rival(None)
        self._adjust()
        self.show_mask(document.state.result is None)
        self.refresh()

    def follow(self, change: Change) -> None:
        if change.source or change.mask or not self._document.state.result:
            self.show_rival(None)
        if change.adjustments:
            self._adjust()
        if change.result:
            self.show_mask(self._document.state.result is None)
        elif change.mask:
            self.show_mask(True)
        if change.pixels or change.source or change.result:
            self.refresh(change.pixels)

    def refresh(self, boxes: tuple[Box, ...] | None = None) -> None:
        self.picture_changed.emit(boxes)

    def compare_with_last_pass(self, wanted: bool) -> None:
        self.compares_last_pass = wanted
        self.refresh(())

    def set_framing(self, placement: Placement | None) -> None:
        """Show this in place of the document's crop, as while that is being chosen."""
        self._framing = placement
        self._adjust()

    def show_rival(self, rival: Restoration | None) -> None:
        """Show this beside the picture, until the damage changes."""
        if rival is not self.rival:
            self.rival = rival
            self.rival_changed.emit()

    def show_view(self, pixels: np.ndarray | None, name: str = "") -> None:
        """Show this array, which may be a reduced copy, in place of the picture."""
        if pixels is not None or self.view is not None:
            self.view, self._view_name = pixels, name
            self.refresh()

    def set_live(self, image: TiledImage | None, changed: tuple[Box, ...] = ()) -> None:
        """Show a run's picture, which differs from its last one in those boxes."""
        was, self._live = self._live, image
        if (image is None) != (was is None):
            self.show_mask(image is None and self._document.state.result is None)
            self.refresh()
        elif changed and self.view is None:
            self.refresh(changed)

    def show_preview(self, mask: Mask | None, changed: Box | None = None) -> None:
        """Overlay pixels that are not part of the mask."""
        self.preview = None if mask is None else Region.of(mask)
        self.preview_changed.emit(changed)

    def show_mask(self, shown: bool) -> None:
        if shown != self.mask_shown:
            self.mask_shown = shown
            self.mask_shown_changed.emit(shown)

    def _adjust(self) -> None:
        adjustments = self._document.state.active_adjustments
        placement = self._framing or adjustments.placement(self._document.shape)
        if placement != self.placement:
            self.placement = placement
            self.placement_changed.emit()
        if (colouring := adjustments.colouring()) != self.colouring:
            self.colouring = colouring
            self.colouring_changed.emit()
