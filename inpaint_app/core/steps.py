"""Long jobs as generators that yield the share done and return their result."""

from collections.abc import Generator
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")
Steps = Generator[float, None, Outcome]


def finish(steps: Generator[Any, None, Outcome]) -> Outcome:
    """Run a job to its end."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
