"""How fluid the real window is on a 24 MP, 16-bit scan, and on a folder of 500 photos of 12 MP.

Exits with 1 if a figure misses its target. QT_QPA_PLATFORM=offscreen runs it with no display.
"""

import argparse
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import psutil
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication, QFileDialog, QSlider

from benchmarks.tables import report
from inpaint_app.core.files import Picture, read_picture, write_mask, write_picture
from inpaint_app.core.imaging.resizing import resized
from inpaint_app.core.imaging.selections import stroke
from inpaint_app.core.operations.framing import Framing
from inpaint_app.core.operations.geometry import GEOMETRY
from inpaint_app.core.project.samples import SAMPLES
from inpaint_app.gui.widgets.qimages import tinted
from inpaint_app.gui.window.application import MainWindow, prepare
from tests.gui.user import ALT, User

SHAPE = 4000, 6000
PHOTO_SHAPE, PHOTO_COUNT = (3000, 4000), 500
FRAME_TARGET, FINISHING_TARGET, STALL_TARGET = 16, 33, 100


class Figure(NamedTuple):
    name: str
    value: float  # in milliseconds, unless the name says otherwise
    target: float | None = None


def write_scan(folder: Path, scratches: int) -> None:
    """A sample, enlarged and given grain, and the mask of its long scratches."""
    rng = np.random.default_rng(0)
    small = read_picture(SAMPLES[-1].path).pixels
    pixels = (small * np.uint16(240)).repeat(10, axis=0).repeat(10, axis=1)
    pixels += rng.integers(2000, size=pixels.shape, dtype=np.uint16)
    mask = np.zeros(SHAPE, bool)
    for start, end in rng.uniform(0, SHAPE[::-1], (scratches, 2, 2)):
        for piece in stroke(tuple(start), tuple(end), 12):
            box, covered = piece.clipped(SHAPE)
            mask[box.slices] |= covered
    pixels[mask] = 65535
    write_picture(Picture(pixels), folder / "scan.tif")
    write_mask(mask, folder / "mask.png")


def write_box(folder: Path) -> Path:
    """Copies of one scratched JPEG, as hard links."""
    rng, box = np.random.default_rng(0), folder / "box"
    box.mkdir()
    pixels = resized(read_picture(SAMPLES[-1].path).pixels // 8 * 7, PHOTO_SHAPE)
    pixels += rng.integers(8, size=pixels.shape, dtype=np.uint8)
    for start, end in rng.uniform(0, PHOTO_SHAPE[::-1], (3, 2, 2)):
        for piece in stroke(tuple(start), tuple(end), 8):
            area, covered = piece.clipped(PHOTO_SHAPE)
            pixels[area.slices][covered] = 255
    write_picture(Picture(pixels), folder / "photo.jpg")
    for number in range(PHOTO_COUNT):
        (box / f"{number}.jpg").hardlink_to(folder / "photo.jpg")
    return box


def timed(action: Callable[[], object]) -> float:
    started = perf_counter()
    action()
    return 1000 * (perf_counter() - started)


def frame(action: Callable[[], object]) -> float:
    """From an event to the end of the painting that it causes."""
    return timed(lambda: (action(), QApplication.processEvents()))


def longest_stall(user: User, action: Callable[[], object]) -> float:
    """The longest wait of a 1 ms timer, from an action until all that it started has ended."""
    ticks = [perf_counter()]
    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(perf_counter()))
    timer.start()
    action()
    user.settle()
    timer.stop()
    return 1000 * float(np.diff([*ticks, perf_counter()]).max())


def plain_frame(user: User) -> None:
    """The baseline: what a canvas without tiles does for a stroke, given the picture for free."""
    screen = QImage(user.canvas.size(), QImage.Format.Format_RGB32)
    with QPainter(screen) as painter:
        painter.drawImage(
            QRectF(screen.rect()), tinted(user.session.mask, user.canvas.stack.colour)
        )


def spread(name: str, times: list[float], target: float) -> Iterator[Figure]:
    yield Figure(f"{name}: median", float(np.median(times)))
    yield Figure(f"{name}: 99%", float(np.percentile(times, 99)), target)


def drag_frames(user: User, path: np.ndarray) -> list[float]:
    """The drag is undone afterwards."""
    user.settle()
    user.mouse_down(path[0])
    times = [frame(partial(user.mouse_move, point)) for point in path]
    user.mouse_up(path[-1])
    user.settle()
    user.session.document.undo()
    return times


def stroke_frames(user: User, name: str, target: float) -> Iterator[Figure]:
    for view, reach in (("Fit", 1500), ("100%", 250)):
        user.press(view)
        turns = np.linspace(0, 6, 200)
        path = np.column_stack([3000 + reach * np.cos(turns), 2000 + reach * np.sin(turns)])
        yield from spread(f"{name} frame, {view}", drag_frames(user, path), target)


def finishing_frames(user: User) -> Iterator[Figure]:
    """At their slowest: over an unkept result, revived, and on a straightened view."""
    user.press("Fit")
    user.press("Revive colour")
    user.find("Black point").setValue(10)
    user.press("Crop")
    user.find("Straighten", QSlider).setValue(20)
    framing = Framing(user.session.document.state.adjustments[GEOMETRY], SHAPE)
    right, middle = framing.frame[1, 0], framing.frame[:, 1].mean()
    edge = np.column_stack([np.linspace(right, right - 2000, 100), np.full(100, middle)])
    times = drag_frames(user, framing.placement.backward(edge))
    assert user.session.document.history.next_redo.label == "Crop", "the handle was missed"
    yield from spread("crop handle frame", times, FINISHING_TARGET)
    user.press("Done cropping")
    user.settle()
    slider = user.find("Saturation", QSlider)
    times = [frame(partial(slider.setValue, value)) for value in range(20, 120)]
    yield from spread("tone slider frame", times, FINISHING_TARGET)
    user.pick("Clone")
    user.click((4000, 2100), modifiers=ALT)
    yield from stroke_frames(user, "clone", FINISHING_TARGET)
    user.press("Fit")
    for name in ("Reset tone", "Reset crop and turn", "Brush"):
        user.press(name)
    user.settle()


def frames(user: User) -> Iterator[Figure]:
    viewport = user.canvas.viewport
    yield from stroke_frames(user, "stroke", FRAME_TARGET)
    yield Figure(
        "stroke frame, without tiles", min(timed(partial(plain_frame, user)) for _ in "123")
    )
    user.press("Fit")
    times = [frame(partial(viewport.zoom_by, factor)) for factor in [1.1] * 40 + [1 / 1.1] * 40]
    yield Figure("zoom frame: median", float(np.median(times)))
    yield Figure("zoom frame: longest", max(times), STALL_TARGET)


def responses(user: User) -> Iterator[Figure]:
    session = user.session

    def preview() -> None:
        changes: list[tuple] = []
        session.runner.observe(lambda _: lambda progress: progress.changed, changes.extend)
        user.press("Run")
        user.wait_until(lambda: changes)
        QApplication.processEvents()

    def stop() -> None:
        user.press("Stop")
        user.wait_until(lambda: all(each.name != "worker" for each in threading.enumerate()))

    yield Figure("Run to the first preview", timed(preview), 200)
    later = perf_counter() + 0.5
    user.wait_until(lambda: perf_counter() > later)
    yield Figure("Stop to the end of the thread", timed(stop), 300)
    session.document.undo()
    user.press("Repair as I paint")
    yield Figure("a dab, healed", timed(lambda: (user.click((900, 700)), user.settle())), 500)
    user.press("Repair as I paint")


def first_look(user: User) -> Figure:
    def look() -> None:
        user.press("Auto restore")
        user.wait_until(lambda: user.session.scene.view is not None)
        QApplication.processEvents()

    figure = Figure("Auto restore to the first look", timed(look), 2000)
    user.press("Cancel")
    user.settle()
    return figure


def with_file(user: User, command: str, path: Path) -> None:
    with patch.multiple(
        QFileDialog,
        getOpenFileName=lambda *_, **__: (str(path), ""),
        getOpenFileNames=lambda *_, **__: ([str(path)], ""),
        getExistingDirectory=lambda *_, **__: str(path),
        getSaveFileName=lambda *_, **__: (str(path), ""),
    ):
        user.choose(command)


def measure(user: User, folder: Path, formats: list[str]) -> Iterator[Figure]:
    def stall(name: str, action: Callable[..., object], *arguments: object) -> Figure:
        milliseconds = longest_stall(user, partial(action, *arguments))
        return Figure(f"stall: {name}", milliseconds, STALL_TARGET)

    yield stall("open", with_file, user, "Open…", folder / "scan.tif")
    yield first_look(user)
    yield stall("import a mask", with_file, user, "Load mask…", folder / "mask.png")
    yield from frames(user)
    yield from responses(user)
    yield stall("grow the mask", user.press, "Grow")
    yield stall("solve", user.press, "Run")
    for suffix in formats:
        yield stall(f"export {suffix}", with_file, user, "Export picture…", folder / f"a.{suffix}")
    yield from finishing_frames(user)
    yield stall("keep the result", user.press, "Keep result")
    yield stall("autosave", user.window.autosave.save)
    yield stall("save the project", with_file, user, "Save project", folder / "a.inpaint")
    yield stall("undo the kept result", user.session.document.undo)
    yield stall("redo the kept result", user.session.document.redo)
    user.session.document.replace_mask(np.zeros(SHAPE, bool), "Clear")
    user.press("Experiment")
    yield stall("preview noise", user.window.noise_panel.levels["gaussian"].box.setValue, 5)


def measure_box(user: User, box: Path, restored: int) -> Iterator[Figure]:
    browser, strip = user.window.browser, user.window.folder_bar.strip

    def open_box() -> None:
        with_file(user, "Open a folder…", box)
        user.wait_until(lambda: strip.isVisible() and user.canvas.is_settled)

    def is_ready() -> bool:
        return browser.shown == browser.wanted and user.canvas.is_settled

    def step(command: str = "Next photo") -> tuple[float, float]:
        """Until the photo or its preview is on the screen, and until it is drawn in full."""
        started = perf_counter()
        user.choose(command)
        user.wait_until(lambda: is_ready() or not user.window.stand_in.preview.isNull())
        QApplication.processEvents()
        shown = perf_counter()
        user.wait_until(is_ready)
        return 1000 * (shown - started), 1000 * (perf_counter() - started)

    def after_a_look(command: str = "Next photo") -> tuple[float, float]:
        user.settle()
        return step(command)

    def slowest(name: str, steps: list[tuple[float, float]]) -> Iterator[Figure]:
        shown, drawn = np.max(steps, axis=0)
        yield Figure(f"folder: {name}: shown", shown, 300)
        yield Figure(f"folder: {name}: drawn in full", drawn)

    def restore_some() -> None:
        user.press("Restore all")
        for photo in browser.folder.photos[:restored]:
            user.wait_until(lambda photo=photo: browser.folder.statuses[photo].restored)
        user.press("Stop all")

    def megabytes() -> float:
        user.settle()
        return psutil.Process().memory_info().rss / 1e6

    yield Figure("folder: the strip appears", timed(open_box), 1000)
    yield Figure("folder: stall in Restore all", longest_stall(user, restore_some), STALL_TARGET)
    yield from slowest("next photo, restored", [after_a_look()])
    yield from slowest("previous photo, restored", [after_a_look("Previous photo")])
    yield from slowest("next photo", [after_a_look() for _ in range(10)])
    yield from slowest("next photo, without a pause", [step() for _ in range(10)])
    early = megabytes()
    for _ in range(40):
        after_a_look()
    yield Figure("folder: MB after 20 photos", early)
    yield Figure("folder: MB after 60 photos", megabytes(), 1.1 * early)
    room = browser.folder.photos[0].project.stat().st_size
    yield Figure("folder: MB of kept work for a photo", room / 1e6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="less damage, and no PNG export")
    parser.add_argument("--only", choices=["scan", "folder"])
    arguments, figures = parser.parse_args(), []
    quick = arguments.quick
    with tempfile.TemporaryDirectory() as name:
        os.environ["INPAINT_HOME"] = name
        user = User(MainWindow(prepare(QApplication([]))))
        user.window.resize(1920, 1080)
        user.window.show()
        user.window.begin(None)
        user.settle()
        if arguments.only != "scan":
            figures += measure_box(user, write_box(Path(name)), 2 if quick else 4)
        if arguments.only != "folder":
            write_scan(Path(name), 3 if quick else 20)
            user.window.more.setChecked(True)
            figures += measure(user, Path(name), ["tif", "jpg"] + ([] if quick else ["png"]))
        with patch.object(user.window.projects, "may_leave"):
            user.window.close()
    rows = ({"figure": name, "value": value, "target": most or ""} for name, value, most in figures)
    report("fluidity", rows)
    return any(figure.target and figure.value > figure.target for figure in figures)


if __name__ == "__main__":
    sys.exit(main())
