"""A whole run: pose the problem, choose the rank, start, and iterate."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from solvers._loop import Report
from solvers._matrix.dense import DenseLayout
from solvers._matrix.descent import Descent
from solvers._matrix.estimate import FactorEstimate
from solvers._matrix.fit import Fit
from solvers._matrix.losses import Loss, Shape
from solvers._matrix.problem import pose
from solvers._matrix.rank import choose_rank
from solvers._matrix.relative_schedule import RelativeSchedule
from solvers._matrix.schedule import PaperSchedule, Schedule
from solvers._matrix.settings import Recipe, Settings
from solvers._matrix.start import constant_factors, first_factors, grow_tiny_factors, new_fit
from solvers._matrix.tasks import COST_BETWEEN_PAUSES, serial_blas
from solvers._result import StopReason

_SINGLE_PRECISION_NOISE = 1e-4  # below this residual, float32's rounding would begin to show


class MatrixSolver:
    def __init__(
        self,
        recipe: Recipe,
        data: Any,
        observed: np.ndarray | None,
        *,
        rank: int | None,
        seed: int,
        **options: Any,
    ) -> None:
        settings = Settings(**options)
        self._rng = np.random.default_rng(seed)
        picture = True if settings.start == "smooth" or settings.anchor else None
        self._problem = problem = pose(data, observed, self._rng, picture=picture)
        if settings.start == "auto":
            start = "paper" if settings.literal else "smooth" if problem.is_picture else "spectral"
            settings = replace(settings, start=start)
        self._estimate = FactorEstimate(problem, None, constant_factors(problem), Loss())
        self._report = Report(problem.spread * problem.unit, None, 0.0)
        self._run = self._work(recipe, settings, rank)

    def step(self) -> Report:
        spent = 0.0
        with serial_blas(), np.errstate(over="ignore", under="ignore"):
            while spent < COST_BETWEEN_PAUSES:
                event = next(self._run)
                if isinstance(event, Report):
                    self._report = event
                    if event.stop_reason:
                        self._run.close()
                    return event
                spent += event
        return self._report._replace(paused=True)

    def estimate(self) -> FactorEstimate:
        return self._estimate

    def _work(
        self, recipe: Recipe, settings: Settings, rank: int | None
    ) -> Generator[float | Report, None, None]:
        problem = self._problem
        rank = rank or (yield from choose_rank(problem, self._rng.spawn(1)[0]))
        fine = settings.literal or not problem.suits_single_precision
        fit = yield from new_fit(problem, problem.precision if fine else "f4", settings.literal)
        factors = yield from first_factors(settings.start, problem, fit, rank, self._rng)
        yield from fit.start_at(factors)
        if settings.start == "paper" and not (settings.literal and recipe.grows_tiny_factors):
            yield from grow_tiny_factors(fit)
        rules = PaperSchedule if settings.literal else RelativeSchedule
        schedule = rules(problem, recipe, settings, self._rng)
        descent = Descent(fit, recipe, schedule, settings.literal)
        for iteration in range(1, settings.max_iterations + 1):
            yield from descent.iterate()
            self._estimate = FactorEstimate(problem, fit.values, fit.factors, fit.loss)
            yield self._report_on(fit, schedule, iteration / settings.max_iterations)
            if schedule.noise < _SINGLE_PRECISION_NOISE and fit.values.dtype != problem.precision:
                factors, guesses = fit.factors, fit.values
                del descent, fit  # frees their entry arrays before wider ones are made
                fit = yield from new_fit(problem, problem.precision, settings.literal)
                if isinstance(problem.layout, DenseLayout):
                    np.copyto(fit.values, guesses, where=~problem.layout.observed)
                yield from fit.start_at(factors)
                descent = Descent(fit, recipe, schedule, settings.literal)

    def _report_on(self, fit: Fit, schedule: Schedule, used: float) -> Report:
        """`used` is the share of the allowed iterations that has been taken."""
        unit = self._problem.unit
        width = fit.loss.width * unit if fit.loss.shape is Shape.CORRENTROPY else None
        # Changes fall about geometrically, from near 1 to the tolerance.
        settled = 0.0
        if 0 < schedule.tolerance < schedule.change < 1:
            settled = math.log(schedule.change) / math.log(schedule.tolerance)
        progress = max(self._report.progress, used, 0.95 * settled)
        reason = StopReason.MAX_ITERATIONS if used == 1 else None
        reason = StopReason.CONVERGED if schedule.converged else reason
        return Report(schedule.noise * unit, width, progress, reason)
