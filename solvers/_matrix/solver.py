"""A whole run: pose the problem, choose the rank, start, and iterate."""

import math
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from solvers._loop import Report
from solvers._matrix.descent import Descent
from solvers._matrix.estimate import FactorEstimate
from solvers._matrix.fit import Fit
from solvers._matrix.losses import Loss, Shape
from solvers._matrix.problem import pose
from solvers._matrix.rank import choose_rank
from solvers._matrix.schedule import Schedule
from solvers._matrix.settings import Recipe, Settings
from solvers._matrix.start import constant_factors, first_factors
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
        picture = {"smooth": True, "spectral": False}.get(settings.start)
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
        fine = settings.literal or problem.spread < 100 * _SINGLE_PRECISION_NOISE
        fit = Fit(problem.layout, (yield from problem.values(problem.precision if fine else "f4")))
        factors = yield from first_factors(settings.start, problem, fit, rank, self._rng)
        yield from fit.start_at(factors)
        schedule = Schedule(problem, recipe, settings, self._rng)
        descent = Descent(fit, recipe, schedule, settings.literal)
        progress = 0.0
        for iteration in range(1, settings.max_iterations + 1):
            yield from descent.iterate()
            self._estimate = FactorEstimate(problem, fit.values, fit.factors, fit.loss)
            progress = iteration / settings.max_iterations
            reason = StopReason.MAX_ITERATIONS if iteration == settings.max_iterations else None
            width = fit.loss.width * problem.unit if fit.loss.shape is Shape.CORRENTROPY else None
            yield Report(
                schedule.noise * problem.unit,
                width,
                progress,
                StopReason.CONVERGED if schedule.converged else reason,
            )
            if schedule.noise < _SINGLE_PRECISION_NOISE and fit.values.dtype != problem.precision:
                fit = Fit(problem.layout, (yield from problem.values(problem.precision)))
                yield from fit.start_at(descent.fit.factors)
                descent = Descent(fit, recipe, schedule, settings.literal)
