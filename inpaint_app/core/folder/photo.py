"""One photo of a folder: a file or a print on it, and the project that keeps the work on it."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from inpaint_app.core.batch.sources import names_project, stem
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.splitting import cut_print
from inpaint_app.core.files import WRITE_SUFFIXES, atomic_write, naming
from inpaint_app.core.files.atomic import remove_abandoned
from inpaint_app.core.folder.thumbnails import (
    PREVIEW_SIDE,
    THUMBNAIL_SIDE,
    jpeg_thumbnail,
    thumbnail_of,
)
from inpaint_app.core.operations.geometry import Geometry
from inpaint_app.core.project import PROJECT_SUFFIX, open_document, peek, write_project


def token(*parts: object) -> str:
    """A short name that differs whenever one of the parts does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


class Status(NamedTuple):
    version: str = ""  # changes with the work, and is empty if there is none
    restored: bool = False  # by Auto restore
    doubts: int = 0
    suffix: str = ".png"  # of its export


class Photo(NamedTuple):
    source: Path
    work: Path  # the store's folder for the source
    frame: Geometry | None = None  # of a print
    number: int = 0
    key: str = "whole"  # a print keeps it, and so its work, when others are moved or removed

    @property
    def name(self) -> str:
        return stem(self.source) + (f"-{self.number}" if self.frame else "")

    @property
    def scan(self) -> Photo:
        return Photo(self.source, self.work)

    @property
    def project(self) -> Path:
        return self.work / f"{self.key}{PROJECT_SUFFIX}"

    @property
    def draft(self) -> Path:
        """Where a restoration waits, until it is certain that nobody has edited the photo."""
        return self.project.with_suffix(".draft")

    def status(self) -> Status:
        suffix = self.source.suffix if self.source.suffix.lower() in WRITE_SUFFIXES else ".png"
        is_project = names_project(self.source) and not self.frame
        for path in (self.project, self.source) if is_project else (self.project,):
            with suppress(OSError):
                facts = path.stat()
                version = token(path.name, facts.st_size, facts.st_mtime_ns)
                if stored := peek(path):
                    doubts = stored.doubtful_places
                    return Status(version, stored.auto_restored, doubts, stored.export_suffix)
                return Status(version, suffix=suffix)
        return Status(suffix=suffix)

    def thumbnail(self) -> Image.Image:
        return self.preview(THUMBNAIL_SIDE) or thumbnail_of(self.open(), THUMBNAIL_SIDE)

    def preview(self, side: int = PREVIEW_SIDE) -> Image.Image | None:
        """Where one can be had much sooner than the photo itself."""
        quick = thumbnail_path(self.project) if self.project.exists() or self.frame else self.source
        return jpeg_thumbnail(quick, side)

    def open(self) -> Document:
        if self.project.exists():
            document = open_document(self.project)
        else:
            document = open_document(self.source)
            document = cut_print(document, self.frame) if self.frame else document
        document.name, document.picture_path, document.project_path = self.name, self.source, None
        return document

    def keep_steps(self, document: Document, path: Path) -> Generator[None, None, None]:
        """Write the project or the draft. In a thread, give it a snapshot."""
        remove_abandoned(self.work)
        with naming(path, "write"):
            thumbnail_path(path).unlink(missing_ok=True)  # a kill must not leave a stale one
        yield from write_project(document, path)
        encoded = io.BytesIO()
        thumbnail_of(document, PREVIEW_SIDE).save(encoded, "JPEG", quality=90)
        with atomic_write(thumbnail_path(path), overwrite=True) as file:
            file.write(encoded.getvalue())

    def settle_draft(self, *, accept: bool) -> None:
        """Make the draft the project, or drop it."""
        with naming(self.project, "write"):
            if accept:
                thumbnail_path(self.project).unlink(missing_ok=True)
                self.draft.replace(self.project)
                thumbnail_path(self.draft).replace(thumbnail_path(self.project))
            for path in (self.draft, thumbnail_path(self.draft)):
                path.unlink(missing_ok=True)


def thumbnail_path(project: Path) -> Path:
    return project.with_name(f"{project.name}.jpg")
