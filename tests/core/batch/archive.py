"""A folder of small damaged photos, and a folder of their masks."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image


class Archive(NamedTuple):
    photos: Path
    masks: Path
    output: Path


def clean_photo(index=0):
    rows, columns = np.mgrid[:40, :48]
    wave = 100 + 60 * np.sin(rows / 5 + index) * np.cos(columns / 7)
    return np.dstack([wave, wave + 20, 200 - wave]).astype(np.uint8)


def scratch(index=0):
    mask = np.zeros((40, 48), bool)
    mask[10 + index % 20 :][:2, 8:30] = True
    return mask


def make_archive(folder, count):
    archive = Archive(folder / "старые фото", folder / "masks", folder / "out")
    archive.photos.mkdir()
    archive.masks.mkdir()
    for index in range(count):
        damaged = np.where(scratch(index)[..., None], 255, clean_photo(index)).astype(np.uint8)
        Image.fromarray(damaged).save(archive.photos / f"{index}.png")
        Image.fromarray(scratch(index)).save(archive.masks / f"{index}.png")
    return archive


def pixels_of(path):
    with Image.open(path) as image:
        return np.asarray(image)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())
