"""One look of the wear network. Lengths in this folder are in pixels of a picture of `SIZE`."""

from __future__ import annotations

import numpy as np

from inpaint_app.core.imaging.pixels import LUMA
from inpaint_app.core.imaging.resizing import resized
from inpaint_app.core.jobs.steps import Steps
from inpaint_app.core.networks.runner import tiled_steps
from inpaint_app.core.networks.table import WEAR

SIZE = WEAR.sizes[1]
# What it is asked for: a told amount of wear, as much as it sees, or only what the fills have left.
TOLD, UNTOLD, REMAINS = 1, 0, -1


def layer_steps(
    tones: np.ndarray, filled: np.ndarray, amounts: np.ndarray | float = 0, asked: int = TOLD
) -> Steps[np.ndarray]:
    """The tones that wear added."""
    shape = tones.shape[1:]
    hints = np.zeros((3, *shape), np.float32)
    hints[0], hints[1], hints[2] = share_filled(filled, shape) > 0.4, amounts, asked
    planes = np.concatenate([tones, hints])
    return tiled_steps(WEAR, shape, lambda box: planes[:, *box.slices])


def share_filled(filled: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    stride = max(len(filled) // shape[0] // 2, 1)
    return resized(filled[::stride, ::stride].astype(np.float32), shape)


def brightness_of(planes: np.ndarray) -> np.ndarray:
    return np.tensordot(LUMA, planes, 1)
