"""Measures a run from outside, so that a solver never sees the original."""

from typing import NamedTuple

import numpy as np

from inpaint_app.core.imaging.pixels import white_level
from inpaint_app.core.lab.metrics import PsnrMeter
from inpaint_app.core.restoration.pipeline import Progress


class CurvePoint(NamedTuple):
    """One step of a run. The residual and the kernel width are fractions of white."""

    iteration: int
    seconds: float
    residual: float
    kernel_width: float | None
    psnr: float | None  # None without a clean reference
    stage: str = ""


def blanked(pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """A copy with black holes. Until a run reaches a hole, the truth in it would be scored."""
    copy = pixels.copy()
    np.copyto(np.atleast_3d(copy), 0, where=missing[..., None])
    return copy


class RunObserver:
    """Must see every step of one run, since it measures only what each step changed."""

    def __init__(self, reference: np.ndarray | None) -> None:
        self._meter = None if reference is None else PsnrMeter(reference)
        self._iteration = 0

    def observe(self, progress: Progress) -> CurvePoint | None:
        """None for a pause, in which a solver only offers the chance to cancel."""
        if not progress.changed and progress.step.iteration == self._iteration:
            return None
        self._iteration = progress.step.iteration
        step, white = progress.step, white_level(progress.image.dtype)
        return CurvePoint(
            step.iteration,
            step.seconds,
            step.residual / white,
            None if step.kernel_width is None else step.kernel_width / white,
            self._meter.measure(progress.image, progress.changed) if self._meter else None,
            step.stage,
        )
