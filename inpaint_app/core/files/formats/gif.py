"""GIF, which is only read."""

from typing import BinaryIO

from PIL.GifImagePlugin import GifImageFile

from inpaint_app.core.files.formats import pillow
from inpaint_app.core.files.picture import Metadata, Picture
from inpaint_app.core.files.upright import upright


def read(file: BinaryIO) -> Picture:
    image = pillow.open_checked(GifImageFile, file)
    picture = upright(pillow.decode(image, Metadata()))
    return picture.first_of(image.n_frames)
