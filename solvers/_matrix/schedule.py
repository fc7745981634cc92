"""What changes between iterations: the loss's width, the ridge, the anchor, and when to stop."""

import math

import numpy as np

from solvers._matrix.fit import Fit
from solvers._matrix.losses import Loss, Shape, quartile_range
from solvers._matrix.problem import SAMPLE_SIZE, Problem
from solvers._matrix.settings import Recipe, Settings

K = dict(tol=5e-3, guard=2.0, ridge=0.6, pridge=0.03, anchor=0, xi=0.05, w0=1.0, eta=1.0)
_NORMAL_QUARTILE_RANGE = 1.349
_EXACT = 1e-7  # a residual below this share of the spread is no residual
_QUIET_ITERATIONS = 3
# Widths per interquartile range, for the losses that have no η.
_WIDTH_RATIOS = {Shape.ABSOLUTE: 0.1, Shape.LOG_COSH: 0.5}


class Schedule:
    """Our rules. All are relative, so that the scale of the data does not matter."""

    def __init__(
        self, problem: Problem, recipe: Recipe, settings: Settings, rng: np.random.Generator
    ) -> None:
        self._problem, self._recipe, self._settings = problem, recipe, settings
        size = problem.layout.count if settings.literal else SAMPLE_SIZE
        self._places = problem.layout.sample(size, rng)
        self._errors = np.empty(0)
        self._norm = self._largest_change = 0.0
        self._width = math.inf
        self._quiet = 0
        self.noise = problem.spread  # a standard deviation of the errors that ignores outliers
        self.change = math.inf  # of the last iteration, in the terms of the tolerance
        self.tolerance = K["tol"] if settings.tolerance is None else settings.tolerance
        self._switch = settings.switch_tolerance
        if self._switch is None and settings.start in ("random", "paper"):
            self._switch = 1e-2
        self.least_squares = recipe.shape is Shape.SQUARE or self._switch is not None

    def observe(self, fit: Fit) -> None:
        """Take in the errors of the start, or of an iteration."""
        errors, previous = fit.error.take(self._places), self._errors
        self._errors = errors
        self._range = quartile_range(errors)
        self.noise = self._range / _NORMAL_QUARTILE_RANGE
        norm, previous_norm = float(np.linalg.norm(errors)), self._norm
        self._norm = norm
        if not len(previous):
            return
        moves = np.abs(errors - previous)
        self._largest_change = float(moves.max())
        floor = _EXACT * self._problem.spread
        self.change = float(np.linalg.norm(moves)) / len(moves) ** 0.5 / max(self.noise, floor)
        self._quiet = self._quiet + 1 if self.change < self.tolerance and not self._narrowing else 0
        if self.least_squares and self._recipe.shape is not Shape.SQUARE:
            self._quiet = 0
            self.least_squares = abs(norm - previous_norm) > self._switch * max(norm, floor)

    @property
    def converged(self) -> bool:
        return self._quiet >= _QUIET_ITERATIONS

    def loss(self) -> Loss:
        """The loss for the next iteration."""
        self._narrowing = False
        settings, shape, problem = self._settings, self._recipe.shape, self._problem
        if self.least_squares:
            return Loss()
        if settings.kernel_width is not None:
            return Loss(shape, min(max(settings.kernel_width / problem.unit, 1e-15), 1e15))
        if shape is Shape.CORRENTROPY:
            least = (K["xi"] if problem.is_picture else _EXACT) * problem.spread
            least = least if settings.xi is None else settings.xi / problem.unit
            # σ = max(η (e₀.₇₅ − e₀.₂₅), ξ)
            target = max(settings.eta * self._range, least, 1e-15)
            wide = K["guard"] * self._largest_change
        else:
            target = max(_WIDTH_RATIOS[shape] * self._range, _EXACT * problem.spread)
            wide = 0
        first = math.isinf(self._width)
        gradual = K["w0"] * problem.spread if first else self._recipe.narrowing * self._width
        self._width = max(target, gradual, min(wide, self._width))
        self._narrowing = self._width > 1.2 * target
        return Loss(shape, self._width)

    def ridge(self, loss: Loss) -> float:
        problem = self._problem
        if self._settings.ridge is not None:
            ridge = self._settings.ridge / problem.unit
        else:
            noise_norm = self.noise * sum(
                (problem.layout.count / n) ** 0.5 for n in problem.layout.shape
            )
            share = K["pridge"] if problem.is_picture else K["ridge"]
            ridge = share * noise_norm * min(self.noise / problem.spread, 1)
        if loss.shape in _WIDTH_RATIOS:
            ridge *= float(loss.weights(self._errors).mean())
        return min(ridge, 1e12)

    def anchor(self, fit: Fit) -> float:
        return self._settings.anchor or 0.0
