"""One contender on one damaged picture: the unit of the shoot-out and of the sweep."""

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter
from typing import NamedTuple

import numpy as np

from inpaint_app.core.damage.noise import NoiseSettings
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.lab.biharmonic import biharmonic_steps
from inpaint_app.core.lab.metrics import psnr
from inpaint_app.core.lab.observer import CurvePoint, RunObserver, blanked
from inpaint_app.core.lab.table_one import LEAST_SQUARES_SOLVER, ROBUST_SOLVER
from inpaint_app.core.restoration.footprint import check_restore_fits
from inpaint_app.core.restoration.pipeline import RestoreSettings, restore_steps
from solvers import METHODS, Result

BIHARMONIC = "biharmonic"
CONTENDERS = {name: method.label for name, method in METHODS.items()} | {BIHARMONIC: "Biharmonic"}
DEFAULT_CONTENDERS = ("hq-patch", ROBUST_SOLVER, LEAST_SQUARES_SOLVER, BIHARMONIC)


@dataclass(frozen=True)
class Experiment:
    damaged: np.ndarray
    missing: np.ndarray
    reference: np.ndarray | None  # a really damaged picture has none, and gets no scores
    settings: RestoreSettings  # its rank, quality and options go to every solver that has them
    description: str = ""

    def psnr(self, pixels: np.ndarray) -> float:
        return math.nan if self.reference is None else psnr(self.reference, pixels)

    @cached_property
    def baseline(self) -> float:
        """The PSNR of the damaged picture with black holes, which a solver has to beat."""
        return self.psnr(blanked(self.damaged, self.missing))


class Tick(NamedTuple):
    solver: str
    share: float  # of the whole job
    point: CurvePoint | None = None


class Trial(NamedTuple):
    pixels: np.ndarray
    psnr: float
    iterations: int
    seconds: float
    result: Result | None = None  # biharmonic inpainting has none


def fair_settings(settings: RestoreSettings, noise: NoiseSettings) -> RestoreSettings:
    """Every contender may remove the noise that was added, and knows the rank of a cut."""
    rank = settings.rank or noise.cut_rank or None
    return replace(settings, rank=rank, denoise=settings.denoise or noise.is_noisy)


def describe_damage(noise: NoiseSettings, missing: np.ndarray | None) -> str:
    """One line of ASCII, which the contact sheet's font can draw."""
    shares = {
        "missing": 0 if missing is None else np.count_nonzero(missing) / missing.size,
        "Gaussian noise": noise.gaussian,
        "salt and pepper": noise.salt_pepper,
        "impulses": noise.impulses,
        "mixture outliers": noise.mixture_share,
        "film dust": noise.film,
        "print cracks": noise.cracks,
    }
    parts = [f"Cut to rank {noise.cut_rank}"] if noise.cut_rank else []
    parts += [f"{100 * share:.3g}% {name}" for name, share in shares.items() if share]
    return ", ".join(parts + [f"seed {noise.seed}"] * noise.is_noisy)


def trial_steps(experiment: Experiment, solver: str) -> Generator[Tick, None, Trial]:
    if solver == BIHARMONIC:
        return (yield from _biharmonic_trial(experiment))
    settings = settings_for(solver, experiment.settings)
    pixels, iterations, seconds, result = experiment.damaged, 0, 0.0, None
    check_restore_fits(pixels, settings)
    if experiment.reference is not None:
        settings = replace(settings, grain=False)  # grain is an error to PSNR
        pixels = blanked(pixels, experiment.missing)
    observer = RunObserver(experiment.reference)
    image = TiledImage(pixels)
    with closing(restore_steps(pixels, experiment.missing, settings)) as run:
        for progress in run:
            step, result = progress.step, progress.result
            image, iterations, seconds = progress.image, step.iteration, step.seconds
            yield Tick(solver, step.progress, observer.observe(progress))
    pixels = np.asarray(image)
    return Trial(pixels, experiment.psnr(pixels), iterations, seconds, result)


def settings_for(solver: str, shared: RestoreSettings) -> RestoreSettings:
    if solver not in METHODS:
        raise InpaintError(f"unknown solver {solver!r}: use {', '.join(CONTENDERS)}")
    accepted = {option.name for option in METHODS[solver].options}
    options = {name: value for name, value in shared.options.items() if name in accepted}
    return replace(shared, solver=solver, options=options)


def _biharmonic_trial(experiment: Experiment) -> Generator[Tick, None, Trial]:
    steps, seconds = biharmonic_steps(experiment.damaged, experiment.missing), 0.0
    while True:
        resumed = perf_counter()
        try:
            share = next(steps)
        except StopIteration as end:
            seconds += perf_counter() - resumed
            trial = Trial(end.value, experiment.psnr(end.value), 1, seconds)
            if experiment.reference is not None:
                yield Tick(BIHARMONIC, 1.0, CurvePoint(1, seconds, 0.0, None, trial.psnr))
            return trial
        seconds += perf_counter() - resumed
        yield Tick(BIHARMONIC, share)
