"""The table of solvers, which the window and the command line read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType


@dataclass(frozen=True)
class Option:
    """A keyword that a method accepts."""

    name: str
    label: str
    help: str
    kind: type  # bool, int, float or str
    default: bool | int | float | str | None  # None means automatic
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    summary: str
    robust: bool
    has_rank: bool
    options: tuple[Option, ...]
    _algorithm: str = field(repr=False)  # "module:name", imported on first use


_PATCH_OPTIONS = (
    Option(
        "quality",
        "Quality",
        "Trades time for accuracy.",
        str,
        "balanced",
        choices=("fast", "balanced", "best"),
    ),
    Option("denoise", "Remove noise", "Also remove noise and unmarked outliers.", bool, False),
    Option("grain", "Match grain", "Give the fill the grain that surrounds it.", bool, False),
)

_ROWS = (
    Method(
        "hq-patch",
        "HQ-Patch",
        "The photo solver: robust low-rank recovery of groups of similar patches.",
        robust=True,
        has_rank=False,
        options=_PATCH_OPTIONS,
        _algorithm="solvers._patches.solver:PatchSolver",
    ),
)

METHODS: Mapping[str, Method] = MappingProxyType({row.name: row for row in _ROWS})
