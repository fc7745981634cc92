"""The half-quadratic step: how far each observed pixel is believed, given a prediction of it.

The weight is k / (k + c). k is the correntropy kernel of the residual, exp(-e² / 2σ²), with a width
that follows the local texture, and c is the odds of an outlier that the noise estimate gives.
Pictures here are (channels, rows, stride) on a canvas, with black at 0 and white at 1.
"""

from typing import NamedTuple

import numpy as np

from solvers._jit import kernel
from solvers._patches.canvas import Canvas
from solvers._patches.extremes import suspicion
from solvers._patches.neighbours import around
from solvers._patches.schedule import Q
from solvers._threads import parallel_map

_ROWS_PER_TASK = 72


class Shares(NamedTuple):
    """Outliers as shares of the pixels, and as shares of the single channel values."""

    salt: float = 0.0
    pepper: float = 0.0
    random: float = 0.0
    channel_salt: float = 0.0
    channel_pepper: float = 0.0
    channel_random: float = 0.0


class Judge:
    """Weighs the pixels of one tile. `weights` is per channel."""

    def __init__(
        self, canvas: Canvas, seen: np.ndarray, known: np.ndarray, shares: Shares, noise: float
    ) -> None:
        self._canvas, self._noise, self._shares = canvas, noise, np.array(shares, np.float32)
        self._seen, self._known = canvas.lay_out(seen), canvas.lay_out(known)
        self._suspects = canvas.lay_out(_suspects(seen, known, shares))
        self.weights = self._known * (1 - np.float32(0.98) * np.abs(self._suspects))
        self.width = noise

    def settle(self) -> None:
        """First weights, with each pixel predicted by its believed neighbours."""
        for _ in range(Q["settle"]):
            believed = self.weights * self._seen
            near, near_count = (around(part, 1) for part in (believed, self.weights))
            far, far_count = (around(part, 2) for part in (believed, self.weights))
            faint = np.float32(0.02)
            predicted = (near + faint * far) / (near_count + faint * far_count + np.float32(1e-9))
            self._weigh(predicted, predicted, Q["w0"])

    def weigh(self, predicted: np.ndarray, fallback: np.ndarray) -> np.ndarray:
        """Update the weights in place, and return W * seen + (1 - W) * fallback."""
        return self._weigh(predicted, fallback, Q["w1"])

    def _weigh(self, predicted: np.ndarray, fallback: np.ndarray, breadth: float) -> np.ndarray:
        moments = np.empty((3, *self._known.shape), np.float32)
        _moments(self._seen, predicted, self.weights, moments)
        moments = around(moments, 2)
        blended = fallback.copy()
        widths = np.array(
            [breadth, Q["wc"], Q["wn"] * self._noise**2 + Q["wf"] ** 2, Q["ex"]], np.float32
        )

        def run(top: int) -> None:
            bottom = min(top + _ROWS_PER_TASK, self._canvas.rows)
            given = (self._seen, self._known, self._suspects, predicted, moments)
            _weigh(*given, widths, self._shares, top, bottom, self.weights, blended)

        parallel_map(run, range(0, self._canvas.rows, _ROWS_PER_TASK))
        self.width = float(np.sqrt(breadth * moments[0].sum() / (moments[2].sum() + 1) + widths[2]))
        return blended


def _suspects(seen: np.ndarray, known: np.ndarray, shares: Shares) -> np.ndarray:
    """Up to 1 where a value may be salt, and down to -1 where it may be pepper."""
    salt, pepper = shares.salt + shares.channel_salt, shares.pepper + shares.channel_pepper
    whites, blacks = (seen == 1) & known, (seen == 0) & known
    if not (shares.channel_salt or shares.channel_pepper):
        whites, blacks = whites.all(axis=0)[None], blacks.all(axis=0)[None]
    marks = np.zeros(whites.shape, np.float32)
    for plane, white, black in zip(marks, whites, blacks, strict=True):
        if salt:
            plane += suspicion(white, black, salt, pepper)
        if pepper:
            plane -= suspicion(black, white, pepper, salt)
    return np.broadcast_to(marks, seen.shape)


@kernel
def _moments(seen: np.ndarray, predicted: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """Weighted squares of the residual's luminance and chroma, and their weight."""
    channels, rows, stride = seen.shape
    part, spare = np.float32(1 / channels), np.float32(1 / max(channels - 1, 1))
    for y in range(rows):
        total, square, weight = out[0, y], out[1, y], out[2, y]
        for x in range(stride):
            total[x], square[x], weight[x] = 0, 0, 1
        for channel in range(channels):
            for x in range(stride):
                error = seen[channel, y, x] - predicted[channel, y, x]
                total[x] += error
                square[x] += error * error
                weight[x] = min(weight[x], weights[channel, y, x])
        for x in range(stride):
            mean = total[x] * part
            square[x] = weight[x] * max(square[x] - total[x] * mean, np.float32(0)) * spare
            total[x] = weight[x] * mean * mean


@kernel
def _weigh(
    seen: np.ndarray,
    known: np.ndarray,
    suspects: np.ndarray,
    predicted: np.ndarray,
    moments: np.ndarray,
    widths: np.ndarray,
    shares: np.ndarray,
    top: int,
    bottom: int,
    weights: np.ndarray,
    blended: np.ndarray,
) -> None:
    """Weigh every account of a pixel: all of it is an outlier, or some set of its channels is.

    Good channels share a luminance error of variance `common`, and each adds one of variance `own`.
    """
    channels, _, stride = seen.shape
    salt, pepper, random, channel_salt, channel_pepper, channel_random = shares
    whole = (1 << channels) - 1
    first_set = 1 if channel_salt + channel_pepper + channel_random > 0 else whole
    errors, odds = np.empty(channels), np.empty(channels)
    belief, pull = np.empty(channels), np.empty(channels)
    for y in range(top, bottom):
        for x in range(stride):
            if not known[y, x]:
                continue
            count = moments[2, y, x] + 1e-3
            common = widths[0] * (moments[0, y, x] + 1e-5) / count
            own = widths[1] * (moments[1, y, x] + 1e-6) / count + widths[2]
            # An extreme value has a mass, where others have a density: they compare over one width.
            density = widths[3] / np.sqrt(own)
            as_whole, as_channels, lightest, darkest = 1.0, 1.0, -1.0, 1.0
            for channel in range(channels):
                errors[channel] = seen[channel, y, x] - predicted[channel, y, x]
                mark = suspects[channel, y, x]
                share = max(mark * channel_salt, -mark * channel_pepper)
                odds[channel] = channel_random + share * density
                as_channels *= odds[channel]
                as_whole *= density
                lightest, darkest = max(lightest, mark), min(darkest, mark)
                belief[channel] = pull[channel] = 0
            share = max(darkest * salt, -lightest * pepper, 0.0)
            total = random + share * as_whole + as_channels
            if total == 0 and first_set == whole:
                total, belief[:] = 1.0, 1.0
            else:
                for good in range(first_set, whole + 1):
                    size, error, square, chance = 0, 0.0, 0.0, 1.0
                    for channel in range(channels):
                        if good >> channel & 1:
                            size += 1
                            error += errors[channel]
                            square += errors[channel] ** 2
                            chance *= 1 / np.sqrt(2 * np.pi * own)
                        else:
                            chance *= odds[channel]
                    if chance == 0:
                        continue
                    shared = common / (own + size * common)
                    distance = min((square - shared * error * error) / own, 200.0)
                    chance *= np.exp(-distance / 2) * np.sqrt(own / (own + size * common))
                    total += chance
                    for channel in range(channels):
                        if good >> channel & 1:
                            belief[channel] += chance
                        else:
                            pull[channel] += chance * shared * error
            for channel in range(channels):
                weight = belief[channel] / total
                weights[channel, y, x] = weight
                difference = seen[channel, y, x] - blended[channel, y, x]
                blended[channel, y, x] += weight * difference + pull[channel] / total
