"""The Run menu: the use, the run, and what becomes of its result."""

from functools import partial

from PySide6.QtWidgets import QWidget

from inpaint_app.core.editing.document import Use
from inpaint_app.gui.healer import Healer
from inpaint_app.gui.menus.base import Menu
from inpaint_app.gui.session import Session

USES = {
    Use.RESTORE: ("bandage", "The damage is real: there is no original to score against"),
    Use.EXPERIMENT: ("flask-outline", "The picture is clean: damage it, and score the recovery"),
}


class RunMenu(Menu):
    def __init__(self, session: Session, healer: Healer, window: QWidget) -> None:
        super().__init__("&Run", session, window)
        runner = session.runner
        self.run = self.add(
            "&Run",
            runner.start,
            "Ctrl+R",
            "F5",
            icon_name="play",
            tip="Repair everything that is marked",
            when=lambda: session.has_picture and not runner.running,
        )
        self.stop = self.add(
            "&Stop",
            runner.stop,
            "Esc",
            icon_name="stop",
            tip="Stop, and show how far it got",
            when=lambda: runner.running,
        )
        self.keep = self.add(
            "&Keep result",
            session.keep,
            "Ctrl+K",
            icon_name="check",
            tip="Make the result the picture, and start a new pass with an empty mask",
            when=lambda: session.result and session.use is Use.RESTORE and not runner.running,
        )
        self.heal = self.add(
            "&Heal as I paint",
            lambda: healer.set_enabled(self.heal.isChecked()),
            "Ctrl+Shift+H",
            icon_name="auto-fix",
            tip="Repair each stroke as soon as the button is released",
            when=lambda: session.has_picture and session.use is Use.RESTORE,
            checked=False,
        )
        self.addSeparator()
        self.uses = {
            use: self.add(
                use.capitalize(), partial(self._choose, use), icon_name=name, tip=tip, checked=False
            )
            for use, (name, tip) in USES.items()
        }
        for signal in (runner.started, runner.ended, session.result_changed, session.use_changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        super().refresh()
        for use, action in self.uses.items():
            action.setChecked(use is self._session.use)

    def _choose(self, use: Use) -> None:
        self._session.set_use(use)
        self.refresh()
