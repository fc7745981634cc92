"""HQ-Patch: the order of its stages, and their progress."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from solvers._loop import Report
from solvers._patches.denoise import TileDenoiser
from solvers._patches.fill import fill_tile
from solvers._patches.frame import Frame
from solvers._patches.noise import estimate_noise
from solvers._patches.painting import Layer, Painting
from solvers._patches.schedule import Q, EFFORTS, rounds
from solvers._patches.tiles import DamageMap, even_tiles
from solvers._patches.texture import texture_tile
from solvers._patches.grain import grain_tile
from solvers._result import StopReason

Outcome = TypeVar("Outcome")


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
        self._effort, self._denoise = EFFORTS[quality], denoise
        self._grain, self._random = grain, np.random.default_rng(seed)
        self._done, self._total = 0, 0
        self._reports = self._run()

    def step(self) -> Report:
        return next(self._reports)

    def estimate(self) -> Painting:
        return self._shown

    def _run(self) -> Iterator[Report]:
        known, plan = self._settled.observed, rounds(self._effort)
        damage, tiles = DamageMap(known), []
        wide = damage.wide_tiles(2)
        if self._denoise:
            # Narrow holes are filled with the noise. Wide ones follow, from the clean picture.
            tiles = even_tiles(self._settled.whole)
            known = damage.narrow_to_wide_holes(known)
        jobs = damage.jobs()
        self._total = (
            sum(job.work for job in jobs)
            + sum(tile.area for tile in tiles)
            + sum(tile.area // 8 + 1 for tile in wide)
        )
        self._total += self._grain * sum(job.level == 0 for job in jobs)
        if tiles:
            noise = yield from self._follow(estimate_noise(self._settled), 0)
            for tile in tiles:
                frames = TileDenoiser(self._settled, tile, noise).frames(plan)
                yield from self._follow(frames, tile.area)
        source, solved = self._settled, list[Layer]()
        for job in jobs:
            yield from self._follow(fill_tile(source, known, solved, job, plan), job.work)
            solved.append(self._settled.layers[-1])
        for index, tile in enumerate(wide):
            frames = texture_tile(self._settled, tile, wide[:index], Q["tl"], self._random)
            yield from self._follow(frames, tile.area // 8 + 1)
        for job in jobs:
            if self._grain and job.level == 0:
                yield from self._follow(grain_tile(self._settled, job.tile, self._random), 1)
        self._shown = replace(self._shown, changed=None)
        yield Report(0.0, None, 1.0, StopReason.CONVERGED)

    def _follow(
        self, frames: Generator[Frame, None, Outcome], work: int
    ) -> Generator[Report, None, Outcome]:
        report = Report(0.0, None, self._done / self._total)
        while True:
            try:
                layer, share, residual, width = next(frames)
            except StopIteration as end:
                self._done += work
                return end.value
            if layer is None:
                self._shown = replace(self._shown, changed=None)
                yield report._replace(paused=True)
                continue
            if share < 1:
                self._shown = self._settled.with_layer(layer)
            else:
                self._shown = self._settled = self._settled.with_layer(layer.compact())
            progress = (self._done + share * work) / self._total
            report = Report(
                residual, width, progress, StopReason.CONVERGED if progress >= 1 else None
            )
            yield report
