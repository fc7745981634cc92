"""Jobs in a process of their own, where they can neither stall the window nor crash it."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from errno import EDQUOT, ENOSPC
from typing import BinaryIO, NamedTuple, NoReturn

from inpaint_app.core.files.faults import first_line
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Outcome, Steps, finish, relay

_NICENESS = 8  # more lets the window go first, and lets any busy program starve Restore all


class Fault(NamedTuple):
    text: str
    ends_all: bool = False  # the next photo would meet it too

    @classmethod
    def of(cls, error: BaseException) -> "Fault":
        if isinstance(error, InpaintError):
            is_full = getattr(error.__cause__, "errno", None) in (ENOSPC, EDQUOT)
            return cls(str(error), is_full or isinstance(error, NoPlaceError))
        if isinstance(error, MemoryError):
            return cls("there is not enough memory for this photo")
        return cls(f"unexpected {type(error).__name__}: {first_line(error)}")


class NoPlaceError(InpaintError):
    """The folder that every photo's result goes to cannot be written."""


class WorkerProcess:
    """Runs one job at a time. It ends when its parent does, however that dies."""

    def __init__(self) -> None:
        # A bundle's executable is the application. -P keeps the working folder off the path.
        module = [] if getattr(sys, "frozen", False) else ["-P", "-m", "inpaint_app"]
        self._process = subprocess.Popen(
            [sys.executable, *module, "--folder-worker"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def steps(self, job: Callable[[], Steps[Outcome]]) -> Steps[Outcome | Fault]:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            requests.write(pickle.dumps(job))
            requests.flush()
            while not (reply := pickle.load(replies))[0]:
                yield reply[1]
        except (EOFError, OSError, pickle.UnpicklingError):
            self.end()
            return Fault("the work on it ended abruptly, perhaps for lack of memory")
        return reply[1]

    def end(self) -> None:
        """At once, from any thread. Files are written whole or not at all, so nothing is torn."""
        self._process.kill()
        threading.Thread(target=self._process.wait, daemon=True).start()


def serve() -> NoReturn:
    """The worker's side. A reply is (False, the share done) or (True, the outcome)."""
    import psutil

    replies, jobs = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Callable[[], Steps]]()
    os.dup2(2, 1)  # a library's chatter must not get among the replies
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", _NICENESS))
    threading.Thread(target=_listen, args=(os.fdopen(0, "rb"), jobs), daemon=True).start()

    def send(is_outcome: bool, value: object) -> None:
        replies.write(pickle.dumps((is_outcome, value)))
        replies.flush()

    while True:
        send(True, finish(relay(guarded(jobs.get()), lambda share: send(False, share))))


def guarded(job: Callable[[], Steps[Outcome]]) -> Steps[Outcome | Fault]:
    try:
        return (yield from job())
    except Exception as error:  # one photo's fault must not stop the others
        return Fault.of(error)


def _listen(requests: BinaryIO, jobs: queue.SimpleQueue) -> None:
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:  # the pipe has closed, so the window is gone
        os._exit(0)
