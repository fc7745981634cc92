"""How patches, strength and momentum change from the first round of a tile to its last.

The figures come from a search for the best PSNR on random crops of fifteen photos, under all kinds
of masks. The optimum is flat: none of them is critical.
"""

from typing import NamedTuple

from solvers._patches.groups.grouper import Grouping
from solvers._patches.groups.shrinkage import Shrinkage

# Pairs give the value at the first round and at the last.
_LARGE_SIZE, _SMALL_SIZE = (16, 12), (10, 4)
_LEVEL = 0.165, 0.0015
_RELAXATION = 1.37, 1.5
_MOMENTUM = 0.7, 0.9
_LEVEL_PER_SPREAD = 0.0042  # in variance: a group of poor matches is shrunk harder
_NOISE_LEVEL = 0.27  # of the noise's deviation; a higher floor blurs the fill


class Effort(NamedTuple):
    rounds: int
    large_members: int  # of a group of large patches
    small_members: int
    spacing: float  # between references, in patch sides
    pilot_sizes: tuple[int, ...]  # of the patches in each pass against Gaussian noise


EFFORTS = {
    "fast": Effort(12, 16, 16, 0.85, (8,)),
    "balanced": Effort(20, 32, 16, 0.76, (8, 6)),
    "best": Effort(32, 32, 24, 0.66, (9, 7, 6, 5)),
}


class Round(NamedTuple):
    grouping: Grouping
    level: float  # the deviation under which a component counts as noise
    relaxation: float
    momentum: float

    def shrinkage(self, noise: float = 0.0) -> Shrinkage:
        # Noise of deviation s in K patches of d values has singular values up to s (√d + √K).
        edge = (self.grouping.size + (self.grouping.members / 3) ** 0.5) ** 2
        floor = (self.level**2 + (_NOISE_LEVEL * noise) ** 2) * edge
        slope = _LEVEL_PER_SPREAD * edge
        return Shrinkage(floor, slope, doubt=1.9, linear=0.41, square=1.92, jacobi=0.48)


def rounds(effort: Effort) -> list[Round]:
    plan = []
    for index in range(effort.rounds):
        share = index / (effort.rounds - 1)
        # Large patches carry structure and small ones detail. Each mends the other's errors.
        large = (effort.rounds - index) % 2
        size = round(_between(_LARGE_SIZE if large else _SMALL_SIZE, share))
        members = effort.large_members if large else effort.small_members
        level = _LEVEL[0] * (_LEVEL[1] / _LEVEL[0]) ** share**0.81
        grouping = Grouping(size, size * effort.spacing, members)
        plan.append(
            Round(grouping, level, _between(_RELAXATION, share), _between(_MOMENTUM, share))
        )
    return plan


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * share
