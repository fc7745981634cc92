"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "afn"}


def kernel(function: Function) -> Function:
    """Compile a serial kernel that releases the GIL, to run on the pool of `_threads`.

    Numba's own `parallel=True` aborts on concurrent calls, and can hang at exit. Numba caches
    beside the source, or in the user's cache folder if the package is read-only.
    """
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder at all is writable
        return cast(Function, numba.njit(**options)(function))
