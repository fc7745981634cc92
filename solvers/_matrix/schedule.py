"""What changes between iterations: the loss's width, the penalties, and when to stop."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from solvers._matrix.fit import Fit
from solvers._matrix.layout import sample_range
from solvers._matrix.losses import Loss, Shape, quartile_range
from solvers._matrix.prior import Prior
from solvers._matrix.problem import SAMPLE_SIZE, Problem
from solvers._matrix.settings import Recipe, Settings

_NORMAL_QUARTILE_RANGE = 1.349
_EXACT = 1e-7  # a residual below this share of the spread is no residual
_WIDTH_RATIOS = {Shape.ABSOLUTE: 0.1, Shape.LOG_COSH: 0.5}  # per interquartile range, like η
_PAPER_XI = 0.01
_PICTURE_TOLERANCE, _TOLERANCE = 2.5e-2, 5e-3
_QUIET_ITERATIONS = 2
_SETTLED_CHANGE = 0.05
# Widths on pictures, per spread of the data. They start narrower: their start is already close.
_PICTURE_FIRST_WIDTH, _PICTURE_XI = 0.5, 0.05
# The automatic penalties. See `docs/solvers.md`.
_RIDGE_SHARE, _MOST_RIDGE_SHARE, _MOST_ABSORBED = 0.6, 0.9, 0.6
_SMOOTHING_SHARE, _MOST_EXTRA_SMOOTHING = 0.35, 12.0
_MOST_EXCESS = 8.0
_ANCHOR_GAIN = 20.0


class Schedule(ABC):
    """Reads the errors after each iteration, and sets the terms of the next."""

    def __init__(
        self, problem: Problem, recipe: Recipe, settings: Settings, places: np.ndarray
    ) -> None:
        self._problem, self._recipe, self._settings = problem, recipe, settings
        self._places = places  # the observed entries that statistics are taken on
        self._errors = np.empty(0)
        self._range = self._norm = 0.0
        self._norm_change = math.inf
        self._least_squares = True
        self.converged = False
        self.change = math.inf  # of the last iteration, in the terms of the tolerance
        self.tolerance = 0.0

    @property
    def noise(self) -> float:
        """A standard deviation of the errors that ignores outliers."""
        return self._range / _NORMAL_QUARTILE_RANGE

    def observe(self, fit: Fit) -> None:
        """Take in the errors of the start, or of an iteration."""
        first, self._errors = not len(self._errors), fit.error.take(self._places)
        self._range = quartile_range(self._errors)
        norm = float(np.linalg.norm(self._errors))
        self._norm_change, self._norm = math.inf if first else abs(norm - self._norm), norm
        self._judge(fit)

    def loss(self) -> Loss:
        """The loss for the next iteration."""
        shape, fixed = self._recipe.shape, self._settings.kernel_width
        if self._least_squares or shape is Shape.SQUARE:
            return Loss()
        width = self._adaptive_width() if fixed is None else fixed / self._problem.unit
        return Loss(shape, min(max(width, 1e-15), 1e15))

    def prior(self, fit: Fit, loss: Loss) -> Prior:
        """The penalties for the next iteration: those given, and automatic ones for the rest."""
        settings, unit = self._settings, self._problem.unit
        prior = self._automatic_prior(fit, loss)
        if settings.ridge is not None:
            prior = replace(prior, ridge=min(settings.ridge / unit, 1e12))
        if settings.smoothing is not None:
            prior = replace(prior, smoothing=min(settings.smoothing / unit, 1e12))
        return replace(prior, anchor=_or(settings.anchor, prior.anchor))

    def _papers_width(self, default_xi: float) -> float:
        """σ = max(η (e₀.₇₅ − e₀.₂₅), ξ)."""
        settings, problem, shape = self._settings, self._problem, self._recipe.shape
        if shape is not Shape.CORRENTROPY:
            return max(_WIDTH_RATIOS[shape] * self._range, _EXACT * problem.spread)
        xi = default_xi if settings.xi is None else settings.xi / problem.unit
        return max(settings.eta * self._range, xi)

    @abstractmethod
    def _judge(self, fit: Fit) -> None:
        """Decide whether to leave least squares, and whether the run has converged."""

    @abstractmethod
    def _adaptive_width(self) -> float: ...

    @abstractmethod
    def _automatic_prior(self, fit: Fit, loss: Loss) -> Prior: ...


class PaperSchedule(Schedule):
    """Algorithms 1 and 2 as printed: thresholds on |‖Eᵗ‖ − ‖Eᵗ⁻¹‖|, in the data's units."""

    def __init__(
        self, problem: Problem, recipe: Recipe, settings: Settings, rng: np.random.Generator
    ) -> None:
        every_entry = problem.layout.sample(problem.layout.count, rng)
        super().__init__(problem, recipe, settings, every_entry)
        self.tolerance = _or(settings.tolerance, recipe.paper_tolerance)
        self._switch = _or(settings.switch_tolerance, recipe.paper_switch)
        self._least_squares = recipe.shape is Shape.CORRENTROPY

    def _judge(self, fit: Fit) -> None:
        self.change = self._norm_change * self._problem.unit
        if self._least_squares:
            self._least_squares = self.change >= self._switch
        else:
            self.converged = self.change < self.tolerance

    def _adaptive_width(self) -> float:
        return self._papers_width(_PAPER_XI / self._problem.unit)

    def _automatic_prior(self, fit: Fit, loss: Loss) -> Prior:
        return fit.prior


class RelativeSchedule(Schedule):
    """The default rules. All are relative, so that the scale of the data does not matter."""

    def __init__(
        self, problem: Problem, recipe: Recipe, settings: Settings, rng: np.random.Generator
    ) -> None:
        super().__init__(problem, recipe, settings, problem.layout.sample(SAMPLE_SIZE, rng))
        default_tolerance = _PICTURE_TOLERANCE if problem.is_picture else _TOLERANCE
        self.tolerance = _or(settings.tolerance, default_tolerance)
        # Holes are watched too, where they are stored: they settle last.
        self._watched = sample_range(math.prod(problem.layout.entry_shape), 2 * SAMPLE_SIZE, rng)
        self._seen = np.empty(0)
        self._largest_move = 0.0
        self._quiet_iterations = 0
        self._width = math.inf
        self._excess = 1.0  # of the width over the paper's
        self._settled = False
        blind = settings.start in ("random", "paper")
        self._switch = _or(settings.switch_tolerance, 1e-2)
        self._least_squares = recipe.shape is not Shape.SQUARE and (
            blind or settings.switch_tolerance is not None
        )

    def _judge(self, fit: Fit) -> None:
        before, self._seen = self._seen, fit.error.take(self._watched)
        if not len(before):
            return
        moves = self._seen - before
        self._largest_move = float(np.abs(moves).max())
        rounding = 1000 * float(np.finfo(self._problem.precision).eps)
        floor = max(_EXACT * self._problem.spread, rounding)
        self.change = float(np.linalg.norm(moves)) / len(moves) ** 0.5 / max(self.noise, floor)
        self._settled |= self.change < max(_SETTLED_CHANGE, self.tolerance)
        quiet = self.change < self.tolerance and self._excess < 1.2 and not self._least_squares
        self._quiet_iterations = self._quiet_iterations + 1 if quiet else 0
        self.converged = self._quiet_iterations >= _QUIET_ITERATIONS
        if self._norm_change <= self._switch * max(self._norm, floor):
            self._least_squares = False

    def _adaptive_width(self) -> float:
        """The paper's width, approached from above: a narrow kernel too early locks lines out."""
        spread, picture = self._problem.spread, self._problem.is_picture
        target = self._papers_width((_PICTURE_XI if picture else _EXACT) * spread)
        if math.isinf(self._width):
            gradual = (_PICTURE_FIRST_WIDTH if picture else 1) * spread
        else:
            gradual = self._recipe.narrowing * self._width
            if self._recipe.shape is Shape.CORRENTROPY:  # wait for entries that are still moving
                gradual = max(gradual, min(2 * self._largest_move, self._width))
        self._width = max(target, gradual)
        self._excess = self._width / max(target, 1e-15)
        return self._width

    def _automatic_prior(self, fit: Fit, loss: Loss) -> Prior:
        """Penalties that follow the noise's largest singular value, so exact data gets none."""
        problem, layout = self._problem, self._problem.layout
        level = self.noise * sum((layout.count / length) ** 0.5 for length in layout.shape)
        if loss.shape in _WIDTH_RATIOS:  # these weigh even ordinary errors well below 1
            level *= float(loss.weights(self._errors).mean())
        if not problem.is_picture:
            share = _RIDGE_SHARE * min(self.noise / problem.spread, 1)
            rank = fit.factors[0].shape[1]
            freedom = rank * (sum(layout.shape) - rank) / layout.count
            # The fit absorbs part of the noise. Allowing for that too soon would stall it.
            if self._settled or freedom > 0.9:
                share /= (1 - min(freedom, _MOST_ABSORBED)) ** 2
            return replace(fit.prior, ridge=min(share, _MOST_RIDGE_SHARE) * level)
        # The smoother the factors prove to be, the more their smoothness is trusted.
        roughness = fit.prior.roughness(fit.factors) / (2 * fit.factors[0].shape[1])
        extra = min(max(2 * level / max(roughness, 1e-30), 1), _MOST_EXTRA_SMOOTHING)
        # A wide kernel lets outliers in, which the errors' quartiles do not show.
        smoothing = _SMOOTHING_SHARE * level * extra * min(self._excess, _MOST_EXCESS)
        anchor = min(_ANCHOR_GAIN * self._misfit(fit) / problem.spread**2, 1)
        return replace(fit.prior, smoothing=smoothing, anchor=anchor)

    def _misfit(self, fit: Fit) -> float:
        """The covariance of neighbouring errors: detail that the rank cannot hold, unlike noise.

        A picture that is not low-rank where it is seen cannot be trusted to be so in its holes.
        """
        beside = fit.error.take(self._places + self._problem.channels, mode="clip")
        here, beside = (e.clip(-3 * self.noise, 3 * self.noise) for e in (self._errors, beside))
        return max(float(np.vdot(here, beside)) / len(here), 0.0)


def _or(given: float | None, default: float) -> float:
    return default if given is None else given
