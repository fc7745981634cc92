"""Running a batch. One bad file does not stop the rest, and only whole files are written."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from inpaint_app.core.batch.abreast import Started, is_small
from inpaint_app.core.batch.job import Inputs, Job, Product, restore_file
from inpaint_app.core.batch.journal import Journal
from inpaint_app.core.batch.plan import Task
from inpaint_app.core.batch.report import Report, Status
from inpaint_app.core.files import atomic_write, check_replaceable, check_writable, naming
from inpaint_app.core.files.atomic import remove_abandoned
from inpaint_app.core.files.faults import first_line
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Steps, relay
from inpaint_base.threads import core_count


class Existing(Enum):
    """What to do when an output is already there."""

    REFUSE = auto()
    SKIP = auto()
    OVERWRITE = auto()


class Advance(NamedTuple):
    """Progress within a file."""

    task: Task
    share: float


def run_batch(
    tasks: Sequence[Task], job: Job, existing: Existing
) -> Generator[Advance | Report, None, None]:
    """Restore the files, yielding progress and a report for each in turn. Close it to cancel."""
    outputs = Outputs(tasks, existing)
    for small, run in groupby(tasks, lambda task: is_small(task.source)):
        alike = list(run)
        abreast = small and len(alike) >= core_count() > 1
        yield from _run(alike, job, outputs, 2 * core_count() if abreast else 0)
    outputs.end()


def _run(
    tasks: Sequence[Task], job: Job, outputs: Outputs, ahead: int
) -> Generator[Advance | Report, None, None]:
    """So many files are started ahead of their turn, or none."""
    started: dict[int, Report | Started[list[Product] | Report]] = {}
    try:
        for turn, task in enumerate(tasks):
            yield Advance(task, 0.0)
            for place, later in enumerate(tasks[turn : turn + ahead], turn):
                if place not in started:
                    started[place] = outputs.settled_beforehand(later) or Started(
                        _steps(later, job)
                    )
            begun = started.get(turn) or outputs.settled_beforehand(task)
            if isinstance(begun, Report):
                yield begun
            else:
                steps = begun.steps() if begun else _steps(task, job)
                yield from outputs.deliver((yield from relay(steps, partial(Advance, task))))
            started.pop(turn, None)
    finally:
        for each in started.values():
            if isinstance(each, Started):
                each.cancel()


def _steps(task: Task, job: Job) -> Steps[list[Product] | Report]:
    try:
        return (yield from restore_file(task, Inputs(task.source, *task.companions), job))
    except Exception as error:
        return unusable(task, error)


class Outputs:
    """Decides which files are due, and writes them."""

    def __init__(self, tasks: Sequence[Task], existing: Existing) -> None:
        for folder in {path.resolve().parent for task in tasks for path in task.outputs}:
            remove_abandoned(folder)  # what a killed run left
        self._existing, self._failed = existing, set[Path]()
        self._journal = Journal(tasks, begin=existing is Existing.OVERWRITE)

    def settled_beforehand(self, task: Task) -> Report | None:
        """The report of a task that need not or cannot run."""
        task = task.of_print(1)  # which is written last
        try:
            if self._journal.has_finished(task):
                excuse = "an interrupted batch has restored it"
                return Report(task.source, task.output, Status.SKIPPED, excuse=excuse)
            due = self._due(task)
            # A mask that is still due needs the picture as it was before it was restored.
            if task.output not in due and (not due or task.in_place or task.fault):
                return Report(task.source, task.output, Status.SKIPPED)
            if task.fault:
                raise InpaintError(f"{task.source}: {task.fault}")
            for path in due:
                check_writable(path, overwrite=self._policy(task) is Existing.OVERWRITE)
        except (InpaintError, OSError) as error:
            return self.deliver(failure(task, error))[0]
        return None

    def deliver(self, outcome: list[Product] | Report) -> list[Report]:
        """Write what a job made: all of its files, or none."""
        reports = [outcome] if isinstance(outcome, Report) else []
        if not isinstance(outcome, Report):
            try:
                with naming(outcome[0].task.source, "restore"), ExitStack() as unpublished:
                    reports = [self._write(product, unpublished) for product in outcome]
            except InpaintError as error:
                reports = [failure(outcome[0].task, error)]
        self._failed.update(each.source for each in reports if each.status is Status.FAILED)
        return reports

    def end(self) -> None:
        """Every task has had its turn."""
        self._journal.end(self._failed)

    def _policy(self, task: Task) -> Existing:
        """Resuming goes on with the files that an in-place batch was told to replace."""
        resumes = self._existing is Existing.SKIP and self._journal.lists(task)
        return Existing.OVERWRITE if resumes else self._existing

    def _due(self, task: Task) -> list[Path]:
        """A run that was killed may have written some of a task's files."""
        skips = self._policy(task) is Existing.SKIP
        return [path for path in task.outputs if not (skips and path.is_file())]

    def _write(self, product: Product, unpublished: ExitStack) -> Report:
        """The files take their names as the stack closes, the last one first."""
        task, report, contents, left_out = product
        overwrite = self._policy(task) is Existing.OVERWRITE
        if overwrite and task.output in contents:
            check_replaceable(task.output, left_out)
            self._journal.expect(task, contents[task.output])
        due, dates = self._due(task), task.source.stat() if task.keeps_dates else None
        for path, data in contents.items():
            if path in due:
                dated_like = dates if path == task.output else None
                writing = atomic_write(path, overwrite=overwrite, dated_like=dated_like)
                file = unpublished.enter_context(writing)
                file.write(data)
                file.flush()
            elif path == task.output:
                nouns = {task.mask_output: "mask", task.project_output: "project"}
                saved = tuple(f"its {nouns[each]} is saved" for each in due)
                report = Report(task.source, path, Status.SKIPPED, notices=saved)
            elif path == task.mask_output and path.read_bytes() != data:
                notice = f"{path} exists and is kept, though it is not the mask that was used"
                report = replace(report, notices=(*report.notices, notice))
        return report


def unusable(task: Task, error: BaseException) -> Report:
    """Of a file that could not be read or restored."""
    report = failure(task, error)
    if task.is_incidental and isinstance(error, InpaintError):
        excuse = str(error).removeprefix(f"{task.source}: ")
        return replace(
            report,
            status=Status.SKIPPED,
            error=None,
            notices=(excuse,),
            excuse="it is no usable photo",
        )
    return report


def failure(task: Task, error: BaseException) -> Report:
    if isinstance(error, InpaintError):
        message = str(error)
    else:
        message = f"{task.source}: unexpected {type(error).__name__}: {first_line(error)}"
    return Report(task.source, task.output, Status.FAILED, message)
