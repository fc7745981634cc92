"""The penalties on the factors, which keep a fit from following the noise into the holes."""

from dataclasses import dataclass

import numpy as np

from solvers._matrix.layout import Factors


@dataclass(frozen=True)
class Prior:
    """ridge · ‖F − F̄‖² + smoothing / 4 · ‖ΔF‖², for each factor F.

    F̄ repeats the mean row of the start factor, so a line with no entries becomes an average one.
    ΔF holds the differences between neighbouring lines of a picture.
    `anchor` is the weight with which holes count as observations of a smooth fill.
    """

    ridge: float = 0.0
    smoothing: float = 0.0
    anchor: float = 0.0
    centres: Factors = (np.zeros(1, np.float32), np.zeros(1, np.float32))
    channels: int = 1  # neighbouring columns of a picture are this many lines apart

    @property
    def stiffness(self) -> float:
        """A bound on the curvature. With it, all lines can step at once and still descend."""
        return self.ridge + self.smoothing

    def cost(self, factors: Factors) -> float:
        total = self.smoothing / 4 * self.roughness(factors) if self.smoothing else 0.0
        return total + self.ridge * self.scatter(factors) if self.ridge else total

    def scatter(self, factors: Factors) -> float:
        """‖U − Ū‖² + ‖V − V̄‖²."""
        return sum(_square(factors[side] - self.centres[side]) for side in (0, 1))

    def roughness(self, factors: Factors) -> float:
        """‖ΔU‖² + ‖ΔV‖²."""
        return sum(_square(self._differences(factors[side], side)) for side in (0, 1))

    def pull(self, factor: np.ndarray, side: int) -> np.ndarray:
        """Half the gradient of the cost."""
        pull = self.ridge * (factor - self.centres[side]) if self.ridge else np.zeros_like(factor)
        if self.smoothing:
            tension = self._differences(factor, side)
            tension *= self.smoothing / 4
            pull[len(factor) - len(tension) :] += tension
            pull[: len(tension)] -= tension
        return pull

    def _differences(self, factor: np.ndarray, side: int) -> np.ndarray:
        apart = self.channels if side else 1
        return factor[apart:] - factor[:-apart]


def _square(array: np.ndarray) -> float:
    return float(np.vdot(array, array))
