"""Gives an exported U-Net weights of 8 bits, with which it runs half as fast again."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnx
from onnxruntime import quantization

_KEPT_RANGE = 99.998  # per cent of a layer's values; more is coarser, and less clips strong marks


class _Inputs(quantization.CalibrationDataReader):
    def __init__(self, inputs: Iterable[np.ndarray]) -> None:
        self._feeds = ({"inputs": each[None]} for each in inputs)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self._feeds, None)


def quantise(path: Path, inputs: Iterable[np.ndarray]) -> None:
    """In place. What lies before and after the U-Net stays exact, so the output has no steps."""
    names = [node.name for node in onnx.load(path).graph.node]
    inner = [number for number, name in enumerate(names) if "/down." in name or "/up." in name]
    quantization.quantize_static(
        path,
        path,
        _Inputs(inputs),
        per_channel=True,
        reduce_range=True,  # or sums overflow on a processor without VNNI
        activation_type=quantization.QuantType.QUInt8,
        nodes_to_quantize=names[inner[0] : inner[-1] + 1],
        calibrate_method=quantization.CalibrationMethod.Percentile,
        extra_options={"CalibPercentile": _KEPT_RANGE},
    )
