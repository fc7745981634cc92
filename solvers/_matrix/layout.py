"""How observed entries are stored, so that one algorithm serves dense and sparse data.

An *entry array* holds one number per stored entry: it is (rows, columns) in the dense layout and
flat in the sparse one. A *place* indexes a flattened entry array. Side 0 is the rows and their
factor, side 1 the columns and theirs.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

Factors = tuple[np.ndarray, np.ndarray]  # (rows, rank) and (columns, rank)


class Lines(NamedTuple):
    """Some rows or columns of an entry array, compressed."""

    starts: np.ndarray
    crossing: np.ndarray  # for each entry, the index of the line of the other side
    values: np.ndarray
    observed: np.ndarray


class Band(Protocol):
    """A run of rows, small enough for the cache: the unit of parallel work.

    Entry arrays passed to it are already cut to `span`; factors are whole.
    """

    rows: slice
    span: slice

    def product(self, factors: Factors, out: np.ndarray) -> None:
        """The entries of `left @ right.T`."""

    def times(self, entries: np.ndarray, other: np.ndarray, side: int) -> np.ndarray:
        """`entries @ other` for side 0, `entries.T @ other` for side 1."""

    def dots(self, a: np.ndarray, b: np.ndarray, side: int) -> np.ndarray:
        """The sum of `a * b` along each line of a side."""

    def per_entry(self, per_row: np.ndarray) -> np.ndarray:
        """One number per row of the band, in a form that multiplies an entry array."""

    def weigh_holes(self, weights: np.ndarray, anchor: float) -> None:
        """Set the weights of stored entries that are not observed."""


class Layout(Protocol):
    shape: tuple[int, int]
    count: int  # of observed entries
    entry_shape: tuple[int, ...]
    cost: float  # of one term of a product, per stored entry

    @property
    def bands(self) -> Sequence[Band]: ...

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """The places of about `size` distinct observed entries, or of all if they are few."""

    def locate(self, places: np.ndarray) -> tuple[np.ndarray, ...]:
        """The rows and the columns of places."""

    def lines(self, entries: np.ndarray, side: int, run: slice, holes: bool) -> Lines:
        """The observed entries of a run of lines, and with `holes` all that are stored."""

    def as_matrix(self, entries: np.ndarray) -> Any:
        """An entry array as a dense or sparse matrix."""


def sample_range(length: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """One number from each of `size` equal parts of `range(length)`, or all if they are few."""
    if length <= 2 * size:
        return np.arange(length)
    edges = np.arange(size + 1) * length // size
    return edges[:-1] + (rng.random(size) * np.diff(edges)).astype(np.intp)
