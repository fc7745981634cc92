"""Smaller problems made from a problem, to choose a rank on."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers._matrix.dense import DenseLayout
from solvers._matrix.layout import Factors
from solvers._matrix.problem import Problem, sparse_layout

_SIDE_LIMIT = 512  # observed entries per line of an excerpt
_HELD_OUT_SHARE = 0.08
_MOST_HELD_OUT = 16384


class HeldOut(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    def errors_by_rank(self, factors: Factors) -> np.ndarray:
        """Row k holds the errors of the first k + 1 terms of the product."""
        terms = factors[0][self.rows] * factors[1][self.columns]
        return self.values - np.cumsum(terms, axis=1).T


def excerpt(problem: Problem, rng: np.random.Generator) -> Problem:
    """Rows and columns from all over a dense matrix, which have its rank at less cost."""
    layout = problem.layout
    if not isinstance(layout, DenseLayout):
        return problem
    size = _SIDE_LIMIT * layout.observed.size // layout.count
    rows, columns = (
        np.sort(rng.choice(length, min(size, length), replace=False))
        for length in problem.data_shape[:2]
    )
    lines = columns[:, None] * problem.channels + np.arange(problem.channels)
    chosen = np.ix_(rows, lines.ravel())
    if not layout.observed[chosen].any():
        return problem
    return replace(
        problem,
        layout=DenseLayout(layout.observed[chosen]),
        source=problem.source[chosen],
        data_shape=(len(rows), len(columns), problem.channels),
    )


def hold_out(problem: Problem, rng: np.random.Generator) -> tuple[Problem, HeldOut]:
    """The problem without some observed entries, and those entries."""
    layout, source, channels = problem.layout, problem.source, problem.channels
    places = layout.sample(_MOST_HELD_OUT, rng)
    size = min(len(places), max(1, int(_HELD_OUT_SHARE * layout.count / channels)))
    places = np.sort(rng.choice(places, size, replace=False))
    rows, columns = layout.locate(places)
    held_out = HeldOut(rows, columns, problem.in_units(source.take(places)))
    if isinstance(layout, DenseLayout):
        observed = layout.observed.copy()
        observed.reshape(len(observed), -1, channels)[rows, columns // channels] = False
        return replace(problem, layout=DenseLayout(observed)), held_out
    pattern = layout.as_matrix(source)
    starts = pattern.indptr - np.searchsorted(places, pattern.indptr)
    layout = sparse_layout(starts, np.delete(pattern.indices, places), layout.shape)
    return replace(problem, layout=layout, source=np.delete(source, places)), held_out
