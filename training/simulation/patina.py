"""The translucent wear of a print: scuffs, crazing, mottle, stains, and the shade of a fold."""

from __future__ import annotations

import numpy as np
from numpy.random import RandomState
from scipy import ndimage

from inpaint_app.core.damage.crack_paths import log_uniform
from inpaint_app.core.damage.wear import mottle
from inpaint_app.core.imaging.resizing import resized
from training.simulation.defects import Stock

_SHARES = {
    "crack": 0.08,
    "fold": 0.08,
    "web": 0.05,
    "scratch": 0.1,
    "crease": 0.07,
    "flaking": 0.06,
    "dark_crack": 0.06,
    "tear": 0.02,
    "dust": 0.06,
    "fine_dust": 0.13,
    "spots": 0.06,
    "scuffs": 0.14,
    "crazing": 0.03,
    "blotches": 0.06,
}
_FOLDED = "crack", "fold", "fold", "straight_fold", "scratch", "web", "flaking", "tear"
_DEBRIS = "scuffs", "fine_dust", "fine_dust", "flaking", "web", "crazing", "scratch", "crack"
_MENDED = "crack", "fold", "tear", "web", "dark_crack", "straight_fold"


def with_patina(random: RandomState, values: np.ndarray, stock: Stock) -> np.ndarray:
    side, severity = len(values), log_uniform(random, 0.04, 0.38)
    light, dark = np.zeros((2, side, side), np.float32)
    kinds = random.choice(list(_SHARES), random.randint(1, 8), p=list(_SHARES.values()))
    if random.rand() < 0.25:
        kinds[:] = kinds[0]
    for kind in kinds:
        wear = stock.take(random, kind, side)
        marks, style = np.maximum(wear.paper, wear.dirt), random.rand()
        strength = np.float32(min(severity * log_uniform(random, 0.4, 3), 0.75))
        if random.rand() < 0.3:
            softness = log_uniform(random, 0.6, 2.5)
            marks = ndimage.gaussian_filter(marks, softness, truncate=3) * (1 + softness / 3)
        if style < 0.27:  # a ridge, lit from one side
            marks = _slope(random, marks, log_uniform(random, 0.6, 2.5))
            light += strength * marks.clip(0)
            dark -= strength * marks.clip(None, 0)
        else:
            (light if style < 0.72 else dark)[...] += strength * marks.clip(0, 1)
    tint = (random.randn(3) * random.choice([0, 0.05, 0.15])).astype(np.float32)
    brown = np.array([-1, 0, 1.6], np.float32) * np.float32(random.choice([0, 0.1, 0.35]))
    # Bare paper veils the picture, and dirt dims it.
    veil = np.maximum(np.float32(random.uniform(0.95, 1.4)) - values, 0.1)
    values = values + light.clip(0, 0.85)[..., None] * veil * (1 + tint)
    values -= dark.clip(0, 0.8)[..., None] * (0.2 + 0.8 * values.clip(0)) * (1 + brown)
    if random.rand() < 0.7:
        values += (_mottling(random, side) * np.float32(severity))[..., None] * (1 + tint)
    return values


def with_mended_crack(
    random: RandomState, values: np.ndarray, clean: np.ndarray, stock: Stock, *, shaded: bool
) -> tuple[np.ndarray, np.ndarray]:
    """What a fill leaves of a crack: its halo, its shadow and its bits. Also, where it filled."""
    side = len(values)
    wear = stock.take(random, random.choice(_MENDED), side)
    crack = np.maximum(wear.paper, wear.dirt)
    filled = ndimage.maximum_filter(crack > random.uniform(0.25, 0.7), random.choice([2, 3, 4]))
    if random.rand() < 0.4:
        filled &= mottle(random, (side, side), 25) > -0.7
    if not shaded:
        return values, filled
    added = crack * np.float32(random.uniform(0, 0.5) * (1 if wear.paper.any() else -1))
    uneven = np.clip(1 + 0.4 * mottle(random, (side, side), 30), 0, 2)
    for _ in range(random.randint(1, 4)):
        width = log_uniform(random, 1.2, 10)
        if random.rand() < 0.5:  # the two slopes of a fold catch the light differently
            shade = _slope(random, crack, width)
        else:
            shade = _peaked(_blurred(crack, width)) * random.choice([-1, 1])
            shade = ndimage.shift(
                shade, np.rint(width * 0.7 * random.randn(2)), order=0, mode="nearest"
            )
        added = added + shade * uneven * np.float32(log_uniform(random, 0.02, 0.22))
    return clean + _carried(values - clean + added[..., None].astype(np.float32), filled), filled


def with_remains(
    random: RandomState, clean: np.ndarray, stock: Stock
) -> tuple[np.ndarray, np.ndarray]:
    """Folds whose plainest parts are filled, amid their own debris. Also, where they are filled."""
    side = len(clean)
    shape, (light, dark) = (side, side), np.zeros((2, side, side), np.float32)
    for kind in random.choice(_FOLDED, random.choice([1, 1, 2, 3])):
        wear = stock.take(random, kind, side)
        opacity = random.uniform(0.4, 1.3) + random.uniform(0, 0.35) * mottle(random, shape, 25)
        light = np.maximum(light, np.maximum(wear.paper, wear.dirt * (wear.paper.max() < 0.1)))
        light, dark = light * opacity.clip(0.1, 1), dark + wear.dirt * (wear.paper.max() >= 0.1)
    crack = light
    if random.rand() < 0.8:
        near = _peaked(_blurred(crack, log_uniform(random, 2, 14))) ** random.uniform(0.3, 1)
        for kind in random.choice(_DEBRIS, random.randint(4)):
            wear = stock.take(random, kind, side)
            strength = np.float32(log_uniform(random, 0.15, 0.9))
            light = np.maximum(light, np.maximum(wear.paper, wear.dirt) * near * strength)
        crumbs = np.exp(random.uniform(0, 0.7) * mottle(random, shape, log_uniform(random, 1, 4)))
        halo = _blurred(crack, log_uniform(random, 1, 4)) * crumbs * random.uniform(0, 0.6)
        light = light + (1 - light) * halo.clip(0, 0.6)
    light = crisp = _blurred(light, random.choice([0, 0.5, 0.9]))
    for kind in random.choice(_FOLDED, random.choice([0, 1, 1, 2, 3])):
        # Where a fold is only bruised, it is a soft smear, which a detector passes over.
        marks = crack if random.rand() < 0.4 else np.max(stock.take(random, kind, side)[:2], 0)
        smear = _peaked(_blurred(marks, log_uniform(random, 0.8, 3.5)))
        stretches = random.uniform(0, 0.8) + 0.6 * mottle(random, shape, log_uniform(random, 8, 30))
        light = light + (1 - light) * smear * stretches.clip(0, 1) * random.uniform(0.2, 0.75)
    paper = random.uniform(0.9, 1.3) + random.choice([0, 0.04]) * random.randn(3)
    colour = np.maximum(paper, clean) if random.rand() < 0.85 else np.minimum(0.1, clean)
    layer = light[..., None] * (colour - clean)
    layer -= dark.clip(0, 1)[..., None] * clean.clip(0) * random.choice([0, 0.3, 0.6])
    filled = _as_found(random, crisp + random.uniform(0.2, 1) * (light - crisp), clean)
    return clean + _carried(layer.astype(np.float32), filled), filled


def _as_found(random: RandomState, cover: np.ndarray, clean: np.ndarray) -> np.ndarray:
    """A detector misses the faint parts and some stretches, and takes some of the picture."""
    doubt = np.exp(random.uniform(0, 0.6) * mottle(random, cover.shape, 20))
    found = _blurred(cover, 0.6) > random.uniform(0.2, 0.65) * doubt
    if random.rand() < 0.5:
        found &= mottle(random, cover.shape, log_uniform(random, 8, 30)) > -random.uniform(0.2, 1.2)
    # What is wide and plain is found, so one that is left must be a real thing.
    found |= ndimage.maximum_filter(ndimage.uniform_filter(cover, 5) > 0.65, 5) & (cover > 0.3)
    if random.rand() < 0.3:
        green = np.ascontiguousarray(clean[..., 1])
        glints = green - ndimage.uniform_filter(green, 9) > random.uniform(0.1, 0.3)
        found |= glints & (mottle(random, cover.shape, 20) > 0.8)
    return ndimage.maximum_filter(found, random.choice([1, 2, 3, 3]))


def _carried(layer: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """A fill carries on whatever lies at its edge."""
    known = (~filled).astype(np.float32)
    shares = ndimage.uniform_filter(known, 7) + 0.02
    around = ndimage.uniform_filter(layer * known[..., None], 7, axes=(0, 1))
    return np.where(filled[..., None], around / shares[..., None], layer)


def _mottling(random: RandomState, side: int) -> np.ndarray:
    """Tarnish, foxing and the paper's fibres: blotchy, at times streaked or peaked."""
    grain, stretch = log_uniform(random, 1.8, 9), random.choice([1, 1, 1, 2, 5, 15])
    field = np.zeros((side, side), np.float32)
    for octave in (1, 2, 4):
        shape = int(side / grain / octave) + 2, int(side / grain / octave / stretch) + 2
        noise = random.standard_normal(shape).astype(np.float32)
        field += resized(noise, (side, side)) * np.float32(random.uniform(0.2, 1) / octave**0.5)
    field += np.float32(random.uniform(-0.3, 0.4)) * (field**2 - field.var())
    field *= np.exp(random.uniform(0, 0.5) * mottle(random, (side, side), 40))
    return np.rot90(field, random.randint(2)) * np.float32(log_uniform(random, 0.07, 0.3))


def _slope(random: RandomState, marks: np.ndarray, width: float) -> np.ndarray:
    down, across = np.gradient(_blurred(marks, width))
    angle = random.uniform(0, 2 * np.pi)
    return _peaked(down * np.float32(np.sin(angle)) + across * np.float32(np.cos(angle)))


def _blurred(marks: np.ndarray, width: float) -> np.ndarray:
    return ndimage.gaussian_filter(marks, width, truncate=3)


def _peaked(field: np.ndarray) -> np.ndarray:
    return field / np.float32(max(np.abs(field).max(), 1e-3))
