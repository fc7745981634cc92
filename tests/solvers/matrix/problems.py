"""Problems and helpers that the tests of the whole-matrix solvers share."""

from functools import cache

import numpy as np
from scipy import sparse
from skimage import data

from benchmarks.paper.cases import cut, random_matrix, with_picture_noise
from solvers import METHODS
from solvers._matrix.dense import DenseLayout
from solvers._matrix.fit import Fit
from solvers._matrix.losses import Loss, Shape
from solvers._matrix.prior import Prior
from solvers._matrix.sparse import SparseLayout

WHOLE_MATRIX = [name for name, method in METHODS.items() if method.has_rank]
ROBUST = [name for name in WHOLE_MATRIX if METHODS[name].robust]
BARE = {"ridge": 0, "smoothing": 0, "anchor": 0}


def small(seed=0, **changes):
    return random_matrix(seed, **{"size": 48, "rank": 3, **changes})


def lattice(shape, spacing=32, width=3):
    y, x = np.ogrid[: shape[0], : shape[1]]
    return ((x + y) % spacing >= width) & ((x - y) % spacing >= width)


@cache
def picture(rank=12):
    truth = cut(data.camera()[::3, ::3] / 255, rank)
    return with_picture_noise(truth, lattice(truth.shape), 0)


def as_sparse(values, observed):
    return sparse.csr_array((values[observed], observed.nonzero()), values.shape)


def finish(task):
    try:
        while True:
            next(task)
    except StopIteration as stop:
        return stop.value


def fit_of(case, layout="dense", loss=Loss(Shape.CORRENTROPY, 2.0), **penalties):  # noqa: B008
    """A fit at random factors, with fresh weights."""
    if layout == "dense":
        fit = Fit(DenseLayout(case.observed), case.data * case.observed)
    else:
        matrix = as_sparse(case.data, case.observed)
        fit = Fit(SparseLayout(matrix.indptr, matrix.indices, matrix.shape), matrix.data)
    fit.prior = Prior(**penalties)
    rng = np.random.default_rng(1)
    finish(fit.start_at([rng.standard_normal((length, 3)) for length in case.data.shape]))
    finish(fit.reweigh(loss))
    return fit


def correntropy_cost(case, estimate, width):
    errors = (case.data - estimate)[case.observed]
    return width**2 * np.sum(1 - np.exp(-0.5 * (errors / width) ** 2))
