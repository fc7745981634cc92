"""The pool that runs kernels on all cores."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Output = TypeVar("Output")
_POOL_NAME = "solver"


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    # Keyed by process, because a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(core_count(), thread_name_prefix=_POOL_NAME)


def in_background(function: Callable[[], Output]) -> Future[Output]:
    """Start `function` on one of the cores. On one already, it runs at once: all may be waiting."""
    if not _is_nested():
        return _pool(os.getpid()).submit(function)
    done = Future[Output]()
    done.set_result(function())
    return done


def is_serial() -> bool:
    """Whether `parallel_map` would use this thread alone."""
    return core_count() == 1 or _is_nested()


def _is_nested() -> bool:
    return threading.current_thread().name.startswith(_POOL_NAME)


def parallel_map(function: Callable[[Item], Output], items: Iterable[Item]) -> list[Output]:
    """Apply `function` on all cores, in order. Within such a call, it uses the one that it is on.

    Split work by its size and never by `core_count`, so that results do not depend on the machine.
    """
    work = list(items)
    if len(work) < 2 or is_serial():
        return [function(item) for item in work]
    return list(_pool(os.getpid()).map(function, work))


_lock = threading.Lock()
_limits: list[Any] = []  # one entry per run in progress; the first knows the original setting


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS from starting threads beside ours. The setting is shared by concurrent runs."""
    with _lock:
        _limits.append(None if _limits else _controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if (limit := _limits.pop()) is not None:
                limit.restore_original_limits()
