"""The live curves of a run, its views and its scores."""

import math
import threading
import time
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from inpaint_app.core.document.running import RunInput
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.steps import Steps
from inpaint_app.core.lab.metrics import psnr, ssim_steps
from inpaint_app.core.lab.observer import CurvePoint, RunObserver, blanked
from inpaint_app.core.lab.recording import Recording
from inpaint_app.core.lab.shootout import Entry
from inpaint_app.core.restoration.pipeline import Progress
from inpaint_app.gui.background.worker import Worker
from inpaint_app.gui.lab.curves import CurveChooser
from inpaint_app.gui.lab.plot import Plot
from inpaint_app.gui.lab.saving import Saver
from inpaint_app.gui.lab.view_chooser import ViewChooser
from inpaint_app.gui.session.runner import Measure
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.widgets.controls import column, heading, icon_button, row

_SLOW_STEP = 0.2  # seconds; the pauses shrink as the steps do, so that a long run still ends soon
_SLOW_ITERATIONS = 15
_NO_SCORES = "PSNR –    SSIM –"


class CurvesPanel(QWidget):
    """In an experiment, each solver's last curve stays until the damage changes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.runs: dict[str, list[CurvePoint]] = {}
        self._points: list[CurvePoint] = []
        self._recording: Recording | None = None
        self._baseline = math.nan
        self._mask_changed = False
        self._slowed = threading.Event()
        self._saver = Saver(session, self, session.say)
        self._scorer = Worker(self, finished=self._show_scores, failed=session.fail)
        self._baseline_scorer = Worker(self, finished=self._show_baseline, failed=session.fail)
        self._build()
        session.runner.observe(self._prepare, self._receive)
        session.runner.ended.connect(self._score)
        session.result_changed.connect(self._score)
        session.mode_changed.connect(self._offer_curves)
        session.source_changed.connect(self._clear)
        session.mask_changed.connect(self._on_mask)
        self._offer_curves()

    def adopt(self, entry: Entry, points: list[CurvePoint]) -> None:
        """Show a result of the shoot-out as if it had been run here."""
        self._begin_curve(entry.solver, points)
        self._recording = None
        self.views.adopt(entry)
        self._draw()

    def _build(self) -> None:
        self.views = ViewChooser(self._session)
        self.curve = CurveChooser()
        self.curve.activated.connect(self._draw)
        self.plot = Plot("Curves of the run")
        self.scores = heading("", scale=1)
        self.scores.setToolTip("Against the picture as it was opened, or against its cut.")
        menu = QMenu(self)
        self.save_plot = menu.addAction("Save the plot…")
        self.save_plot.triggered.connect(lambda: self._saver.save_chart(self.plot.chart))
        self.save_animation = menu.addAction("Save the recovery as an animation…")
        self.save_animation.triggered.connect(self._save_animation)
        self._save = icon_button(
            "Save the run", "content-save-outline", "Save the plot, or an animation."
        )
        self._save.setMenu(menu)
        self._save.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        tip = "Pause after each step, so that a class can follow. The timings leave the pauses out."
        self.slow = icon_button("Slow motion", "tortoise", tip, checkable=True)
        self.slow.toggled.connect(lambda on: self._slowed.set() if on else self._slowed.clear())
        below = row(self.curve, self.slow, self._save)
        column(self.scores, self.views, self.plot, below, on=self, grows=self.plot)

    def _offer_curves(self) -> None:
        measuring = self._session.reference is not None
        self.curve.offer(psnr=measuring)
        self.slow.setChecked(self.slow.isChecked() and measuring)
        self.slow.setVisible(measuring)
        self.scores.setVisible(measuring)
        self._clear()

    def _on_mask(self) -> None:
        self._mask_changed = True
        self._measure_baseline()
        if self._session.result and self._session.reference is not None:
            self._score()  # the result follows the mask

    def _clear(self) -> None:
        self.runs, self._recording = {}, None
        self._measure_baseline()
        self._score()
        self._draw()

    def _begin_curve(self, solver: str, points: list[CurvePoint]) -> None:
        if self._mask_changed or self._session.reference is None:
            self.runs, self._mask_changed = {}, False
        self._points = self.runs[solver] = points

    def _prepare(self, problem: RunInput) -> Measure:
        self._begin_curve(problem.settings.solver, [])
        self._scorer.cancel()
        self.scores.setText("PSNR –")
        observer = RunObserver(problem.reference)
        holes = None if problem.reference is None else problem.missing  # real damage shows itself
        self._recording = Recording(problem.source, holes, self._session.icc_profile)
        self._draw()
        return partial(_measure, observer, self._recording, self._slowed)

    def _receive(self, point: CurvePoint | None) -> None:
        if point:
            self._points.append(point)
            if point.psnr is not None:
                self.scores.setText(f"PSNR {point.psnr:.2f} dB")
            self._draw()

    def _draw(self) -> None:
        baseline = math.nan if self._mask_changed else self._baseline  # not these curves' own
        self.plot.show_chart(partial(self.curve.chart, self.runs, baseline))
        self._save.setEnabled(any(self.runs.values()))
        self.save_animation.setEnabled(self._recording is not None)

    def _score(self) -> None:
        session = self._session
        if session.runner.running:
            return
        if session.result and session.reference is not None and not session.preparing:
            self._scorer.start(
                partial(_scores, session.reference, session.document.retouched.flattened())
            )
        else:
            self._scorer.cancel()
            known = math.isfinite(self._baseline)
            self.scores.setText(f"Damaged: PSNR {self._baseline:.2f} dB" if known else _NO_SCORES)

    def _measure_baseline(self) -> None:
        session, self._baseline = self._session, math.nan
        reference, source, mask = session.reference, session.source, session.mask
        if reference is None or session.preparing:
            self._baseline_scorer.cancel()
        else:  # the mask is not copied, since any change to it starts this again
            self._baseline_scorer.start(lambda: psnr(reference, blanked(np.asarray(source), mask)))

    def _show_baseline(self, baseline: float) -> None:
        self._baseline = baseline
        if not self._session.result:
            self._score()
        self._draw()

    def _show_scores(self, scores: tuple[float, float]) -> None:
        self.scores.setText("PSNR {:.2f} dB    SSIM {:.4f}".format(*scores))

    def _save_animation(self) -> None:
        if self._recording:
            filters = "GIF (*.gif);;WebP (*.webp)"
            self._saver.save("Save the animation", "recovery.gif", filters, self._recording.write)


def _measure(
    observer: RunObserver, recording: Recording, slowed: threading.Event, progress: Progress
) -> CurvePoint | None:
    point = observer.observe(progress)
    if point:
        recording.add(progress.image, point, last=progress.finished)
        if slowed.is_set():
            time.sleep(_SLOW_STEP / (1 + point.iteration / _SLOW_ITERATIONS))
    return point


def _scores(reference: np.ndarray, image: TiledImage) -> Steps[tuple[float, float]]:
    pixels = np.asarray(image)
    return psnr(reference, pixels), (yield from ssim_steps(reference, pixels))
