"""An axis whose labels are plain numbers that fit in a small plot."""

import math
from collections.abc import Sequence

import pyqtgraph as pg

_PIXELS_PER_LABEL = 22


class PlainAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side)
        # Before there is a label: later, this call itself would fix a factor of 1000 in the ticks.
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1)

    def logTickValues(
        self, low: float, high: float, size: float, _: object
    ) -> list[tuple[float, list[float]]]:
        """The densest round numbers that have room, as powers of ten."""
        room = max(size / _PIXELS_PER_LABEL, 3)
        if high - low < 0.5:  # nearly linear
            step = self.tickSpacing(10**low, 10**high, size)[0][0] if high > low else 10**low
            counts = range(math.ceil(10**low / step), math.floor(10**high / step) + 1)
            return [(1.0, [math.log10(count * step) for count in counts])]
        decades = range(math.floor(low), math.ceil(high) + 1)
        for digits in ((1, 2, 5), (1, 3), (1,)):
            powers = (decade + math.log10(digit) for decade in decades for digit in digits)
            ticks = [power for power in powers if low <= power <= high]
            if len(ticks) <= room:
                break
        return [(1.0, ticks[:: max(math.ceil(len(ticks) / room), 1)])]

    def logTickStrings(self, powers: Sequence[float], *_: object) -> list[str]:
        return [f"{10**power:.4g}" for power in powers]
