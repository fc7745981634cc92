"""The curves that can be drawn of a run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from inpaint_app.core.lab.observer import CurvePoint
from inpaint_app.gui.lab.plot import Chart, Line


class Curve(NamedTuple):
    x: str  # fields of CurvePoint
    y: str

    def chart(self, runs: Mapping[str, Sequence[CurvePoint]]) -> Chart:
        """A line for each solver that has this curve."""
        lines = []
        for solver, points in runs.items():
            pairs = [(getattr(point, self.x), getattr(point, self.y)) for point in points]
            if known := [pair for pair in pairs if pair[1] is not None]:
                lines.append(Line(known, solver))
        return Chart(_LABELS[self.x], _LABELS[self.y], lines, log_y=self.y != "psnr")


_LABELS = {
    "iteration": "Iteration",
    "seconds": "Seconds",
    "psnr": "PSNR (dB)",
    "residual": "Residual",
    "kernel_width": "Kernel width σ",
}
CURVES_WITHOUT_REFERENCE = {
    "Convergence": Curve("iteration", "residual"),
    "Kernel width": Curve("iteration", "kernel_width"),
}
CURVES = {
    "PSNR by iteration": Curve("iteration", "psnr"),
    "PSNR by seconds": Curve("seconds", "psnr"),
    **CURVES_WITHOUT_REFERENCE,
}
