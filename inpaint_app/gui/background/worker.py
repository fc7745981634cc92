"""The one way to run a long job without blocking the window."""

from __future__ import annotations

import gc
import logging
import threading
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, ClassVar

from PySide6.QtCore import QObject, QTimer, Signal

from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.gui.widgets.messages import sentence

_POLL_MILLISECONDS = 8
_STACK_BYTES = 16 * 2**20  # OpenBLAS overflows the small stacks that macOS gives to threads
_YOUNG_OBJECTS = 5000
_log = logging.getLogger(__name__)


def explain(error: BaseException) -> str:
    """An exception as one line for the user."""
    if isinstance(error, InpaintError):
        return sentence(str(error))
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    _log.error("Unexpected error", exc_info=error)
    return f"Something unexpected went wrong: {type(error).__name__}: {error}"


class _Job(threading.Thread):
    """A thread that touches no Qt object: it leaves its news in a queue."""

    def __init__(self, work: Callable[[], Any], former: _Job | None) -> None:
        super().__init__(name="worker")
        self.news: deque[tuple[str, Any]] = deque()
        self.cancelled = threading.Event()
        self._work: Callable[[], Any] | None = work
        self._former = former

    def run(self) -> None:
        work, self._work = self._work, None
        if self._former:
            self._former.join()  # two jobs at once would need twice the memory
            self._former = None
        if work is None or self.cancelled.is_set():
            return
        try:
            value = work()
            if isinstance(value, Generator):
                value = self._drain(value)
            self.news.append(("finished", value))
        except Exception as error:
            self.news.append(("failed", explain(error)))

    def _drain(self, steps: Generator) -> Any:
        try:
            while not self.cancelled.is_set():
                self.news.append(("yielded", next(steps)))
        except StopIteration as end:
            return end.value
        steps.close()
        return None


class Worker(QObject):
    """Runs one job at a time in a thread. Its signals arrive in the GUI thread.

    A job is a function. If it returns a generator, each yield is reported and is a point at which
    it can be cancelled.
    """

    yielded = Signal(object)
    finished = Signal(object)
    failed = Signal(str)
    busy_changed = Signal(bool)

    _threads: ClassVar[list[_Job]] = []

    def __init__(self, parent: QObject | None = None, **slots: object) -> None:
        """`slots` are connected to the signals of their names."""
        super().__init__(parent)
        for name, slot in slots.items():
            getattr(self, name).connect(slot)
        self._job: _Job | None = None
        self._busy = False
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._deliver)

    @property
    def busy(self) -> bool:
        return self._busy

    def start(self, job: Callable[[], Any]) -> None:
        """Cancel the former job, and run this one as soon as that has ended."""
        if self._job:
            self._job.cancelled.set()
        self._job = _Job(job, self._job)
        # The collector runs in whichever thread allocates, and must not destroy widgets there.
        gc.disable()
        Worker._threads.append(self._job)
        threading.stack_size(_STACK_BYTES)
        self._job.start()
        self._timer.start()
        self._set_busy(True)

    def cancel(self) -> None:
        """Return at once. Nothing more of the job is reported."""
        if self._job:
            self._job.cancelled.set()
        self._set_busy(False)

    def wait(self) -> None:
        """Block until the thread has ended, and report what is left."""
        if job := self._job:
            job.join()
            self._deliver()

    def _deliver(self) -> None:
        job = self._job
        if job is None:
            return
        ended = not job.is_alive()
        for _ in range(len(job.news)):  # not what arrives meanwhile, which might never end
            if job.cancelled.is_set() or not job.news:
                break
            kind, value = job.news.popleft()
            if kind != "yielded":
                self._set_busy(False)
            getattr(self, kind).emit(value)
        if ended and job is self._job:
            self._job = None
            self._timer.stop()
        self._collect_garbage()

    def _set_busy(self, busy: bool) -> None:
        if busy != self._busy:
            self._busy = busy
            self.busy_changed.emit(busy)

    @classmethod
    def _collect_garbage(cls) -> None:
        cls._threads[:] = [thread for thread in cls._threads if thread.is_alive()]
        if not cls._threads:
            gc.enable()
        elif gc.get_count()[0] > _YOUNG_OBJECTS:
            gc.collect(1)


def stop_workers(owner: QObject) -> None:
    """Cancel every job that belongs to `owner` or its descendants, and wait for the threads."""
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.cancel()
    for worker in workers:
        worker.wait()
