"""Small files are restored side by side, one on each core, since one cannot keep them all busy."""

import math
import struct
import threading
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Generic, TypeVar

from inpaint_app.core.jobs.steps import Steps, finish, relay
from inpaint_base.threads import in_background

Outcome = TypeVar("Outcome")
_MOST_PIXELS = 400_000  # of a small picture; larger ones gain little, and add up in memory
_POLL_SECONDS = 0.1


def is_small(path: Path) -> bool:
    """By its header alone. What is wrong with a file is for its real reader to say."""
    with suppress(Exception):
        if path.is_file():  # a pipe can be read only once
            with path.open("rb") as file:
                return math.prod(_size(file)) <= _MOST_PIXELS
    return False


def _size(file: BinaryIO) -> tuple[int, ...]:
    """Of a PNG or a JPEG. Anything else raises."""
    if (head := file.read(24)).startswith(b"\x89PNG"):
        return struct.unpack_from(">II", head, 16)
    from PIL.JpegImagePlugin import JpegImageFile

    file.seek(0)
    return JpegImageFile(file).size


class Started(Generic[Outcome]):
    """A job that runs on one core, ahead of its turn."""

    def __init__(self, steps: Steps[Outcome]) -> None:
        self._share, self._cancelled = 0.0, threading.Event()
        self._future: Future[Outcome] = in_background(lambda: finish(relay(steps, self._note)))

    def steps(self) -> Steps[Outcome]:
        while not wait([self._future], _POLL_SECONDS).done:
            yield self._share
        yield 1.0
        return self._future.result()

    def cancel(self) -> None:
        self._cancelled.set()
        self._future.cancel()

    def _note(self, share: float) -> None:
        if self._cancelled.is_set():
            raise InterruptedError
        self._share = share
