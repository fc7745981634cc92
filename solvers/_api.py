"""The public functions: they validate, and leave the computing to the algorithms."""

from collections import deque
from collections.abc import Generator
from importlib import import_module
from typing import Any

from solvers import _loop, _validation
from solvers._result import Result


def complete(
    data: Any,
    observed: Any = None,
    *,
    method: str = "hq-asd",
    rank: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Result:
    """Estimate every entry of a matrix or a picture from its observed entries.

    Parameters
    ----------
    data : (rows, columns) or (rows, columns, channels) array, or SciPy sparse matrix
        Real numbers on any scale; never modified. NaN is missing. Of a sparse matrix, the stored
        entries are the observed ones, zeros included.
    observed : (rows, columns) boolean array, optional
        True where the entry is known. What `data` holds elsewhere does not matter.
    method : str
        A name in `METHODS`.
    rank : int, optional
        From 1 to the shorter side. By default it is chosen on held-out entries.
    seed : int
        Equal inputs and seed give equal results.
    **options
        Those in `METHODS[method].options`. None stands for an option's default.

    Returns
    -------
    Result
        The estimate, its factors and weights, the history, and why the run stopped.

    Raises
    ------
    ValueError
        For a wrong shape or option, an impossible rank, infinite values, or nothing observed.

    References
    ----------
    He, Wang, Li, Qin and Chen, "Robust Matrix Completion via Maximum Correntropy Criterion and
    Half Quadratic Optimization".
    """
    run = iterate(data, observed, method=method, rank=rank, seed=seed, **options)
    return deque(run, maxlen=1)[0]


def iterate(
    data: Any,
    observed: Any = None,
    *,
    method: str = "hq-asd",
    rank: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Generator[Result, None, None]:
    """The run of `complete`, one result per step. Stop iterating to cancel it.

    The arguments are checked at once. Leave `data` and `observed` unchanged during the run.
    Long work is broken by pauses: results with no `changes()`, whose last step repeats the
    iteration number (0 before the first iteration) and is not kept in later histories.
    """
    row = _validation.checked_method(method)
    settings = _validation.checked_options(options, row)
    settings["seed"] = _validation.checked_seed(seed)
    data, observed = _validation.checked_data(data, observed, row)
    rank = _validation.checked_rank(rank, data.shape, row)
    if row.has_rank:
        settings["rank"] = rank
    module, name = row._algorithm.split(":")
    algorithm = getattr(import_module(module), name)
    return _loop.run(lambda: algorithm(data, observed, **settings))
