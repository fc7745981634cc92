"""Runs any network of the table with ONNX Runtime."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Steps
from inpaint_app.core.networks.table import Network
from inpaint_base.box import Box
from inpaint_base.threads import parallel_map

_TILE = 640  # at most; a larger one wastes less on its margin, and takes more memory
_LEAST_HALF = 128
_PIXELS_AT_ONCE = 2**14
_TILES_AT_ONCE = 4  # between two chances to cancel


def run(network: Network, planes: np.ndarray) -> np.ndarray:
    """In one piece, on the calling thread."""
    _, rows, columns = planes.shape
    spare = (0, 0), (0, -rows % network.stride), (0, -columns % network.stride)
    session = _session(network.path)
    padded = np.pad(planes.astype(np.float32, copy=False), spare, "edge")
    (outputs,) = session.run(None, {session.get_inputs()[0].name: padded[None]})
    return outputs[0, :, :rows, :columns]


def run_each(network: Network, measures: np.ndarray) -> np.ndarray:
    """For a network that takes each pixel by itself: from (measures, pixels) to (pixels,)."""
    starts = range(0, measures.shape[1], _PIXELS_AT_ONCE)
    parts = parallel_map(
        lambda at: run(network, measures[:, None, at : at + _PIXELS_AT_ONCE])[0, 0], starts
    )
    return np.concatenate([np.empty(0, np.float32), *parts])


def tiled_steps(
    network: Network, shape: tuple[int, ...], planes_in: Callable[[Box], np.ndarray]
) -> Steps[np.ndarray]:
    """On all cores. The inputs are asked for a window at a time, to spare memory."""
    outputs = np.empty((network.outputs, shape[0], shape[1]), np.float32)

    def run_tile(tile: Box) -> None:
        window = tile.grown(network.margin).clipped(shape)
        outputs[:, *tile.slices] = run(network, planes_in(window))[:, *tile.within(window)]

    tiles = _even_tiles(shape, network.stride)
    for first in range(0, len(tiles), _TILES_AT_ONCE):
        parallel_map(run_tile, tiles[first : first + _TILES_AT_ONCE])
        yield min((first + _TILES_AT_ONCE) / len(tiles), 1)
    if len(tiles) > _TILES_AT_ONCE:
        _release_memory(network)
    return outputs


def _even_tiles(shape: tuple[int, ...], stride: int) -> list[Box]:
    """An even number of one size, so that no core waits for another."""
    counts, longer = [-(-side // _TILE) for side in shape[:2]], int(shape[1] > shape[0])
    if counts[0] * counts[1] % 2 and shape[longer] >= 2 * _LEAST_HALF:
        counts[longer] += 1
    rows, columns = (
        pairwise([*(round(side * part / count / stride) * stride for part in range(count)), side])
        for side, count in zip(shape, counts, strict=False)
    )
    return [
        Box(top, left, bottom, right) for (top, bottom), (left, right) in product(rows, columns)
    ]


def _release_memory(network: Network) -> None:
    """ONNX Runtime keeps its peak memory, until a run asks it not to."""
    session = _session(network.path)
    options = sys.modules["onnxruntime"].RunOptions()
    options.add_run_config_entry("memory.enable_memory_arena_shrinkage", "cpu:0")
    nothing = np.zeros((1, network.inputs, network.stride, network.stride), np.float32)
    session.run(None, {session.get_inputs()[0].name: nothing}, options)


@cache
def _session(path: Path) -> Any:
    try:
        import onnxruntime
    except ImportError as error:
        needs = ". It needs Microsoft's Visual C++ Redistributable" * (sys.platform == "win32")
        raise InpaintError(f"ONNX Runtime could not be loaded: {error}{needs}") from error
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # Tiles run side by side on the shared pool, so the result does not depend on the cores.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would plan anew for each size of tile
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(
        path.read_bytes(),
        options,
        ["CPUExecutionProvider"],
        disabled_optimizers=["NchwcTransformer"],  # the few float layers do not repay its layout
    )
