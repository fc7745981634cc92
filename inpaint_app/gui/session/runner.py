"""Runs a solver on a document in the background, and shows its steps."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

import solvers
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.running import RunInput
from inpaint_app.core.document.state import Restoration
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.restoration.pipeline import DEFAULT_SOLVER, Progress
from inpaint_app.gui.background.warm_up import WarmUp
from inpaint_app.gui.background.worker import Worker
from inpaint_app.gui.session.scene import Scene
from inpaint_app.gui.widgets.messages import sentence
from inpaint_base.box import Box

_LEAST_PACE, _LONGEST_PACE = 30, 150  # milliseconds between previews; more on a larger picture

Measure = Callable[[Progress], Any]
Prepare = Callable[[RunInput], Measure | None]
Receive = Callable[[Any], object]


class _Preview(NamedTuple):
    """A step without the solver's state, which would pile up in the queue."""

    image: TiledImage
    changed: tuple[Box, ...]
    step: solvers.Step
    measured: list[tuple[Receive, Any]]


class _Run(NamedTuple):
    document: Document
    given: RunInput
    then: Callable[[], object] | None


class Runner(QObject):
    started = Signal(object)  # the RunInput
    stepped = Signal(object)  # the solvers.Step on the screen; observers get every one
    ended = Signal()  # finished, stopped or failed
    said = Signal(str)
    notified = Signal(str)
    failed = Signal(str)

    def __init__(self, scene: Scene, parent: QObject) -> None:
        super().__init__(parent)
        self.warm_up = WarmUp(self)
        self._scene = scene
        self._observers: list[tuple[Prepare, Receive]] = []
        self._run: _Run | None = None
        self._latest: _Preview | None = None
        self._shown_step: solvers.Step | None = None
        self._unshown: set[Box] = set()
        self._pacer = QTimer(self, singleShot=True)
        self._pacer.timeout.connect(self._show_latest)
        self._worker = Worker(self)
        self._worker.yielded.connect(self._on_step)
        self._worker.finished.connect(self._on_finished)
        self._worker.failed.connect(self._on_failure)

    @property
    def running(self) -> bool:
        return self._run is not None

    def observe(self, prepare: Prepare, receive: Receive) -> None:
        """Watch every run. `prepare` returns a function that the worker calls after each step.

        What that returns goes to `receive`. Both arguments are called in the GUI thread.
        """
        self._observers.append((prepare, receive))

    def start(self, document: Document, then: Callable[[], object] | None = None) -> None:
        self.abandon()
        given = RunInput.of(document)
        if not given.has_work:
            self.notified.emit("Nothing is marked yet. Paint over the damage, then press Run.")
            return
        self._run = _Run(document, given, then)
        self.started.emit(given)
        prepared = [(prepare(given), receive) for prepare, receive in self._observers]
        observers = [(measure, receive) for measure, receive in prepared if measure]
        self._worker.start(partial(self._solve, given, observers))

    def stop(self) -> None:
        """End the run at once. How far it got becomes the result."""
        run, latest = self._run, self._latest
        if run and latest:
            self._worker.cancel()
            self._publish(run, run.given.result(latest.image, ", stopped early", stopped=True))
        elif run:
            self.said.emit("Stopped.")
        self.abandon()

    def abandon(self) -> None:
        if self._run:
            self._worker.cancel()
            self._pacer.stop()
            self._run = self._latest = None
            self._scene.set_live(None)
            self.ended.emit()

    def _solve(
        self, given: RunInput, observers: list[tuple[Measure, Receive]]
    ) -> Generator[_Preview | None, None, tuple[Restoration, list[str]]]:
        if given.settings.solver == DEFAULT_SOLVER:
            yield from self.warm_up.wait_steps()
        with closing(given.steps(previews=True)) as steps:
            for progress in steps:
                measured = [(receive, measure(progress)) for measure, receive in observers]
                yield _Preview(progress.image, progress.changed, progress.step, measured)
        rank = f", rank {progress.result.rank}" if progress.result.rank else ""
        remark = f"{rank}, {progress.step.seconds:.2f} s"
        warnings = [sentence(str(warning)) for warning in progress.result.warnings]
        return given.result(given.compacted(progress.image), remark), warnings

    def _on_step(self, preview: _Preview | None) -> None:
        if preview:
            self._latest = preview
            self._unshown.update(preview.changed)
            for receive, value in preview.measured:
                receive(value)
            if not self._pacer.isActive():
                self._show_latest()

    def _show_latest(self) -> None:
        """Showing every step would take a core from the solver."""
        if (preview := self._latest) and preview.step is not self._shown_step:
            changed, self._unshown, self._shown_step = tuple(self._unshown), set(), preview.step
            self._scene.set_live(preview.image, changed)
            self.stepped.emit(preview.step)
            if changed:
                samples = math.prod(preview.image.shape)
                self._pacer.start(min(_LEAST_PACE + samples // 500_000, _LONGEST_PACE))

    def _on_finished(self, ending: tuple[Restoration, list[str]]) -> None:
        result, warnings = ending
        if run := self._run:
            self._publish(run, result)
            self.abandon()
            if warnings:
                self.notified.emit(" ".join(warnings))
            if run.then:
                run.then()

    def _on_failure(self, text: str) -> None:
        self.abandon()
        self.failed.emit(text)

    def _publish(self, run: _Run, result: Restoration) -> None:
        run.document.set_result(result)
        if result.stopped:
            self.said.emit("Stopped. Run again to finish the repair.")
        elif run.given.reference is None:
            self.said.emit("Hold O to see it before. Export it, or go on marking.")
