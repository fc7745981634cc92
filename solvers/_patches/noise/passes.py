"""The passes of the Wiener filter over a tile.

Each pass refines the estimate of the one before. The figures come from a search for the best PSNR
per unit of time; none of them is critical.
"""

from typing import NamedTuple

from solvers._patches.groups.grouper import Grouping

_SPACINGS = {"fast": 1.3, "balanced": 1.0, "best": 0.65}  # of the reference patches


class Strength(NamedTuple):
    """Under 1, that share of the noise is removed. Over 1, the noise is taken to be stronger."""

    luminance: float
    colour: float
    keeps_grain: bool = False


class Pass(NamedTuple):
    grouping: Grouping
    radius: int  # of the search
    returned: float  # the share of what was removed that is put back, for the detail lost in it
    level: float  # of the noise's variance
    mixes_pixels: bool = True  # or else patches
    joint: bool = False  # over luminance and chroma together, or else luminance alone

    def at_quality(self, quality: str) -> "Pass":
        step = self.grouping.step * _SPACINGS[quality]
        return self._replace(grouping=self.grouping._replace(step=step))


class Plan(NamedTuple):
    passes: tuple[Pass, ...]
    # Chroma is smooth, so it gets most of its work at half and at a quarter of the size.
    coarse: tuple[Pass, ...] = (Pass(Grouping(3, 5, 48), 16, 1, 1.6, joint=True),)
    # Of a coefficient's power over the noise's, where that drowns the fine detail of chroma.
    drowned_threshold: float = 22.0
    flat_gain: float = 0.0  # added to the noise's variance in flat places, as a share of it


USUAL = Plan(
    (
        Pass(Grouping(7, 7, 32), 16, 0.87, 1.12, mixes_pixels=False),
        Pass(Grouping(6, 7, 48), 16, 0.6, 0.52),
        Pass(Grouping(3, 5, 48), 8, 0.24, 0.12, joint=True),
    )
)
# For strong white noise in colour. It gains a quarter of a decibel, in half as long again.
STRONG_NOISE = Plan(
    (
        Pass(Grouping(7, 7, 32), 16, 1, 1.05, mixes_pixels=False),
        Pass(Grouping(6, 7, 48), 16, 0.46, 0.35),
        Pass(Grouping(4, 6, 48), 16, 0.24, 0.19, joint=True),
        Pass(Grouping(3, 5, 48), 8, 0.15, 0.07, joint=True),
    ),
    coarse=(
        Pass(Grouping(4, 5, 48), 16, 1, 1.23, joint=True),
        Pass(Grouping(3, 5, 48), 16, 0.4, 0.3, joint=True),
    ),
    drowned_threshold=10.0,
    flat_gain=4.0,
)
# For a grey picture, where no other plane helps. They take several times as long.
THOROUGH = Plan(
    (
        Pass(Grouping(7, 5, 32), 16, 1, 2.8, mixes_pixels=False),
        Pass(Grouping(8, 6, 48), 24, 0.68, 0.53, mixes_pixels=False),
        Pass(Grouping(8, 5, 64), 24, 0.44, 0.28),
        Pass(Grouping(8, 5, 48), 16, 0.32, 0.16, mixes_pixels=False),
        Pass(Grouping(5, 5, 64), 16, 0.19, 0.11),
    )
)
