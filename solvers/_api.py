"""The public functions: they validate, and leave the computing to the algorithms."""

from collections import deque
from collections.abc import Generator
from importlib import import_module
from typing import Any

from solvers import _loop
from solvers._result import Result
from solvers._table import METHODS


def iterate(
    data: Any,
    observed: Any = None,
    *,
    method: str = "hq-asd",
    rank: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Generator[Result, None, None]:
    """The run of `complete`, one result per step. Stop iterating to cancel it."""
    row = METHODS[method]
    module, name = row._algorithm.split(":")
    settings = {option.name: option.default for option in row.options} | options
    algorithm = getattr(import_module(module), name)
    return _loop.run(lambda: algorithm(data, observed, seed=seed, **settings))


def complete(data: Any, observed: Any = None, **arguments: Any) -> Result:
    """Complete a matrix or a picture."""
    return deque(iterate(data, observed, **arguments), maxlen=1)[0]
