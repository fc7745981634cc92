"""The sparse layout: compressed rows. Time and memory follow the observed entries."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from solvers._matrix import sparse_kernels
from solvers._matrix.layout import Factors, Lines, sample_range

_BAND_ENTRIES = 2**17


class SparseBand:
    def __init__(self, layout: "SparseLayout", rows: slice) -> None:
        self.rows = rows
        self.span = slice(layout.starts[rows.start], layout.starts[rows.stop])
        self._starts = layout.starts[rows.start : rows.stop + 1] - self.span.start
        self._columns = layout.columns[self.span]
        self._shape = (rows.stop - rows.start, layout.shape[1])

    def product(self, factors: Factors, out: np.ndarray) -> None:
        sparse_kernels.product(self._starts, self._columns, factors[0][self.rows], factors[1], out)

    def times(self, entries: np.ndarray, other: np.ndarray, side: int) -> np.ndarray:
        out = np.zeros((self._shape[side], other.shape[1]), other.dtype)
        other = other[self.rows] if side else other
        sparse_kernels.add_times(self._starts, self._columns, entries, other, side, out)
        return out

    def dots(self, a: np.ndarray, b: np.ndarray, side: int) -> np.ndarray:
        out = np.zeros(self._shape[side], a.dtype)
        sparse_kernels.add_dots(self._starts, self._columns, a, b, side, out)
        return out

    def per_entry(self, per_row: np.ndarray) -> np.ndarray:
        return np.repeat(per_row, np.diff(self._starts))

    def weigh_holes(self, weights: np.ndarray, anchor: float) -> None:
        """Holes are not stored."""


class SparseLayout:
    cost = 20.0

    def __init__(self, starts: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> None:
        self.starts = starts.astype(np.int64)
        self.columns = columns.astype(np.uint32)
        self.shape = shape
        self.count = len(columns)
        self.entry_shape: tuple[int, ...] = (self.count,)
        # Each band returns a whole column factor, which must be cheap beside its entries.
        size = max(_BAND_ENTRIES, 8 * shape[1])
        cuts = np.searchsorted(self.starts, np.arange(size, self.count - size // 2, size))
        edges = np.unique([0, *cuts, shape[0]]).tolist()
        self.bands = [SparseBand(self, slice(*pair)) for pair in pairwise(edges)]

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return sample_range(self.count, size, rng)

    def locate(self, places: np.ndarray) -> tuple[np.ndarray, ...]:
        return np.searchsorted(self.starts, places, side="right") - 1, self.columns[places]

    def lines(self, entries: np.ndarray, side: int, run: slice, holes: bool) -> Lines:
        starts = self._by_column.indptr if side else self.starts
        span = slice(starts[run.start], starts[run.stop])
        crossing = self._by_column.indices[span] if side else self.columns[span]
        values = entries[self._by_column.data[span]] if side else entries[span]
        starts = starts[run.start : run.stop + 1] - span.start
        return Lines(starts, crossing, values, np.ones(len(values), bool))

    @cached_property
    def _by_column(self) -> Any:
        """The places of the entries, in compressed columns."""
        return self.as_matrix(np.arange(self.count, dtype=np.min_scalar_type(self.count))).tocsc()

    def as_matrix(self, entries: np.ndarray) -> Any:
        index = sparse.get_index_dtype(maxval=max(self.count, *self.shape))
        structure = (self.columns.astype(index), self.starts.astype(index))
        return sparse.csr_array((entries, *structure), self.shape)
