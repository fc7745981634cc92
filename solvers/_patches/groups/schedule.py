"""How patches, strength and momentum change from the first round of a tile to its last.

The figures come from a search for the best PSNR on random crops of fifteen photos, under all kinds
of masks. The optimum is flat: none of them is critical.
"""

from typing import NamedTuple

from solvers._patches.groups.grouper import Grouping
from solvers._patches.groups.shrinkage import Shrinkage

# Pairs give the value at the first round and at the last.
_SIZES, _NOISY_SIZES = ((16, 12), (10, 4)), ((16, 8), (9, 4))  # of large and of small patches
_LEVEL = 0.165, 0.0015
_RELAXATION = 1.37, 1.5
_MOMENTUM = 0.7, 0.9
_LEVEL_PER_SPREAD = 0.0042  # in variance: a group of poor matches is shrunk harder
_NOISE_LEVEL = 0.27  # of the noise's deviation; a higher floor blurs the fill
# Thrifty large patches leave colour alone, and pass over holes that they graze.
_GRAZING = 0.1


class Effort(NamedTuple):
    runs: int  # on different grids; their mean gains more than one longer run
    rounds: int
    large_members: int  # of a group of large patches
    small_members: int
    noisy_members: int  # of any group under noise
    spacing: float  # between references, in patch sides
    least_detail: float = 0.004  # of the first plane's; one with less stays smooth, at that cost
    thrifty: bool = False  # less work, for under 0.1 dB in thin holes


EFFORTS = {
    "fast": Effort(1, 12, 16, 16, 16, 0.85),
    "balanced": Effort(1, 20, 24, 16, 32, 0.76),
    "best": Effort(2, 24, 32, 16, 32, 0.72),
}


class Round(NamedTuple):
    grouping: Grouping
    level: float  # the deviation under which a component counts as noise
    relaxation: float
    momentum: float
    ends_run: bool = False
    grey: bool = False  # only the first plane is solved

    def shrinkage(self, noise: float = 0.0) -> Shrinkage:
        # Noise of deviation s in K patches of d values has singular values up to s (√d + √K).
        edge = (self.grouping.size + (self.grouping.members / 3) ** 0.5) ** 2
        floor = (self.level**2 + (_NOISE_LEVEL * noise) ** 2) * edge
        slope = _LEVEL_PER_SPREAD * edge
        return Shrinkage(floor, slope, doubt=1.9, linear=0.41, square=1.92, jacobi=0.48)


def rounds(effort: Effort, *, noisy: bool = False) -> list[Round]:
    """Under noise, patches end smaller, and small ones need large groups too."""
    if noisy:
        effort = effort._replace(
            large_members=effort.noisy_members, small_members=effort.noisy_members
        )
    sizes = _NOISY_SIZES if noisy else _SIZES
    return [_round(effort, sizes, index) for index in range(effort.rounds)] * effort.runs


def _round(effort: Effort, sizes: tuple[tuple[int, int], ...], index: int) -> Round:
    share = index / (effort.rounds - 1)
    # Large patches carry structure and small ones detail. Each mends the other's errors.
    large = (effort.rounds - index) % 2
    size = round(_between(sizes[0] if large else sizes[1], share))
    members = effort.large_members if large else effort.small_members
    thrifty = effort.thrifty and bool(large)
    return Round(
        Grouping(size, size * effort.spacing, members, _GRAZING * thrifty),
        _LEVEL[0] * (_LEVEL[1] / _LEVEL[0]) ** share**0.81,
        _between(_RELAXATION, share),
        _between(_MOMENTUM, share),
        ends_run=share == 1,
        grey=thrifty,
    )


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * share
