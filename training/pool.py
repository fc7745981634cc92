"""Simulating an example costs as much as learning from it, so each serves a few times."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from numpy.random import RandomState

Made = TypeVar("Made")
_BATCH, _FRESH = 8, 3
_KEPT = 1500


def batches(random: RandomState, make: Callable[[], Made]) -> Iterator[list[Made]]:
    pool = [make() for _ in range(_BATCH * _BATCH)]
    while True:
        fresh = [make() for _ in range(_FRESH)]
        yield fresh + [pool[at] for at in random.randint(len(pool), size=_BATCH - _FRESH)]
        pool = pool[-_KEPT:] + fresh
