"""One aged crop, scanned twice with the same grain: with wear, and without."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from scipy import ndimage

from inpaint_app.core.damage.crack_paths import log_uniform
from inpaint_app.core.damage.wear import mottle
from inpaint_app.core.wear.network import REMAINS
from training.simulation.decoys import with_backdrop, with_border, with_decoy, with_trimming
from training.simulation.defects import Stock
from training.simulation.patina import with_mended_crack, with_patina, with_remains
from training.simulation.scanning import Scanner, aged

_SOUND_SHARE = 0.1
_REMAINS_SHARE = 0.55  # of the crops, where the network is asked only for what fills have left
_UNTOLD_SHARE = 0.2  # of the crops, where the network must judge how worn they are
_TELLING_ERROR = 0.22  # a print is not equally worn all over
_UNIT_WEAR = 0.004
_PLAIN_DETAIL = 0.02


class Example(NamedTuple):
    inputs: np.ndarray  # (6, rows, columns)
    layer: np.ndarray  # (3, rows, columns): the tones that wear added
    weight: np.ndarray


def example(
    random: RandomState, photo: np.ndarray, other: np.ndarray, stock: Stock, *, archival: bool
) -> Example:
    side, sound = len(photo), archival or random.rand() < _SOUND_SHARE
    remains = random.rand() < _REMAINS_SHARE
    old = random.rand() < (0.3 if remains else 0.4 if sound else 0.8)
    if random.rand() < (0.1 if remains else 0.35):
        photo = with_backdrop(random, photo)
    if random.rand() < 0.06:
        photo = with_trimming(random, photo, other)
    if random.rand() < 0.16:
        photo = with_decoy(random, photo, stock.fonts)
    clean = aged(random, photo, old)
    if random.rand() < 0.08:
        clean = with_border(random, clean)
    values, filled = clean, np.zeros((side, side), bool)
    if remains:
        values, filled = with_remains(random, clean, stock)
    elif not sound:
        values = with_patina(random, values, stock)
        if random.rand() < 0.3:  # worn in one part only
            part = np.clip(0.6 + 1.5 * mottle(random, (side, side), 70), 0, 1)
            values = clean + part[..., None] * (values - clean)
    if not remains and random.rand() < (0.15 if sound else 0.4):
        values, filled = with_mended_crack(random, values, clean, stock, shaded=not sound)
    scanner = Scanner.chosen(random, side, old, coarsest_grain=1.5)
    calm = 1 - filled[..., None] * np.float32(random.choice([0, 0.5, 1]))
    scanner = scanner._replace(noise=scanner.noise * calm * np.float32(log_uniform(random, 0.4, 1)))
    scan = scanner.scan(values)
    layer = scan - scanner.scan(clean) if values is not clean else np.zeros_like(scan)
    added = (values - clean)[..., 1]
    # 0 for no wear, about 0.5 for faint wear, and 1.5 for the worst
    amount = np.log1p((added - ndimage.uniform_filter(added, 25)).std() / _UNIT_WEAR) / 2
    told = random.rand() > _UNTOLD_SHARE
    hints = np.empty((3, side, side), np.float32)
    hints[0], hints[2] = filled, told
    elsewhere = 0.7 * random.rand() * (sound and not archival and random.rand() < 0.7)
    hints[1] = told * abs(amount + elsewhere + _TELLING_ERROR * random.randn())
    weight = _plainness(clean)
    if remains:
        hints[1], hints[2], weight = 0, REMAINS, 0.7 + 0.3 * weight
    planes = np.concatenate([np.moveaxis(scan, 2, 0), hints])
    return Example(planes, np.moveaxis(layer, 2, 0), weight)


def _plainness(clean: np.ndarray) -> np.ndarray:
    """Wear shows most where the picture is plain."""
    green = np.ascontiguousarray(clean[..., 1])
    detail = ndimage.uniform_filter(np.abs(green - ndimage.uniform_filter(green, 7)), 9)
    return 0.4 + 2 / (1 + (detail / _PLAIN_DETAIL) ** 2)
