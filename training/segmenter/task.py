"""The segmenter's model, batches and loss."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import compress
from pathlib import Path

import numpy as np
import torch
from numpy.random import RandomState
from scipy import ndimage
from torch import Tensor, nn
from torch.nn import functional

from inpaint_app.core.networks.table import Network
from training.layers import BRIGHTNESS_OFFSET, COLOUR_MIX, UNet
from training.loop import Task
from training.photos import Photos, View, crop
from training.pool import batches
from training.segmenter.examples import Example, example
from training.simulation.defects import Stock

_SIDE = 128
_SHARES = {
    "old": 0.3,
    "writing": 0.02,
    "thumbnail": 0.1,
    "portrait": 0.07,
    "small": 0.29,
    "large": 0.22,
}
# Crops where the network marked the picture itself come round again, newly aged and damaged.
# A repeat does not earn another, or stars and wires would teach it that nothing is damage.
_REPEATED_SHARE, _REPEATED_LEAST, _REPEATED_MOST = 0.25, 100, 3000
_FALSE_PIXELS = 20
_SWEEP_GAIN = 1.5
_ARCHIVAL = "old", "writing"
_SPECK_WINDOW, _SPECK_SHARE = 17, 0.09  # a mark that covers less of its window is a speck


def task(_: Network) -> Task:
    return Task(
        Segmenter, _losses, steps=12_000, learning_rate=7e-4, start_share=0.4, quantised=True
    )


class Segmenter(nn.Sequential):
    def __init__(self) -> None:
        mix = nn.Conv2d(4, 4, 1)
        mix.weight.data = torch.block_diag(torch.tensor(COLOUR_MIX), torch.tensor(_SWEEP_GAIN))[
            ..., None, None
        ]
        mix.bias = nn.Parameter(torch.tensor([BRIGHTNESS_OFFSET, 0, 0, 0]))
        head = nn.Conv2d(UNet.CHANNELS[0], 2, 1)
        head.bias = nn.Parameter(torch.tensor([-3.0, 0.0]))
        super().__init__(mix.requires_grad_(False), UNet(4), head)


def _losses(model: nn.Module, folder: Path, random: RandomState) -> Iterator[Tensor]:
    photos, stock = Photos(folder, _SHARES), Stock(random, folder)
    mistaken, last = deque[View](maxlen=_REPEATED_MOST), deque[np.ndarray](maxlen=2)

    def make() -> tuple[Example, View, bool]:
        stock.age(random)
        repeat = len(mistaken) > _REPEATED_LEAST and random.rand() < _REPEATED_SHARE
        view = mistaken[random.randint(len(mistaken))] if repeat else photos.view(random, _SIDE)
        last.append(crop(random, view, _SIDE))
        made = example(random, last[-1], last[0], stock, archival=view.kind in _ARCHIVAL)
        return made, view, repeat

    for drawn in batches(random, make):
        examples, views, repeats = zip(*drawn, strict=True)
        side = random.choice([-1, 1])
        batch = Example(
            *(np.stack(each)[:, :, ::side].copy() for each in zip(*examples, strict=True))
        )
        outputs = model(torch.from_numpy(batch.inputs).permute(0, 3, 1, 2))
        false = (outputs[:, 0].detach().numpy() > -1) & (batch.damaged == 0) & (batch.weight >= 1)
        for number in np.flatnonzero([view.kind in _ARCHIVAL for view in views]):
            # An archive's scan has dust of its own, which must not be taught as picture.
            specks = _specks(false[number]) & (batch.damaged[number] == 0)
            batch.weight[number][specks], false[number][specks] = 0, False
        wrong = (false.sum((1, 2)) > _FALSE_PIXELS) & ~np.array(repeats)
        mistaken.extend(compress(views, wrong))
        yield _loss(outputs, batch)


def _specks(marked: np.ndarray) -> np.ndarray:
    lone = ndimage.uniform_filter(marked.astype(np.float32), _SPECK_WINDOW) < _SPECK_SHARE
    return ndimage.maximum_filter(marked & lone, 3)


def _loss(outputs: Tensor, batch: Example) -> Tensor:
    """Cross-entropy, Dice for each crop so that a few specks count, and the change in tone."""
    damaged, weight, change = map(torch.from_numpy, batch[1:])
    log_odds = outputs[:, 0].contiguous()
    entropy = functional.binary_cross_entropy_with_logits(log_odds, damaged, weight)
    chance = log_odds.sigmoid() * weight
    common, total = (chance * damaged).sum((1, 2)), (chance + damaged * weight).sum((1, 2))
    dice = 1 - (2 * common + 60) / (total + 60)
    tone = ((outputs[:, 1] - change).abs() * damaged).mean()
    return 4 * entropy + 0.5 * dice.mean() + 4 * tone
