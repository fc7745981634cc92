"""The penalties on the factors, which keep a fit from following the noise into the holes."""

from dataclasses import dataclass

import numpy as np

from solvers._matrix.layout import Factors


@dataclass(frozen=True)
class Prior:
    """ridge · ‖F − F̄‖² + smoothing / 4 · ‖ΔF‖², for each factor F.

    F̄ repeats the mean row of the start factor, so a line with no entries becomes an average one.
    ΔF holds the differences between neighbouring lines of a picture.
    """

    ridge: float = 0.0
    smoothing: float = 0.0
    centres: Factors = (np.zeros(1, np.float32), np.zeros(1, np.float32))
    channels: int = 1  # neighbouring columns of a picture are this many lines apart

    @property
    def stiffness(self) -> float:
        """A bound on the curvature. With it, all lines can step at once and still descend."""
        return self.ridge + self.smoothing

    def cost(self, factors: Factors) -> float:
        total = 0.0
        for side, factor in enumerate(factors):
            if self.ridge:
                total += self.ridge * _square(factor - self.centres[side])
            if self.smoothing:
                total += self.smoothing / 4 * _square(self._differences(factor, side))
        return total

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
