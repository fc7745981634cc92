"""The memory that a solver needs."""

import numpy as np

import solvers
from inpaint_app.core.jobs.memory import require_memory
from inpaint_app.core.restoration.pipeline import RestoreSettings

_PATCH_WORKSPACE = 400 * 2**20
_PATCH_WORKSPACE_PER_SAMPLE = 200  # a small picture never fills the workspace
_PATCH_BYTES_PER_SAMPLE = 8
_TILE = 256
_MATRIX_WORKSPACE = 150 * 2**20
_MATRIX_BYTES_PER_SAMPLE = 36


def check_restore_fits(
    pixels: np.ndarray, settings: RestoreSettings, missing: np.ndarray | None = None
) -> None:
    """Refuse to restore `pixels` if the solver would run out of memory.

    Without `missing`, the damage is taken to be slight.
    """
    rows, columns = pixels.shape[:2]
    needed = _restore_bytes(pixels, settings, missing)
    require_memory(needed, f"restoring {columns}x{rows} pixels with {settings.solver}")


def _restore_bytes(
    pixels: np.ndarray, settings: RestoreSettings, missing: np.ndarray | None
) -> int:
    """The memory that a restoration needs on top of the picture itself."""
    copy_and_masks = (1 + settings.denoise) * pixels.nbytes + 2 * pixels.shape[0] * pixels.shape[1]
    method = solvers.METHODS.get(settings.solver)
    if method is not None and method.has_rank:  # it holds the whole matrix, several times over
        return copy_and_masks + _MATRIX_WORKSPACE + _MATRIX_BYTES_PER_SAMPLE * pixels.size
    share = 1.0 if settings.denoise else 0.0 if missing is None else _damaged_share(missing)
    workspace = min(_PATCH_WORKSPACE, _PATCH_WORKSPACE_PER_SAMPLE * pixels.size)
    return copy_and_masks + workspace + round(_PATCH_BYTES_PER_SAMPLE * share * pixels.size)


def _damaged_share(missing: np.ndarray) -> float:
    """Of the picture's tiles: the photo solver keeps an estimate only of those with damage."""
    bands = [missing[top : top + _TILE].any(axis=0) for top in range(0, len(missing), _TILE)]
    return float(np.logical_or.reduceat(bands, range(0, missing.shape[1], _TILE), axis=1).mean())
