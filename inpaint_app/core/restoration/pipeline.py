"""The restore pipeline that the window and the command line share.

This is the one place where the application's `missing` meets the solvers' `observed`.
"""

from collections import deque
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

import solvers
from inpaint_app.core.imaging.pixels import quantise, white_level
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_base.box import Box

DEFAULT_SOLVER = "hq-patch"
QUALITIES = next(
    each.choices for each in solvers.METHODS[DEFAULT_SOLVER].options if each.name == "quality"
)
# Of denoising, in luminance and in colour. They travel among the `options`.
STRENGTHS = tuple(
    each for each in solvers.METHODS[DEFAULT_SOLVER].options if each.name.endswith("_strength")
)


@dataclass(frozen=True)
class RestoreSettings:
    solver: str = DEFAULT_SOLVER
    rank: int | None = None  # None chooses it
    denoise: bool = False  # False keeps every pixel outside the mask
    grain: bool = False
    quality: str = "balanced"
    seed: int = 0
    # Advanced settings, by the names in the table of solvers, with white at 1.
    options: Mapping[str, float | int | str | bool | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    """One step of a restoration."""

    image: TiledImage  # a whole copy of a large scan would hold up the first preview
    changed: tuple[Box, ...]
    result: solvers.Result

    @property
    def pixels(self) -> np.ndarray:
        return np.asarray(self.image)

    @property
    def step(self) -> solvers.Step:
        return self.result.history[-1]

    @property
    def finished(self) -> bool:
        return self.result.stop_reason is not None


def restore_steps(
    pixels: np.ndarray,
    missing: np.ndarray,
    settings: RestoreSettings,
    *,
    previews: bool = True,
) -> Generator[Progress, None, Progress | None]:
    """Restore a picture step by step, and return the last step; close the generator to cancel.

    `pixels` is (rows, columns) or (rows, columns, 3), and is not modified. `missing` is True where
    the picture is to be filled. Nothing is yielded if there is nothing to repair. Without
    `previews`, which is faster, only the last step's pixels are meant to be looked at.
    """
    if not settings.denoise and not missing.any():
        return None
    if missing.all():
        raise InpaintError("the mask covers the whole picture, so there is nothing to fill it from")
    restored = TiledImage(pixels)
    try:
        run = solvers.iterate(pixels, ~missing, **_solver_arguments(settings, pixels.dtype))
        with closing(run):
            for result in run:
                changed = []
                for (rows, columns), values in result.changes(drafts=previews):
                    changed.append(box := Box(rows.start, columns.start, rows.stop, columns.stop))
                    part = Region(box, missing[box.slices] | settings.denoise)
                    restored = restored.written(part, quantise(values, pixels.dtype))
                yield (progress := Progress(restored, tuple(changed), result))
    except ValueError as error:
        raise InpaintError(str(error)) from error
    return progress


def restore(pixels: np.ndarray, missing: np.ndarray, settings: RestoreSettings) -> np.ndarray:
    """The last picture of `restore_steps`, or `pixels` itself if there is nothing to repair."""
    last = deque(restore_steps(pixels, missing, settings, previews=False), maxlen=1)
    return last[0].pixels if last else pixels


def _solver_arguments(settings: RestoreSettings, dtype: np.dtype) -> dict:
    if settings.solver not in solvers.METHODS:
        raise ValueError(f"unknown solver {settings.solver!r}: use {', '.join(solvers.METHODS)}")
    method = solvers.METHODS[settings.solver]
    shared = {"denoise": settings.denoise, "grain": settings.grain, "quality": settings.quality}
    powers = {option.name: option.unit_power for option in method.options}
    options = dict(settings.options)
    for name, value in options.items():
        if powers.get(name) and isinstance(value, int | float):
            options[name] = value * white_level(dtype) ** powers[name]
    return {
        "method": method.name,
        "rank": settings.rank if method.has_rank else None,
        "seed": settings.seed,
        **{name: value for name, value in shared.items() if name in powers},
        **options,
    }
