"""What a stage of the photo solver yields."""

from typing import NamedTuple

from solvers._patches.picture.painting import Layer


class Frame(NamedTuple):
    layer: Layer | None  # None is only a chance to cancel
    done: float  # the share of this tile's work; 1 makes the layer final
    residual: float | None = None
    kernel_width: float | None = None
