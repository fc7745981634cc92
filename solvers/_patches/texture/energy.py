"""How much detail is typical around each place."""

import numpy as np

from solvers._patches.picture.pyramid import halve, spread

_FAINTEST = np.float32(1e-9)
_SAMPLES = 500  # enough for a median


def typical_energy(energy: np.ndarray, chosen: np.ndarray, power: float) -> np.ndarray:
    """A power mean of the `chosen` pixels' energy per square of 16, carried over the other squares.

    The lower the power, the less an edge or a highlight raises it.
    """
    weights = chosen / np.float32(256)  # so that `halve` never cuts them off
    for _ in range(2):
        energy, weights = halve(energy, weights)
    # Exactly flat blocks, as in a blank border, would silence all around them.
    sample = np.flatnonzero(weights)
    sample = energy.reshape(len(energy), -1)[:, sample[:: len(sample) // _SAMPLES + 1]]
    least = np.median(sample, axis=1)[:, None, None] / 16 + _FAINTEST
    powers = np.maximum(energy, least) ** np.float32(power)
    for _ in range(2):
        powers, weights = halve(powers, weights)
    spread(powers, np.minimum(2 * weights, np.float32(1)))
    return np.asarray(np.maximum(powers, _FAINTEST) ** np.float32(1 / power))
