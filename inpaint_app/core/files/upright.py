"""Turning a picture upright once, and removing from its metadata what is then stale."""

import re
import struct
from dataclasses import replace

import numpy as np

from inpaint_app.core.files.picture import Picture

_XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)([1-8])""")
_XMP_THUMBNAILS = re.compile(rb"<(xmp|xap):Thumbnails\b.*</\1:Thumbnails>", re.DOTALL)


def upright(picture: Picture, orientation: int | None = None) -> Picture:
    """Apply `orientation`, 1 to 8 as in EXIF. By default it is the one in the metadata."""
    exif, xmp, dpi = picture.metadata.exif, picture.metadata.xmp, picture.metadata.dpi
    if exif:
        from inpaint_app.core.files.exif import ExifBlock  # it loads Pillow

        try:
            block = ExifBlock(exif)
            orientation = orientation or block.orientation()
            exif = block.refreshed(transposed=orientation in (5, 6, 7, 8))
        except (struct.error, KeyError):
            exif = None
            picture = picture.with_notice("its EXIF data is damaged, and was dropped")
    if xmp:
        if not orientation and (stated := _XMP_ORIENTATION.search(xmp)):
            orientation = int(stated[2])
        xmp = _XMP_THUMBNAILS.sub(b"", _XMP_ORIENTATION.sub(rb"\g<1>1", xmp), count=1)
    if dpi and orientation in (5, 6, 7, 8):
        dpi = dpi[1], dpi[0]
    metadata = replace(picture.metadata, exif=exif or None, xmp=xmp or None, dpi=dpi)
    return replace(picture, metadata=metadata).mapped(lambda plane: _turned(plane, orientation))


def _turned(plane: np.ndarray, orientation: int | None) -> np.ndarray:
    if orientation in (5, 6, 7, 8):
        plane = plane.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        plane = plane[:, ::-1]
    if orientation in (3, 4, 7, 8):
        plane = plane[::-1]
    return np.require(plane, requirements=["C_CONTIGUOUS", "WRITEABLE"])
