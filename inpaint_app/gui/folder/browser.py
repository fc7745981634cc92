"""Opens a folder, and moves between its photos. One is in memory for editing, and the next."""

import time
from collections.abc import Callable, Generator, Iterable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from inpaint_app.core.document.document import Document
from inpaint_app.core.folder import store
from inpaint_app.core.folder.folder import Folder
from inpaint_app.core.folder.photo import Photo, Status
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.gui.background.worker import Worker
from inpaint_app.gui.folder.keeper import Keeper
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.settings import preferences
from inpaint_app.gui.storage.projects import Projects
from inpaint_app.gui.widgets.messages import confirm_loss, sentence, some_of

_DRAWING_SECONDS = 0.3
_UNKEPT = "Your latest work on {} could not be kept. Make room on the disk, or export it first."
_CHANGED = "Starting afresh, since the picture has changed: {}."


def store_root() -> Path:
    return preferences.data_folder() / "work"


class Browser(QObject):
    listed = Signal()  # another folder, or none, or other photos in it
    closed = Signal()
    changed = Signal()  # a photo's state, or which one is shown

    def __init__(self, session: Session, projects: Projects, window: QWidget) -> None:
        super().__init__(window)
        self.session, self._projects, self._window = session, projects, window
        self.folder: Folder | None = None
        self.shown: Photo | None = None
        self.wanted: Photo | None = None  # it is shown as soon as it has been read
        self.keeper = Keeper(self)
        self._document: Document | None = None
        self._ahead: dict[Photo, Document] = {}
        self._reading: Photo | None = None
        self._direction, self._is_stepping = 1, False
        self._then: Callable[[], object] | None = None
        self._lister = Worker(self, finished=self._on_listed, failed=session.fail)
        self._reader = Worker(self, finished=self._on_read, failed=self._on_unreadable)
        self.keeper.kept.connect(self.set_status)
        self.keeper.queue.failed.connect(
            lambda text: session.notify(f"Your work cannot be kept for now. {text}")
        )
        projects.folder_chosen.connect(self.open)
        session.modified.connect(self._on_edit)
        session.opened.connect(lambda: None if session.document is self._document else self.close())

    def open(self, paths: Sequence[Path]) -> None:
        self.session.say(f"Opening {paths[0].name}…")
        self.keeper.flush(partial(self._lister.start, partial(_listed, paths, store_root())))

    def close(self) -> None:
        self._reader.cancel()
        self.keeper.drop()
        self.folder = self.shown = self.wanted = self._document = self._reading = None
        self._ahead, self._projects.leave_kept_work = {}, None
        self.closed.emit()
        self.listed.emit()

    def clear(self, works: Iterable[Path]) -> None:
        """Delete kept work, and show the photos as they are without it."""
        sources = [photo.source for photo in self.folder.photos] if self.folder else []
        self.keeper.drop()
        self.keeper.queue.add(
            partial(store.clear, works), lambda _: self.open(sources) if sources else None
        )

    def show(self, photo: Photo, then: Callable[[], object] | None = None) -> None:
        self.wanted, self._then, self._is_stepping = photo, then, False
        self.keeper.flush()
        if document := self.keeper.unkept.get(photo) or self._ahead.get(photo):
            self._adopt(photo, document)
        else:
            self._read(photo)
        self.changed.emit()

    def step(self, direction: int) -> None:
        """To the next or the previous photo that can be read."""
        self._direction = direction
        if photo := self.neighbour(direction):
            self.show(photo)
            self._is_stepping = True

    def neighbour(self, direction: int) -> Photo | None:
        photos = self.folder.photos if self.folder else []
        index = photos.index(self.wanted) + direction if self.wanted in photos else -1
        return photos[index] if 0 <= index < len(photos) else None

    def set_status(self, photo: Photo, status: Status) -> None:
        if self.folder:
            self.folder.statuses[photo] = status
            self.folder.faults.pop(photo, None)
            self.changed.emit()

    def set_fault(self, photo: Photo, text: str) -> None:
        if self.folder:
            self.folder.faults[photo] = sentence(text)
            self.changed.emit()

    def replace(self, photo: Photo, statuses: dict[Photo, Status], *, split: bool) -> None:
        """Its project has been replaced, or its scan has been split into these photos."""
        assert self.folder and self.wanted
        self._ahead.pop(photo, None)
        if photo == self._reading:
            self._reading = None
            self._reader.cancel()
        if split:
            self.folder.replace_scan(statuses)
            self.listed.emit()
        else:
            self.set_status(photo, statuses[photo])
        if self.wanted == photo:
            self.show(next(iter(statuses)))
        elif self.wanted == self.shown:
            self._read_ahead()

    def _on_listed(self, listed: tuple[Folder, Photo, Document]) -> None:
        folder, photo, document = listed
        self.session.say("")
        if not self._projects.may_leave(partial(self._on_listed, listed)):
            return
        self.close()
        self.folder, self.wanted, self._direction = folder, photo, 1
        self._projects.leave_kept_work = self._may_leave
        preferences.remember_opened(folder.place)
        self._adopt(photo, document)
        self.listed.emit()
        if folder.changed:
            self.session.notify(_CHANGED.format(some_of([path.name for path in folder.changed])))

    def _may_leave(self) -> bool:
        self.keeper.flush()
        self.keeper.queue.drain()
        names = [photo.name for photo in self.keeper.unkept]
        return not names or confirm_loss(self._window, _UNKEPT.format(some_of(names)), "Discard it")

    def _read(self, photo: Photo) -> None:
        if photo != self._reading:
            self._reading, self._ahead = photo, {}
            self._reader.start(partial(self._opening, photo))

    def _opening(self, photo: Photo) -> Generator[None, None, Document]:
        """Reading ahead waits a moment, so that the photo on the screen is drawn first."""
        due = time.monotonic() + _DRAWING_SECONDS
        while photo != self.wanted and time.monotonic() < due:
            time.sleep(_DRAWING_SECONDS / 30)
            yield
        return photo.open()

    def _read_ahead(self) -> None:
        photo = self.neighbour(self._direction) or self.neighbour(-self._direction)
        if photo and photo not in self._ahead and photo not in self.keeper.unkept:
            self._read(photo)

    def _on_read(self, document: Document) -> None:
        photo, self._reading = self._reading, None
        if photo and photo == self.wanted:
            # An edit that was made while a restoration was being read wins over that.
            self._adopt(photo, self.keeper.unkept.get(photo, document))
        elif photo:
            self._ahead = {photo: document}

    def _on_unreadable(self, text: str) -> None:
        photo, self._reading = self._reading, None
        if photo:
            self.set_fault(photo, text)
        if photo == self.wanted:
            if self._is_stepping and self.neighbour(self._direction):
                self.step(self._direction)
            else:
                self.wanted = self.shown
                self.session.notify(text)
                self.changed.emit()

    def _adopt(self, photo: Photo, document: Document) -> None:
        self._ahead.pop(photo, None)
        if document is not self._document:
            self.keeper.flush()
            self.shown, self._document = photo, document
            self.session.open(document)
            self._projects.announce(document)
            if self.folder and (fault := self.folder.faults.get(photo)):
                self.session.notify(fault)
        self.changed.emit()
        then, self._then = self._then, None
        if then:
            then()
        self._read_ahead()

    def _on_edit(self) -> None:
        if self.shown and self._document:
            self.keeper.note_edit(self.shown, self._document)


def _listed(paths: Sequence[Path], root: Path) -> tuple[Folder, Photo, Document]:
    """With the first photo that can be read."""
    folder = Folder(paths, root)
    for photo in folder.photos:
        try:
            return folder, photo, photo.open()
        except InpaintError as error:
            folder.faults[photo] = sentence(str(error))
    raise InpaintError(folder.faults[folder.photos[0]])
