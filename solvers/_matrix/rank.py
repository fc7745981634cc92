"""The choice of a rank, on entries that the fit never sees."""

from dataclasses import replace

import numpy as np

from solvers._matrix.descent import Descent
from solvers._matrix.fit import Fit
from solvers._matrix.losses import Shape
from solvers._matrix.problem import Problem, excerpt
from solvers._matrix.schedule import RelativeSchedule
from solvers._matrix.settings import Recipe, Settings
from solvers._matrix.start import balanced, first_factors, leading_factors
from solvers._matrix.steepest import sweep
from solvers._matrix.tasks import Task

_LADDER = (1, 2, 4, 7, 11, 17, 26, 40, 60, 90, 128)
_SIDE_LIMIT = 512  # observed entries per line of the excerpt that a dense matrix is judged by
_HELD_OUT_SHARE = 0.1
_MOST_HELD_OUT = 8192
_ITERATIONS = 10
_RECIPE = Recipe(sweep, Shape.CORRENTROPY, narrowing=0.7)


def choose_rank(whole: Problem, rng: np.random.Generator) -> Task[int]:
    """Grow a robust fit up a ladder of ranks while it gains, then see how many of its terms count."""
    problem = replace(excerpt(whole, _SIDE_LIMIT, rng), is_picture=False)
    layout = problem.layout
    rows, columns = layout.shape
    # A rank r has r (rows + columns − r) degrees of freedom, and needs more entries than that.
    ranks = np.arange(1, min(rows, columns, _LADDER[-1]) + 1)
    largest = int(np.count_nonzero(ranks * (rows + columns - ranks) <= 0.75 * layout.count))
    if largest < 2:
        return 1
    fit = Fit(layout, (yield from problem.values("f4" if problem.spread > 0.01 else "f8")))
    places = layout.sample(_MOST_HELD_OUT, rng)
    size = min(len(places), max(1, int(_HELD_OUT_SHARE * layout.count)))
    fit.held_out = np.sort(rng.choice(places, size, replace=False))
    rungs, errors = [], []
    factors = yield from first_factors("spectral", problem, fit, 1, rng)
    for rank in sorted({min(rung, largest) for rung in _LADDER}):
        if rungs:
            factors = yield from leading_factors(fit, rows * columns / layout.count, rank, rng, 1)
        yield from fit.start_at(factors)
        descent = Descent(fit, _RECIPE, RelativeSchedule(problem, _RECIPE, Settings(), rng))
        for _ in range(_ITERATIONS):
            yield from descent.iterate()
        rungs.append(fit.factors)
        errors.append(fit.error.take(fit.held_out))
        best = _first_of_the_best(np.array(errors), problem.spread)
        if best < len(errors) - 2:
            break
    factors = rungs[min(best + 1, len(rungs) - 1)]
    left, right = balanced(factors, factors[0].shape[1])
    at_rows, at_columns = layout.locate(fit.held_out)
    truncated = np.cumsum(left[at_rows] * right[at_columns], axis=1).T
    return 1 + _first_of_the_best(fit.values.take(fit.held_out) - truncated, problem.spread)


def _first_of_the_best(errors: np.ndarray, spread: float) -> int:
    """The first row of errors whose robust loss is within a standard error of the least."""
    scale = max(3 * float(np.median(np.abs(errors), axis=1).min()), 1e-3 * spread)
    losses = np.log1p(np.square(errors.astype(np.float64) / scale))
    excess = losses - losses[losses.mean(axis=1).argmin()]
    doubt = excess.std(axis=1) / errors.shape[1] ** 0.5
    return int(np.argmax(excess.mean(axis=1) <= doubt + 1e-3))
