"""The wear network's model, batches and loss."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numpy.random import RandomState
from torch import Tensor, nn
from torch.nn import functional

from inpaint_app.core.imaging.pixels import LUMA
from inpaint_app.core.networks.table import Network
from training.layers import BRIGHTNESS_OFFSET, COLOUR_MIX, UNet
from training.loop import Task
from training.photos import Photos, crop
from training.pool import batches
from training.simulation.defects import Stock
from training.wear.examples import Example, example

_SIDE = 128
# Old photos are shown only as sound prints. On a worn one, their own wear would pass for picture.
_OLD_SHARE = 0.1
_SHARES = {"thumbnail": 0.3, "portrait": 0.22, "small": 0.26, "large": 0.22}
_BANDS = 5  # octaves of brightness
_FAINT = 0.03  # contrast that the network's inputs resolve best
_OUTPUT_SCALE, _DULLING = 0.03, 1.5
_COLOUR_WEIGHT = 0.5
_LEAST_WEAR = 0.01  # a crop with less counts for no more


def task(_: Network) -> Task:
    return Task(WearNetwork, _losses, steps=24_000, learning_rate=2e-3, quantised=True)


class WearNetwork(nn.Module):
    """Most of its layer is a share of the picture's own bands, which is quick to learn."""

    mix: Tensor
    luma: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mix", torch.tensor(COLOUR_MIX)[..., None, None])
        self.register_buffer("luma", torch.tensor(LUMA).view(1, 3, 1, 1))
        self.body = UNet(6 + _BANDS)
        self.head = nn.Conv2d(UNet.CHANNELS[0], 3 + _BANDS, 1)
        self.head.weight.data *= 0.02

    def forward(self, inputs: Tensor) -> Tensor:
        tones, hints = inputs[:, :3], inputs[:, 3:]
        colours = functional.conv2d(tones, self.mix, torch.tensor([BRIGHTNESS_OFFSET, 0, 0]))
        bands = _bands(grey := functional.conv2d(tones, self.luma))
        features = torch.cat([colours, hints, 2 * bands / (bands.abs() + _FAINT)], 1)
        fine = self.body(features.contiguous(memory_format=torch.channels_last))
        direct, shares = self.head(fine).contiguous().split([3, _BANDS], 1)
        brightness = _OUTPUT_SCALE * direct[:, :1] + (0.3 * shares * bands).sum(1, keepdim=True)
        red, blue = (_OUTPUT_SCALE / 3 * direct[:, 1:]).split(1, 1)
        green = -(float(LUMA[0]) * red + float(LUMA[2]) * blue) / float(LUMA[1])
        # A veil and a shade both dull the colour under them.
        dulled = _DULLING * brightness.abs() * (grey - tones)
        return torch.cat([red, green, blue], 1) + brightness + dulled


def _bands(brightness: Tensor) -> Tensor:
    """Differences between ever wider binomial blurs."""
    bands = []
    for reach in (2**octave for octave in range(_BANDS)):
        wide = functional.pad(brightness, [reach] * 4, "replicate")
        span = 2 * reach
        wide = wide[..., :-span] + 2 * wide[..., reach:-reach] + wide[..., span:]
        blurred = (wide[:, :, :-span] + 2 * wide[:, :, reach:-reach] + wide[:, :, span:]) / 16
        bands.append(brightness - blurred)
        brightness = blurred
    return torch.cat(bands, 1)


def _losses(model: nn.Module, folder: Path, random: RandomState) -> Iterator[Tensor]:
    modern, old = Photos(folder, _SHARES), Photos(folder, {"old": 1})
    stock, last = Stock(random, folder), deque[np.ndarray](maxlen=2)

    def make() -> Example:
        stock.age(random)
        archival = random.rand() < _OLD_SHARE
        last.append(crop(random, (old if archival else modern).view(random, _SIDE), _SIDE))
        return example(random, last[-1], last[0], stock, archival=archival)

    for drawn in batches(random, make):
        side = random.choice([-1, 1])
        batch = Example(*(np.stack(each)[..., ::side].copy() for each in zip(*drawn, strict=True)))
        yield _loss(model(torch.from_numpy(batch.inputs)), batch)


def _loss(outputs: Tensor, batch: Example) -> Tensor:
    """Each crop's root mean square error, eased where it is badly worn."""
    layer, weight = map(torch.from_numpy, batch[1:])
    errors = outputs - layer
    brightness = errors.mean(1)
    colour = (errors - brightness[:, None]).square().mean(1)
    # A faint, wide shade is hardly seen, and cannot be told from the scene's own light.
    shade = functional.interpolate(
        functional.avg_pool2d(brightness[:, None], 16), scale_factor=16.0, mode="bilinear"
    )[:, 0]
    squares = (brightness - 0.6 * shade).square() + _COLOUR_WEIGHT * colour
    error = ((weight * squares).mean((1, 2)) + 1e-6).sqrt()
    ease = (layer.square().mean((1, 2, 3)).sqrt() + _LEAST_WEAR).sqrt()
    return (error / ease).mean()
