"""Compiles the kernels, or loads them from their cache, by running them on a tiny picture."""

from collections.abc import Iterator

import numpy as np

from inpaint_app.core.pipeline import RestoreSettings, restore_steps

_RUNS = (RestoreSettings(grain=True), RestoreSettings(denoise=True, quality="fast"))


def warm_up_steps() -> Iterator[None]:
    from inpaint_app.core.detect.analysis import analyse_steps  # it loads the compiler

    pixels = np.random.default_rng(0).integers(100, 140, (48, 48, 3), dtype=np.uint8)
    missing = np.zeros(pixels.shape[:2], bool)
    missing[16:32, 16:32] = True
    for settings in _RUNS:
        for _ in restore_steps(pixels, missing, settings):
            yield
    for _ in analyse_steps(pixels):
        yield


if __name__ == "__main__":
    list(warm_up_steps())
