"""Simulated fading, stains and scans. Photos are uint8 RGB, and so are the results."""

from collections.abc import Callable

import numpy as np
from PIL import Image
from scipy import ndimage

from inpaint_app.core.imaging.pixels import from_unit
from inpaint_app.core.imaging.sampling import luma

Rng = np.random.Generator
Stain = Callable[[tuple[int, ...], Rng], tuple[np.ndarray, np.ndarray]]


def sepia(photo: np.ndarray) -> np.ndarray:
    return from_unit(luma(photo / 255)[..., None] ** (0.85, 1, 1.25) * (1, 0.96, 0.88), np.uint8)


def lost_dyes(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Each dye keeps a share of its density, on a base that has darkened."""
    kept, base = rng.uniform(0.4, 0.85, 3), rng.uniform(0.7, 1, 3)
    return from_unit(base * (0.025 + 0.975 * photo / 255) ** kept, np.uint8)


def mixed_dyes(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """The dyes also absorb in each other's bands and fade unevenly, and the scanner flares."""
    crosstalk = np.eye(3) + rng.uniform(0, 0.08, (3, 3))
    density = np.log(0.02 + 0.98 * photo / 255) / np.log(0.02) @ (crosstalk / crosstalk.sum(0))
    density = density.clip(0) ** rng.uniform(0.85, 1.2, 3) * rng.uniform(0.5, 1, 3)
    flare = rng.uniform(0, 0.12, 3)
    return from_unit(flare + (1 - flare) * rng.uniform(0.55, 1, 3) * 0.02**density, np.uint8)


def shifted_levels(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Each channel gets its own black, white and gamma, which no density explains."""
    black, white = rng.uniform(0.03, 0.3, 3), rng.uniform(0.7, 1, 3)
    bent = (photo / 255) ** np.exp(rng.uniform(-0.3, 0.3, 3))
    return from_unit(black + (white - black) * bent, np.uint8)


def nearly_gone(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """A sixth to a third of the range is left, under a red veil."""
    black = rng.uniform((0.4, 0.2, 0.15), (0.6, 0.4, 0.4))
    return from_unit(black + rng.uniform(0.16, 0.33, 3) * photo / 255, np.uint8)


FADINGS = (lost_dyes, mixed_dyes, shifted_levels, nearly_gone)


def hand_tinted(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """A pale sepia print, with thin washes of the scene's colours on some or all of it."""
    colours = ndimage.gaussian_filter(photo / 255 - luma(photo / 255)[..., None], (2, 2, 0))
    painted = (clouds(photo.shape[:2], min(photo.shape[:2]) / 3, rng) + rng.uniform(0, 2)).clip(
        0, 1
    )
    tinted = sepia(photo) / 255 + rng.uniform(0.2, 0.5) * painted[..., None] * colours
    veil = rng.uniform(0.2, 0.45)
    return from_unit((1 - veil) * tinted + veil * np.array([0.85, 0.8, 0.7]), np.uint8)


def clouds(shape: tuple[int, ...], size: float, rng: Rng) -> np.ndarray:
    """Smooth noise of unit spread."""
    noise = rng.normal(size=[int(side / size) + 3 for side in shape]).astype(np.float32)
    return np.array(Image.fromarray(noise).resize((shape[1], shape[0]), Image.Resampling.BICUBIC))


def _from_middle(shape: tuple[int, ...], rng: Rng) -> list[np.ndarray]:
    places = np.indices(shape, np.float32, sparse=True)
    return [place - rng.uniform(0.35, 0.65) * place.size for place in places]


def _depth_in_blot(shape: tuple[int, ...], rng: Rng) -> np.ndarray:
    """In hundredths of the short side."""
    unit = min(shape) / 100
    distance = np.hypot(*_from_middle(shape, rng)) / unit
    return rng.uniform(10, 20) - distance + 1.8 * clouds(shape, 12 * unit, rng)


def _brown(rng: Rng) -> np.ndarray:
    green = rng.uniform(0.35, 0.65)
    return np.array([green * rng.uniform(0.2, 0.7), green, 1])


def tea(shape: tuple[int, ...], rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """An uneven blot with a tide line: its density in each channel, and where it lies."""
    depth = _depth_in_blot(shape, rng)
    tide = rng.uniform(0.2, 1) * np.exp(-depth.clip(0) / rng.uniform(0.5, 1.5))
    uneven = 1 + 0.12 * clouds(shape, min(shape) / 7, rng)
    amount = (depth / rng.uniform(0.3, 1)).clip(0, 1) * (1 + tide) * uneven
    return amount[..., None] * rng.uniform(0.3, 0.8) * _brown(rng), depth > 0


def tape(shape: tuple[int, ...], rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """An even amber strip, which may run off the picture."""
    down, across = _from_middle(shape, rng)
    turn = rng.uniform(0, np.pi)
    along = np.abs(across * np.cos(turn) + down * np.sin(turn))
    aside = np.abs(down * np.cos(turn) - across * np.sin(turn))
    depth = np.minimum(rng.uniform(0.2, 0.6) * min(shape) - along, 0.06 * min(shape) - aside)
    return depth.clip(0, 1)[..., None] * rng.uniform(0.3, 0.8) * _brown(rng), depth > 0


def foxing(shape: tuple[int, ...], rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """Small soft spots."""
    amount = np.zeros(shape, np.float32)
    for _ in range(8):
        down, across = (np.arange(side) - rng.uniform(0.1, 0.9) * side for side in shape)
        radius = rng.uniform(0.008, 0.025) * min(shape)
        amount += np.exp(-((np.hypot(down[:, None], across) / radius) ** 3))
    return amount[..., None] * rng.uniform(0.4, 0.9) * _brown(rng), amount > 0.03


def water(shape: tuple[int, ...], rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """A greyish mark that is mostly tide line."""
    depth = _depth_in_blot(shape, rng)
    amount = (depth / 0.4).clip(0, 1) * (0.3 + np.exp(-depth.clip(0) / 0.8))
    return amount[..., None] * rng.uniform(0.25, 0.45) * np.array([0.65, 0.8, 1]), depth > 0


STAINS: tuple[Stain, ...] = (tea, tape, foxing, water)


def stained(photo: np.ndarray, stain: Stain, rng: Rng) -> tuple[np.ndarray, np.ndarray]:
    """The stained photo, and a mask that is loose by an uneven 1 to 4% of the short side."""
    shape = photo.shape[:2]
    density, covered = stain(shape, rng)
    slack = (0.022 + 0.008 * clouds(shape, min(shape) / 6, rng)).clip(0.01, 0.04) * min(shape)
    mask = ndimage.distance_transform_edt(~covered) < slack
    density = density * mask[..., None]
    return from_unit(photo / 255 * np.exp(-density), np.uint8), mask
