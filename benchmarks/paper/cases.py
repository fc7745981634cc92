"""The paper's test problems."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

SHARED = Path(__file__).parents[3] / "shared"
PICTURE_RANK = 50


class Case(NamedTuple):
    truth: np.ndarray
    data: np.ndarray
    observed: np.ndarray

    def nmse(self, estimate: np.ndarray) -> float:
        return float(np.square(estimate - self.truth).sum() / np.square(self.truth).sum())

    def psnr(self, estimate: np.ndarray) -> float:
        return float(-10 * np.log10(np.square(estimate - self.truth).mean()))


def random_matrix(
    seed: int,
    size: int = 256,
    rank: int = 5,
    share: float = 0.6,
    noise: float = 0.01,
    outlier_size: float = 1.0,
    outlier_share: float = 0.1,
) -> Case:
    """A product of Gaussian factors, under a mixture of two Gaussian noises."""
    rng = np.random.default_rng(seed)
    truth = rng.standard_normal((size, rank)) @ rng.standard_normal((rank, size))
    deviation = np.where(rng.random(truth.shape) < outlier_share, outlier_size, noise)
    data = truth + deviation * rng.standard_normal(truth.shape)
    return Case(truth, data, rng.random(truth.shape) < share)


def read_grey(path: Path) -> np.ndarray:
    with Image.open(path) as image:
        return np.array(image.convert("L")) / 255


def cut(picture: np.ndarray, rank: int = PICTURE_RANK) -> np.ndarray:
    left, values, right = np.linalg.svd(picture, full_matrices=False)
    return (left[:, :rank] * values[:rank]) @ right[:rank]


def with_picture_noise(truth: np.ndarray, observed: np.ndarray, seed: int) -> Case:
    """Gaussian noise of variance 0.0001, then salt and pepper on a tenth of the pixels."""
    rng = np.random.default_rng(seed)
    data = truth + 0.01 * rng.standard_normal(truth.shape)
    hit = rng.random(truth.shape) < 0.1
    data[hit] = rng.integers(0, 2, hit.sum())
    return Case(truth, data, observed)
