"""The scaled directions of steepest descent: g_U (V Vᵀ)⁻¹ and (Uᵀ U)⁻¹ g_V."""

from typing import NamedTuple

import numpy as np

from solvers._matrix.tasks import Task, each

K = dict(group=16, first=4, grow=2.0, trace=1e-3)


class Scaling:
    """The paper's scaling, which is right when every line sees the whole of the other factor."""

    def direction(
        self, downhill: np.ndarray, other: np.ndarray, side: int, stiffness: float
    ) -> Task[np.ndarray]:
        yield float(other.size * other.shape[1])
        return downhill @ inverse_gram(other, stiffness)


class _Hole(NamedTuple):
    """What a group of neighbouring lines misses."""

    crossing: np.ndarray  # lines of the other side
    roots: np.ndarray  # for each, the root of the share of the group that misses it


class LocalScaling(Scaling):
    """For pictures: the Gram matrix of a group of neighbouring lines leaves out their holes.

    The data hardly resists a change that lies inside a wide hole, so under the paper's scaling such
    changes take hundreds of steps. Any positive definite scaling descends, and the factors soon
    settle, so these matrices are renewed ever more rarely.
    """

    def __init__(self, observed: np.ndarray, channels: int) -> None:
        self._observed = observed
        self._sizes = (int(K["group"]), int(K["group"]) * channels)
        self._inverses = [np.empty(0), np.empty(0)]
        self._ages, self._due = [0, 0], [0, 0]

    def direction(
        self, downhill: np.ndarray, other: np.ndarray, side: int, stiffness: float
    ) -> Task[np.ndarray]:
        age = self._ages[side]
        if age >= self._due[side]:
            yield from self._renew(other, side, stiffness)
            self._due[side] = age + min(K["first"] + K["grow"] * age, 30)
        self._ages[side] += 1
        inverses, rank = self._inverses[side], other.shape[1]
        padded = np.zeros((len(inverses) * self._sizes[side], rank), downhill.dtype)
        padded[: len(downhill)] = downhill
        return (padded.reshape(len(inverses), -1, rank) @ inverses).reshape(-1, rank)[: len(downhill)]

    def _renew(self, other: np.ndarray, side: int, stiffness: float) -> Task[None]:
        lines, size = self._observed.T if side else self._observed, self._sizes[side]
        whole = _damped_gram(other, stiffness)
        usual = np.linalg.inv(whole).astype(other.dtype)

        def invert(first: int) -> np.ndarray:
            group = lines[first : first + size]
            seen = group.view(np.uint8).sum(axis=0, dtype=np.uint16)
            crossing = np.flatnonzero(seen < len(group))
            if not len(crossing):
                return usual
            shares = (1 - K["trace"]) * (1 - seen[crossing] / len(group))
            unseen = other[crossing] * np.sqrt(shares, dtype=other.dtype)[:, None]
            return np.linalg.inv(whole - unseen.T @ unseen).astype(other.dtype)

        inverses: list[np.ndarray] = []
        cost = other.size * (other.shape[1] + size) + 20 * other.shape[1] ** 3
        yield from each(invert, range(0, len(lines), size), cost, inverses.append)
        self._inverses[side] = np.array(inverses)


def inverse_gram(factor: np.ndarray, stiffness: float = 0.0) -> np.ndarray:
    """(FᵀF + stiffness · I)⁻¹, finite even if the factor is rank-deficient."""
    return np.linalg.inv(_damped_gram(factor, stiffness)).astype(factor.dtype)


def _damped_gram(factor: np.ndarray, stiffness: float) -> np.ndarray:
    gram = (factor.T @ factor).astype(np.float64)
    rounding = 16 * np.finfo(factor.dtype).eps * gram.diagonal()
    gram.flat[:: len(gram) + 1] += stiffness + rounding + 1e-3 * rounding.max() + 1e-30
    return gram
