"""Refusing, before it starts, work that would not fit in memory."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import solvers
from inpaint_app.core.errors import InpaintError

if TYPE_CHECKING:
    from inpaint_app.core.pipeline import RestoreSettings

_PATCH_WORKSPACE = 400 * 2**20
_PATCH_WORKSPACE_PER_SAMPLE = 200  # a small picture never fills the workspace
_PATCH_BYTES_PER_SAMPLE = 8
_TILE = 256
_MATRIX_WORKSPACE = 150 * 2**20
_MATRIX_BYTES_PER_SAMPLE = 36
_ENCODING_COPIES = 3
_DETECTION_WORKSPACE = 200 * 2**20
_DETECTION_BYTES_PER_PIXEL = 30
_ALWAYS_FITS = 64 * 2**20  # asking the system would take longer than so small a job
_CGROUP = Path("/sys/fs/cgroup")
_CGROUP_LIMITS = {"memory.max": "anon", "memory/memory.limit_in_bytes": "total_rss"}  # v2, v1


def check_restore_fits(
    pixels: np.ndarray, settings: RestoreSettings, missing: np.ndarray | None = None
) -> None:
    """Refuse to restore `pixels` if the solver would run out of memory.

    Without `missing`, the damage is taken to be slight.
    """
    rows, columns = pixels.shape[:2]
    needed = _restore_bytes(pixels, settings, missing)
    require_memory(needed, f"restoring {columns}x{rows} pixels with {settings.solver}")


def check_detection_fits(pixels: np.ndarray) -> None:
    """Refuse to look for damage in `pixels` if the analysis would run out of memory."""
    rows, columns = pixels.shape[:2]
    needed = _DETECTION_WORKSPACE + _DETECTION_BYTES_PER_PIXEL * rows * columns
    require_memory(needed, f"finding damage in {columns}x{rows} pixels")


def check_encoding_fits(pixels: np.ndarray) -> None:
    """Refuse to write `pixels` if the encoder would run out of memory."""
    rows, columns = pixels.shape[:2]
    require_memory(_ENCODING_COPIES * pixels.nbytes, f"saving {columns}x{rows} pixels")


def _restore_bytes(
    pixels: np.ndarray, settings: RestoreSettings, missing: np.ndarray | None
) -> int:
    """The memory that a restoration needs on top of the picture itself."""
    copy_and_masks = pixels.nbytes + 2 * pixels.shape[0] * pixels.shape[1]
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


def require_memory(needed: int, task: str) -> None:
    """Raise if `task`, a phrase such as "decoding it", needs more bytes than are free."""
    if needed < _ALWAYS_FITS:
        return
    free = available_bytes()
    if needed > free:
        raise InpaintError(f"{task} needs {_in_words(needed)} of memory; {_in_words(free)} is free")


def available_bytes() -> int:
    import psutil

    return max(min([psutil.virtual_memory().available, *_room_under_limits()]), 0)


def _room_under_limits() -> Iterator[int]:
    """A container or `ulimit -v` may allow far less than the machine has."""
    if sys.platform != "linux":
        return
    import psutil

    for limit_name, usage_key in _CGROUP_LIMITS.items():
        with suppress(OSError, ValueError, KeyError):  # no such control group, or a limit of "max"
            limit = _CGROUP / limit_name
            usage = dict(map(str.split, limit.with_name("memory.stat").read_text().splitlines()))
            yield int(limit.read_text()) - int(usage[usage_key])
    process = psutil.Process()
    address_limit, _ = process.rlimit(psutil.RLIMIT_AS)
    if address_limit != psutil.RLIM_INFINITY:
        yield address_limit - process.memory_info().vms


def _in_words(size: int) -> str:
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{size / 2**20:.0f} MiB"
