"""The clean photos that `photos.tsv` lists, and crops of them."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from PIL import Image

from inpaint_app.core.damage.crack_paths import log_uniform
from inpaint_app.core.networks.exposure import DARKEST, LIGHTEST, Exposure

_LIST = Path(__file__).with_name("photos.tsv")
# The least and the greatest long side at which each kind of photo is seen.
LONG_SIDES = {
    "thumbnail": (130, 800),
    "portrait": (250, 1200),
    "small": (260, 1100),
    "large": (350, 2400),
    "old": (280, 1300),
    "writing": (400, 1200),
}
_LONGEST = 1600
_BUSY_SHARE = 0.5  # of the crops, chosen for their detail: plain ones have little to teach


class ListedFileError(Exception):
    pass


class Listed(NamedTuple):
    source: str  # a repository, or a Debian package
    path: str
    kind: str
    use: str  # "train"; "tune", to choose thresholds on; or "test", kept out of every choice
    checksum: str

    def checked(self, folder: Path) -> Path:
        path = folder / self.source / self.path
        if not path.is_file():
            raise ListedFileError(f"{path} is missing")
        if sha256(path.read_bytes()).hexdigest() != self.checksum:
            raise ListedFileError(f"{path} is not the file that {_LIST.name} lists")
        return path

    def read(self, folder: Path) -> Image.Image:
        with Image.open(self.checked(folder)) as photo:
            return photo.convert("RGB")


@cache
def listed(kind: str, use: str = "train") -> list[Listed]:
    with _LIST.open(encoding="utf-8", newline="") as lines:
        rows = [Listed(**row) for row in csv.DictReader(lines, delimiter="\t")]
    return [row for row in rows if (row.kind, row.use) == (kind, use)]


def chosen(random: RandomState, shares: Mapping[str, float], use: str = "train") -> Listed:
    photos = listed(random.choice(list(shares), p=list(shares.values())), use)
    return photos[random.randint(len(photos))]


class View(NamedTuple):
    """A place in a photo, at a zoom."""

    photo: np.ndarray  # see `to_bytes`
    kind: str
    x: float
    y: float
    side: float


class Photos(NamedTuple):
    folder: Path
    shares: Mapping[str, float]  # of the crops, for each kind

    def view(self, random: RandomState, side: int) -> View:
        choices = 3 if random.rand() < _BUSY_SHARE else 1
        views = [self._any_view(random, side) for _ in range(choices)]
        return max(views, key=_detail) if choices > 1 else views[0]

    def _any_view(self, random: RandomState, side: int) -> View:
        entry = chosen(random, self.shares)
        photo = _exposed(self.folder, entry)
        rows, columns = photo.shape[:2]
        zoom = log_uniform(random, *LONG_SIDES[entry.kind]) / max(rows, columns)
        return View(photo, entry.kind, random.rand() * columns, random.rand() * rows, side / zoom)


def crop(random: RandomState, view: View, side: int) -> np.ndarray:
    """Near the view, flipped and turned at random, on the networks' tone scale."""
    tilted = random.rand() < 0.25
    size = int(side * 1.3) if tilted else side
    span = int(
        min(view.side * size / side * log_uniform(random, 0.85, 1.18), *view.photo.shape[:2])
    )
    top, left = (
        int(np.clip(middle + span * random.uniform(-0.65, -0.35), 0, limit - span))
        for middle, limit in zip((view.y, view.x), view.photo.shape, strict=False)
    )
    picture = Image.fromarray(view.photo[top : top + span, left : left + span])
    picture = picture.resize((size, size), Image.Resampling.BICUBIC, reducing_gap=2)
    if tilted:
        margin = (size - side) // 2
        picture = picture.rotate(random.uniform(-20, 20), Image.Resampling.BICUBIC)
        picture = picture.crop((margin, margin, margin + side, margin + side))
    values = from_bytes(np.asarray(picture))[:, :: random.choice([-1, 1])]
    return np.rot90(values, random.randint(4) if random.rand() < 0.3 else 0).copy()


def to_bytes(values: np.ndarray) -> np.ndarray:
    return ((values - DARKEST) * (255 / (LIGHTEST - DARKEST)) + 0.5).clip(0, 255).astype(np.uint8)


def from_bytes(pixels: np.ndarray) -> np.ndarray:
    return pixels * np.float32((LIGHTEST - DARKEST) / 255) + np.float32(DARKEST)


def _detail(view: View) -> float:
    photo, _, x, y, side = view
    rows, columns = (
        slice(int(max(middle - side / 2, 0)), int(middle + side / 2), int(side / 48) + 1)
        for middle in (y, x)
    )
    return float(np.abs(np.diff(photo[rows, columns, 1].astype(np.int16), 2)).mean())


@cache
def _exposed(folder: Path, entry: Listed) -> np.ndarray:
    """Kept on disk, so that a run starts at once and holds no photo in memory."""
    path = folder / "cache" / f"{entry.checksum}.npy"
    if not path.exists():
        photo = entry.read(folder)
        photo.thumbnail((_LONGEST, _LONGEST))
        pixels = np.asarray(photo)
        path.parent.mkdir(exist_ok=True)
        part = path.with_suffix(".part.npy")
        np.save(part, to_bytes(Exposure.of(pixels).applied(pixels)))
        part.replace(path)
    return np.load(path, "r")
