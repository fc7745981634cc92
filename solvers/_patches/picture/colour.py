"""The units in which a tile is solved: luminance and chroma, relative to its contrast."""

from dataclasses import dataclass

import numpy as np

# Orthogonal, and scaled so that the first row is the grey level.
_OPPONENT = np.array([[1, 1, 1], [1.5**0.5, 0, -(1.5**0.5)], [0.5**0.5, -(2**0.5), 0.5**0.5]]) / 3


CHROMA_GAIN = 1.55  # colour differences tell patches apart better than their size suggests


def opponent(channels: int, chroma_gain: float = 1.0) -> np.ndarray:
    """Noise of deviation σ in each channel has deviation σ / √channels in each plane."""
    if channels == 3:
        return _OPPONENT * np.array([[1], [chroma_gain], [chroma_gain]])
    return np.eye(channels) / channels**0.5


def mixed(matrix: np.ndarray, planes: np.ndarray) -> np.ndarray:
    # Not BLAS, whose own threads would fight those of the pool.
    return np.asarray(np.einsum("ij,j...->i...", matrix.astype(np.float32), planes, order="C"))


@dataclass(frozen=True)
class Basis:
    forward: np.ndarray  # (planes, channels)
    backward: np.ndarray
    low: float  # the darkest and lightest values, to which results are held if `bounded`
    high: float
    bounded: bool = True

    @classmethod
    def of(cls, matrix: np.ndarray, low: float, high: float) -> "Basis":
        """For a matrix with orthogonal rows."""
        return cls(matrix, matrix.T / np.square(matrix).sum(axis=1), low, high)

    @classmethod
    def fitted(cls, values: np.ndarray, chroma_gain: float) -> "Basis":
        """For (channels, rows, columns) on any scale. A usual photo comes to span about 0 to 1."""
        low, high = float(values.min()), float(values.max())
        if not np.isfinite(np.float32(high - low)):
            raise ValueError("hq-patch works in single precision, and the data is too large for it")
        deviation = float(values[:, ::3, ::3].std(dtype=np.float64))
        contrast = min(high - low, max(8 * deviation, (high - low) / 100)) or 1.0
        matrix = opponent(len(values), chroma_gain) / contrast
        if len(values) == 3 and (values[0] == values[1]).all() and (values[0] == values[2]).all():
            matrix = matrix[:1]  # a grey picture stored as RGB
        return cls.of(matrix, low, high)

    def from_data(self, values: np.ndarray) -> np.ndarray:
        return mixed(self.forward, values - np.float32(self.low))

    def to_data(self, planes: np.ndarray) -> np.ndarray:
        values = mixed(self.backward, planes)
        values += np.float32(self.low)
        return np.clip(values, self.low, self.high, out=values) if self.bounded else values
