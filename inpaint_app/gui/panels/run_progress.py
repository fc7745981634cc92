"""How far a run has got, or what it gave."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

import solvers
from inpaint_app.core.document.render import shortfall
from inpaint_app.core.document.state import Mode
from inpaint_app.gui.session.healer import Healer
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.widgets.controls import OneLineHint, column, thin_bar

_NOTCHES = 1000
_PAUSE_MILLISECONDS = 100
_COMPILING = (
    "The solver is being compiled for this computer. That happens once, and can take a minute; "
    "your repair starts right after it."
)


class RunProgress(QWidget):
    def __init__(self, session: Session, healer: Healer) -> None:
        super().__init__()
        self._session, self._healer = session, healer
        self._warned = False
        self.bar, self.label = thin_bar("Progress"), OneLineHint()
        column(self.bar, self.label, on=self)
        runner = session.runner
        runner.stepped.connect(self._on_step)
        for signal in (runner.started, runner.ended, runner.warm_up.changed, healer.busy_changed):
            signal.connect(self._refresh)
        for signal in (session.noise_changed, session.searching_changed):
            signal.connect(self._refresh)
        session.mask_jobs.busy_changed.connect(self._refresh)
        # Comparing the mask with the run's in every frame of a stroke would slow that.
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._on_pause)
        session.mode_changed.connect(self._pause.start)
        for signal in (session.history_changed, session.source_changed, session.settings_changed):
            signal.connect(self._pause.start)

    def _on_pause(self) -> None:
        if not self._session.runner.running:
            self._refresh()

    def _on_step(self, step: solvers.Step) -> None:
        self._warn_of_compiling(False)
        self.bar.setMaximum(_NOTCHES)
        self.bar.setValue(round(step.progress * _NOTCHES))
        self.label.setText(f"{step.progress:.0%} after {step.seconds:.1f} s")

    def _refresh(self) -> None:
        session = self._session
        busy = session.runner.running or self._healer.busy
        compiling = session.runner.warm_up.compiling
        preparing = session.preparing or session.mask_jobs.busy
        self.bar.setMaximum(0 if busy or preparing else _NOTCHES)
        self.bar.setValue(0)
        if session.searching and not busy:
            self.label.setText(f"{session.searching}…")
        elif compiling:
            self.label.setText("Compiling the solver, this once…")
        elif busy:
            self.label.setText("Starting…" if session.runner.running else "Repairing…")
        elif preparing:
            self.label.setText("Preparing the damage…" if session.preparing else "Marking…")
        elif session.result and shortfall(session.document):
            self.label.setText("Not up to date: run again")
        elif session.result and session.mode is Mode.RESTORE:  # the solver's name says nothing here
            self.label.setText("Repaired")
        else:
            self.label.setText(session.result.label if session.result else "Ready")
        self._warn_of_compiling(busy and compiling)

    def _warn_of_compiling(self, waiting: bool) -> None:
        if waiting != self._warned:
            self._warned = waiting
            self._session.notify(_COMPILING if waiting else "")
