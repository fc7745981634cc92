"""Takes the window's pictures: `QT_QPA_PLATFORM=offscreen python -m docs.images.screenshots`."""

import os
import tempfile
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from inpaint_app.gui.application import MainWindow, prepare
from inpaint_app.gui.theme import DARK, LIGHT
from tests.gui.user import User


def save(user: User, name: str) -> None:
    user.window.banner.hide()
    user.window.statusBar().clearMessage()
    user.settle()
    QTest.qWait(500)  # the plot redraws on a timer
    user.window.grab().save(str(Path(__file__).with_name(name)))


def main() -> None:
    theme = prepare(QApplication([]))
    theme.choose(LIGHT)
    user = User(MainWindow(theme))
    user.window.resize(1280, 720)
    user.window.show()
    user.window.begin(None)
    user.press("Damaged print")
    user.settle()
    save(user, "window-marking.png")
    user.run()
    user.press("Split")
    user.canvas.set_split(0.56)
    save(user, "window.png")
    theme.choose(DARK)
    user.press("Side by side")
    user.canvas.viewport.set_zoom(2)
    user.canvas.viewport.centre_on(290, 165)
    save(user, "window-compare.png")
    user.window.autosave.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["INPAINT_HOME"]:
        main()
