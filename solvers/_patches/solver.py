"""HQ-Patch: the order of its stages, and their progress."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from solvers._loop import Report
from solvers._patches.fill import fill_tile
from solvers._patches.frame import Frame
from solvers._patches.painting import Painting
from solvers._patches.schedule import EFFORTS, rounds
from solvers._patches.tiles import DamageMap
from solvers._result import StopReason


class PatchSolver:
    def __init__(
        self,
        data: np.ndarray,
        observed: np.ndarray,
        *,
        seed: int,
        quality: str,
        denoise: bool,
        grain: bool,
    ) -> None:
        self._settled = self._shown = Painting(data, observed)
        self._effort = EFFORTS[quality]
        self._done, self._total = 0.0, 1.0
        self._reports = self._run()

    def step(self) -> Report:
        return next(self._reports)

    def estimate(self) -> Painting:
        return self._shown

    def _run(self) -> Iterator[Report]:
        source = self._settled
        damage = DamageMap(source.observed)
        jobs = damage.jobs(damage.touched)
        self._total = sum(job.work for job in jobs)
        for job in jobs:
            frames = fill_tile(
                source, source.observed, self._settled.layers, job, rounds(self._effort)
            )
            yield from self._follow(frames, job.work)
        if not jobs:
            yield Report(0.0, None, 1.0, StopReason.CONVERGED)

    def _follow(self, frames: Iterable[Frame], work: int) -> Iterator[Report]:
        for layer, share, residual, width in frames:
            progress = (self._done + share * work) / self._total
            if layer is None:
                self._shown = replace(self._shown, changed=None)
            elif share < 1:
                self._shown = self._settled.with_layer(layer)
            else:
                self._shown = self._settled = self._settled.with_layer(layer.compact())
            stop = StopReason.CONVERGED if progress >= 1 else None
            yield Report(residual, width, progress, stop, paused=layer is None)
        self._done += work
