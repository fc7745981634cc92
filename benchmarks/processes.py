"""The time and the peak memory of a command, and the time of a call."""

import subprocess
import sys
import timeit
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import psutil

RESTORE = [sys.executable, "-m", "inpaint_app", "restore", "--overwrite"]


class Cost(NamedTuple):
    seconds: float
    mebibytes: float

    def columns(self) -> dict[str, float]:
        return {"seconds": self.seconds, "peak MiB": round(self.mebibytes)}


def least_seconds(job: Callable[[], object], repeats: int = 5) -> float:
    """With the collector on, as in real use."""
    return min(timeit.repeat(job, "import gc; gc.enable()", repeat=repeats, number=1))


def cost_of(command: Sequence[str | Path]) -> Cost:
    """Memory is sampled, because a child's own peak figure starts from its parent's."""
    start, peak = perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                peak = max(peak, process.memory_info().rss)
                process.wait(0.01)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(perf_counter() - start, peak / 2**20)
