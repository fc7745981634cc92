"""What became of each file."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path


class Status(StrEnum):
    RESTORED = "restored"
    CONVERTED = "converted"  # there was nothing to repair
    SKIPPED = "skipped"
    FAILED = "failed"


@dataclass(frozen=True)
class Report:
    source: Path
    output: Path
    status: Status
    error: str | None = None  # one line that names the file and the cause
    notices: tuple[str, ...] = ()
    filled_pixels: int = 0
    seconds: float = 0.0
    psnr: float | None = None  # against the reference, if there is one
    ssim: float | None = None


def summary(reports: Iterable[Report]) -> str:
    """For example "10 restored, 2 failed"."""
    counts = Counter(report.status for report in reports)
    return (
        ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
        or "none done"
    )
