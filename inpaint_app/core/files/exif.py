"""An EXIF block, patched where it stands.

Writing it anew would move the maker's notes, many of which hold offsets into the block.
"""

import struct
from typing import NamedTuple

from PIL.ExifTags import IFD, Base

_SHORT, _LONG = 3, 4
_SWAPPED = (
    (Base.ImageWidth, Base.ImageLength),
    (Base.XResolution, Base.YResolution),
    (Base.ExifImageWidth, Base.ExifImageHeight),
)


class _Directory(NamedTuple):
    entries: dict[int, int]  # tag: where its twelve bytes start
    link: int  # where the offset of the next directory stands


class ExifBlock:
    def __init__(self, data: bytes) -> None:
        while data.startswith(b"Exif\0\0"):
            data = data[6:]
        self._order = {b"II": "<", b"MM": ">"}[data[:2]]
        self._data = bytearray(data)
        self._main = self._directory(self._read("I", 4))

    def orientation(self) -> int | None:
        return self._integer(self._main, Base.Orientation)

    def refreshed(self, *, transposed: bool) -> bytes:
        if entry := self._main.entries.get(Base.Orientation):
            struct.pack_into(f"{self._order}HIHH", self._data, entry + 2, _SHORT, 1, 1, 0)
        if transposed:
            self._swap_axes(self._main)
            self._swap_axes(self._linked(self._integer(self._main, IFD.Exif)))
        self._drop_thumbnail()
        return bytes(self._data)

    def _swap_axes(self, directory: _Directory) -> None:
        for pair in _SWAPPED:
            if all(tag in directory.entries for tag in pair):
                one, other = (
                    slice(at + 2, at + 12) for at in map(directory.entries.__getitem__, pair)
                )
                self._data[one], self._data[other] = self._data[other], self._data[one]

    def _drop_thumbnail(self) -> None:
        link = self._main.link
        if link + 4 > len(self._data):
            return
        thumbnail = self._linked(self._read("I", link))
        self._data[link : link + 4] = bytes(4)
        for where, size in (
            (Base.JpegIFOffset, Base.JpegIFByteCount),
            (Base.StripOffsets, Base.StripByteCounts),
        ):
            start, length = self._integer(thumbnail, where), self._integer(thumbnail, size)
            if start and length and start > link:
                following = self._data[start + length :]
                self._data[start:] = bytes(length) + following if any(following) else b""

    def _linked(self, offset: int | None) -> _Directory:
        """A directory that the main one points to. A broken link does not spoil the rest."""
        try:
            return self._directory(offset) if offset else _Directory({}, 0)
        except struct.error:
            return _Directory({}, 0)

    def _directory(self, offset: int) -> _Directory:
        link = offset + 2 + 12 * self._read("H", offset)
        self._read("B", link - 1)  # raises if the entries are cut short
        return _Directory({self._read("H", at): at for at in range(offset + 2, link, 12)}, link)

    def _integer(self, directory: _Directory, tag: int) -> int | None:
        entry = directory.entries.get(tag)
        if entry is None or entry + 12 > len(self._data) or self._read("I", entry + 4) != 1:
            return None
        layout = {_SHORT: "H", _LONG: "I"}.get(self._read("H", entry + 2))
        return self._read(layout, entry + 8) if layout else None

    def _read(self, layout: str, offset: int) -> int:
        return struct.unpack_from(self._order + layout, self._data, offset)[0]
