import errno
import os
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from inpaint_app.core.files import read_picture
from inpaint_app.core.folder import restoring
from inpaint_app.core.folder.photo import Photo
from inpaint_app.core.jobs.steps import finish
from inpaint_app.core.project import open_document, write_project
from inpaint_app.gui.finish import split_tool
from tests.core.folder.box import LEFT, RIGHT
from tests.gui.pictures import grey, scratched
from tests.gui.test_small_screen import ROOM, assert_fits
from tests.gui.user import User


def states(user):
    photos = user.window.folder_bar.strip.photos
    return {photo.name: photos.state(photo).words for photo in photos.photos}


def do(user, *names):
    for name in names:
        user.key(name) if name.startswith("Pg") else user.press(name)
        user.settle()


def fill_the_disk(patch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    patch.setattr(os, "fsync", full)


def test_four_actions_lead_from_the_welcome_page_to_repaired_files(user, box, dialogs):
    (box / "c.png").unlink()
    originals = {path: path.read_bytes() for path in box.iterdir()}
    dialogs.paths.append(box)
    user.press("Open a folder")
    user.settle()
    user.press("Restore all")
    do(user, "Export all")  # it waits for Restore all
    assert not dialogs.messages and "Exported 2 photos" in user.window.banner.label.text()
    for name in ("a.png", "b.png"):
        assert read_picture(box / "Restored" / name).pixels[30, 30:90].mean() < 200
    assert np.array_equal(user.shown(), read_picture(box / "Restored/a.png").pixels)
    assert np.array_equal(user.session.scene.before, scratched())
    assert originals == {path: path.read_bytes() for path in box.glob("*.*")}
    user.click((60, 30))  # takes a fill back
    user.settle()
    do(user, "Export all")
    assert "Exported 1 photo " in user.window.banner.label.text()
    assert read_picture(box / "Restored/a.png").pixels[30, 60].min() > 200


def test_work_is_kept_without_a_question(user, box, dialogs, new_window):
    user.open(box)
    for row in (30, 70):
        user.drag((20, row), (100, row))
        do(user, "PgDown")
    do(user, "PgUp")
    assert user.session.document.name == "b" and user.session.mask[70, 60]
    user.click((5, 5))
    assert user.window.close() and not dialogs.messages
    later = User(new_window())
    later.open(box)
    assert states(later) == {"a": "edited", "b": "edited", "c": "not restored"}
    do(later, "PgDown")
    assert later.session.mask[5, 5] and not later.session.mask[30, 60]


def test_an_edit_reaches_the_disk_by_itself(user, box):
    user.open(box)
    user.click((5, 5))
    photo = user.window.browser.shown
    user.wait_until(photo.project.exists)
    assert photo.open().mask[5, 5] and not user.window.autosave.path.exists()


def test_an_unreadable_file_is_marked_and_stops_nothing(user, box, restored, dialogs):
    for name in ("0<b>.png", "ab.jpg"):
        (box / name).write_bytes(b"\xff\xd8\xff")
    user.open(box)
    do(user, "PgDown")
    assert user.session.document.name == "b"
    strip = user.window.folder_bar.strip
    first = strip.photos.index(0)
    assert "&lt;b&gt;" in first.data(Qt.ItemDataRole.ToolTipRole)
    QTest.mouseClick(
        strip.viewport(), Qt.MouseButton.LeftButton, pos=strip.visualRect(first).center()
    )
    user.settle()
    assert "0<b>.png" in user.window.banner.label.text() and strip.currentIndex().row() == 3
    do(user, "Restore all")
    assert restored == ["b", "c", "a"] and "damaged" in states(user)["ab"] and not dialogs.messages


def test_an_edit_during_restore_all_is_kept_and_restored_too(user, box, restored, monkeypatch):
    edited, quick = threading.Event(), restoring.recipe_steps

    def slow(document, recipe):
        yield from quick(document, recipe)
        edited.wait()

    monkeypatch.setattr(restoring, "recipe_steps", slow)
    user.open(box)
    user.press("Restore all")
    user.wait_until(lambda: restored)
    user.click((50, 50))
    edited.set()
    user.settle()
    assert restored == ["a", "b", "c", "a"]
    assert user.session.mask[50, 50] and user.session.mask[0, 0]


def test_restore_all_stops_at_a_full_disk_and_resumes(user, box, restored, dialogs, monkeypatch):
    user.open(box)
    with monkeypatch.context() as patch:
        steps = restoring.recipe_steps

        def filling_the_disk(document, recipe):
            if document.name == "b":
                fill_the_disk(patch)
            return steps(document, recipe)

        patch.setattr(restoring, "recipe_steps", filling_the_disk)
        do(user, "Restore all")
    assert len(dialogs.messages) == 1 and "no space left" in dialogs.messages[0]
    assert states(user) == {"a": "restored", "b": "not restored", "c": "not restored"}
    do(user, "Restore all")
    assert set(states(user).values()) == {"restored"} and restored.count("a") == 1


def test_an_edit_waits_in_memory_while_the_disk_is_full(user, box, dialogs, monkeypatch):
    user.open(box)
    user.click((5, 5))
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        do(user, "PgDown")
        assert "cannot be kept" in user.window.banner.label.text()
        assert not user.window.close() and "could not be kept" in dialogs.messages[0]
    photo = user.window.browser.folder.photos[0]
    assert user.window.close() and photo.open().mask[5, 5]


def test_a_foreign_file_is_replaced_only_on_request(user, box, restored):
    (box / "Restored").mkdir()
    (theirs := box / "Restored/b.png").write_text("theirs")
    user.open(box)
    do(user, "Restore all", "Export all")
    assert theirs.read_text() == "theirs" and (box / "Restored/c.png").exists()
    user.window.banner.buttons[-1].click()
    user.settle()
    assert read_picture(theirs).pixels.shape == scratched().shape


def test_the_folder_of_the_originals_is_refused(user, box, dialogs, restored, tmp_path):
    user.open(box)
    do(user, "Restore all")
    dialogs.paths += [box, tmp_path / "out"]
    user.choose("Export all to…")
    user.settle()
    assert "holds originals" in dialogs.messages[0] and len(list(tmp_path.glob("out/*"))) == 3


def test_restore_all_makes_a_photo_of_each_print(user, box, restored, monkeypatch):
    found = iter([[LEFT, RIGHT], [LEFT], []])
    monkeypatch.setattr(restoring, "find_prints", lambda *_: next(found))
    user.open(box)
    do(user, "Restore all", "Export all")
    assert restored == ["a-1", "a-2", "b", "c"] and user.session.shape == (20, 10)
    sizes = {path.stem: read_picture(path).pixels.shape[:2] for path in box.glob("Restored/*")}
    assert sizes == {"a-1": (20, 10), "a-2": (20, 10), "b": (20, 10), "c": (96, 128)}


def test_the_projects_of_a_batch_are_reviewed_and_not_written_to(user, box, tmp_path):
    (tmp_path / "batch").mkdir()
    for name in "ab":
        finish(write_project(open_document(box / "a.png"), tmp_path / f"batch/{name}.inpaint"))
    before = (tmp_path / "batch/a.inpaint").read_bytes()
    user.open(tmp_path / "batch")
    user.choose("Turn left")
    do(user, "Export all")
    shapes = [read_picture(tmp_path / f"batch/Restored/{name}.png").pixels.shape for name in "ab"]
    assert shapes == [(128, 96, 3), (96, 128, 3)]
    assert (tmp_path / "batch/a.inpaint").read_bytes() == before


@pytest.mark.parametrize(("answer", "left"), [("Cancel", 3), ("Delete", 0)])
def test_kept_work_is_told_of_and_cleared(user, box, restored, dialogs, home, answer, left):
    user.open(box)
    do(user, "Restore all")
    dialogs.answers += ["Clear this folder’s", answer]
    user.choose("Kept work…")
    user.settle()
    assert str(home / "work") in dialogs.messages[0] and "KiB" in dialogs.messages[0]
    assert len(list(home.glob("work/*"))) == left == list(states(user).values()).count("restored")
    assert user.session.mask[0, 0] == bool(left)


def test_the_strip_shows_only_for_several_photos_and_fits_a_small_screen(user, box):
    user.window.resize(ROOM)
    user.window.projects.open_path(box / "a.png", box / "c.png")
    user.settle()
    assert list(states(user)) == ["a", "c"] and user.find("Photos")
    for _ in range(2):
        assert_fits(user.window)
        do(user, "More tools")
    user.open(grey())
    user.click((5, 5))
    assert not user.window.folder_bar.isVisible() and user.window.projects.unsaved


def test_a_scan_is_split_by_frames_that_can_be_changed_later(user, box, monkeypatch):
    monkeypatch.setattr(split_tool, "find_prints", lambda *_: [LEFT, RIGHT])
    user.open(box / "a.png")
    do(user, "Crop", "Split")
    user.drag((60, 40), (110, 80))
    do(user, "Split")
    assert list(states(user)) == ["a-1", "a-2", "a-3"]
    do(user, "PgDown", "PgDown")
    user.click((5, 5))
    for ending, names in (("Cancel", ["a-1", "a-2", "a-3"]), ("Split", ["a-1", "a-2"])):
        user.choose("Split into prints")
        user.settle()
        assert user.session.shape == (96, 128)
        user.click((7, 12), button=Qt.MouseButton.RightButton)
        do(user, ending)
        user.wait_until(lambda: user.session.shape != (96, 128))
        assert list(states(user)) == names
    assert states(user)["a-2"] == "edited"


def test_a_preview_stands_in_and_takes_the_clicks_while_a_photo_is_read(user, box, monkeypatch):
    Image.new("RGB", (90, 60), (200, 30, 30)).save(box / "z.jpg")
    user.window.browser.open([box])
    user.settle()
    read, real = threading.Event(), Photo.open
    monkeypatch.setattr(Photo, "open", lambda photo: read.wait(30) and real(photo))
    canvas, stand_in, browser = user.canvas, user.window.stand_in, user.window.browser
    browser.show(browser.folder.photos[-1])
    user.wait_until(lambda: not stand_in.preview.isNull())
    middle = canvas.rect().center()
    assert canvas.grab().toImage().pixelColor(middle).getRgb()[:3] == pytest.approx(
        (200, 30, 30), abs=3
    )
    assert canvas.childAt(middle) is stand_in
    read.set()
    user.settle()
    user.wait_until(stand_in.isHidden)
    assert user.session.document.name == "z"
