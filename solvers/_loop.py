"""The one iteration loop."""

from collections.abc import Callable, Generator
from time import perf_counter
from typing import NamedTuple, Protocol

from solvers._result import Estimate, Result, Step, StopReason


class Report(NamedTuple):
    """What an algorithm says of the step that it has just taken."""

    residual: float
    kernel_width: float | None
    progress: float
    stop_reason: StopReason | None = None
    paused: bool = False  # the step is not over: this is only a chance to cancel
    settled: bool = False  # what the step changed is no draft, which the next step would replace


class Algorithm(Protocol):
    def step(self) -> Report: ...
    def estimate(self) -> Estimate: ...


def run(start: Callable[[], Algorithm]) -> Generator[Result, None, None]:
    history: list[Step] = []
    seconds, resumed = 0.0, perf_counter()
    algorithm = start()
    while True:
        report = algorithm.step()
        seconds += perf_counter() - resumed
        progress = 1.0 if report.stop_reason else report.progress
        iteration = len(history) + (not report.paused)
        step = Step(iteration, seconds, report.residual, report.kernel_width, progress)
        steps = (*history, step)
        yield Result(algorithm.estimate(), steps, report.stop_reason, report.paused, report.settled)
        if not report.paused:
            history.append(step)
        if report.stop_reason:
            return
        resumed = perf_counter()
