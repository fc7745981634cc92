"""The Mask menu: changes to the mask as a whole."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from inpaint_app.core.document.state import Mode
from inpaint_app.core.imaging.morphology import grown, shrunk
from inpaint_app.core.imaging.region import Region
from inpaint_app.gui.background.job_queue import Job
from inpaint_app.gui.detect.panel import DetectPanel
from inpaint_app.gui.menus.base import Menu
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.storage.exchange import Exchange
from inpaint_app.gui.tools.retouch import lift_stain

Operation = Callable[[np.ndarray], np.ndarray]


class MaskMenu(Menu):
    def __init__(
        self, session: Session, exchange: Exchange, detect: DetectPanel, window: QWidget
    ) -> None:
        super().__init__("&Mask", session, window)
        self._radius = 1
        self.add(
            "&Find damage",
            detect.find_damage,
            "Ctrl+D",
            icon_name="magnify-scan",
            tip="Propose dust, hairs and thin scratches",
        )
        self.add(
            "Find missed e&dges",
            detect.find_missed_edges,
            tip="Look for damage just outside the mask",
        )
        self.addSeparator()
        self.grow = self.add(
            "&Grow",
            lambda: self._change("Grow mask", partial(grown, radius=self._radius)),
            "Ctrl+G",
            icon_name="arrow-expand-all",
            tip="Widen the mask, to take in the rim of the damage",
        )
        self.shrink = self.add(
            "&Shrink",
            lambda: self._change("Shrink mask", partial(shrunk, radius=self._radius)),
            "Ctrl+Shift+G",
            icon_name="arrow-collapse-all",
            tip="Narrow the mask",
        )
        self.invert = self.add(
            "&Invert",
            partial(self._change, "Invert mask", np.logical_not),
            "Ctrl+I",
            icon_name="invert-colors",
            tip="Swap what is marked and what is not",
        )
        self.empty = self.add(
            "&Clear",
            partial(self._change, "Clear mask", np.zeros_like),
            "Ctrl+Shift+A",
            icon_name="delete-outline",
            tip="Unmark everything",
        )
        self.add(
            "&Lift as a stain",
            self._lift,
            icon_name="water-off-outline",
            tip="Divide a translucent stain out of what is marked, instead of filling that",
            when=lambda: session.has_picture and session.mode is Mode.RESTORE,
        )
        session.mode_changed.connect(self.refresh)
        self.addSeparator()
        self.load = self.add(
            "Load &mask…",
            exchange.import_mask,
            "Ctrl+M",
            icon_name="tray-arrow-down",
            tip="Replace the mask with one from a file, in which white is the damage",
        )
        self.add("Load a &black-on-white mask…", partial(exchange.import_mask, invert=True))
        self.store = self.add(
            "Sa&ve mask…",
            exchange.export_mask,
            "Ctrl+Shift+M",
            icon_name="tray-arrow-up",
            tip="Write the mask, white on black",
        )

    def set_radius(self, pixels: int) -> None:
        self._radius = pixels

    def _lift(self) -> None:
        document = self._session.document
        unfilled = Region.of(document.mask > document.retouched.all_fills())
        if unfilled.box.is_empty:
            self._session.notify("Mark the stain first, with a little of the picture around it.")
        else:
            lift_stain(self._session, unfilled, unmark=True)

    def _change(self, label: str, operation: Operation) -> None:
        session = self._session

        def prepare() -> Job:
            return partial(_difference, session.mask.copy(), operation)

        def apply(difference: tuple[np.ndarray, np.ndarray]) -> None:
            # Not a replacement, which would lose what was painted in the meantime.
            edit = session.document.mark(difference[0], label)
            session.document.mark(difference[1], edit, erase=True)

        session.mask_jobs.add_late(prepare, apply)


def _difference(mask: np.ndarray, operation: Operation) -> tuple[np.ndarray, np.ndarray]:
    """What the operation adds, and what it takes away."""
    changed = operation(mask)
    return changed > mask, changed < mask
