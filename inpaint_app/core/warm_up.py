"""Compiles the kernels, or loads them from their cache, by running them on a tiny picture."""

import sys
from collections.abc import Iterable, Iterator

import numpy as np

import solvers
from inpaint_app.core.pipeline import RestoreSettings, restore_steps


def photo_solver() -> Iterator[object]:
    return _restore([RestoreSettings(grain=True), RestoreSettings(denoise=True, quality="fast")])


def detector() -> Iterator[object]:
    from inpaint_app.core.detect.analysis import analyse_steps  # it loads the compiler

    return analyse_steps(_picture())


def matrix_solvers() -> Iterator[object]:
    return _restore(
        RestoreSettings(name, rank=2, options={"max_iterations": 12})
        for name, method in solvers.METHODS.items()
        if method.has_rank
    )


def _picture() -> np.ndarray:
    return np.random.default_rng(0).integers(100, 140, (48, 48, 3), dtype=np.uint8)


def _restore(runs: Iterable[RestoreSettings]) -> Iterator[object]:
    pixels = _picture()
    missing = np.zeros(pixels.shape[:2], bool)
    missing[16:32, 16:32] = True
    for settings in runs:
        yield from restore_steps(pixels, missing, settings)


if __name__ == "__main__":
    for stage in (photo_solver, detector, matrix_solvers):
        if stage.__name__ in sys.argv[1:]:
            list(stage())
