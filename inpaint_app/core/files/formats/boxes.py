"""The container that HEIC and AVIF share: what their decoders keep to themselves."""

import struct
from collections.abc import Iterator

import numpy as np

from inpaint_app.core.files.colour import rgb_profile
from inpaint_app.core.files.limits import check_size
from inpaint_app.core.files.picture import Picture

_D65 = (0.3127, 0.3290)
# Wide gamuts by their code in ITU-T H.273: BT.2020, DCI-P3 and Display P3.
_PRIMARIES = {
    9: ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046), _D65),
    11: ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060), (0.314, 0.351)),
    12: ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060), _D65),
}
_HDR_CURVES = (16, 18)  # PQ and HLG


def properties(data: bytes, wanted: bytes) -> Iterator[bytes]:
    """The bodies of the item properties of one type."""
    for meta in _children(memoryview(data), b"meta"):
        for group in _children(meta[4:], b"iprp"):
            for container in _children(group, b"ipco"):
                yield from map(bytes, _children(container, wanted))


def item_types(data: bytes) -> Iterator[bytes]:
    """The four-letter type of each item, and then its MIME type, which may be empty."""
    for meta in _children(memoryview(data), b"meta"):
        for listing in _children(meta[4:], b"iinf"):
            for item in _children(listing[8 if listing[0] else 6 :], b"infe"):
                described = bytes(item[10 if item[0] > 2 else 8 :])
                if item[0] > 1:  # the older versions have no four-letter type
                    yield described[:4]
                    described = described[4:]
                yield from described.split(b"\0")[1:2]


def check_sizes(data: bytes) -> None:
    """Check every picture in the file, since tiles and alpha planes are decoded too."""
    for extent in properties(data, b"ispe"):
        width, height = struct.unpack_from(">II", extent, 4)
        check_size(width, height, bytes_per_pixel=8)


def with_coded_colour(picture: Picture, data: bytes) -> Picture:
    """Keep a colour space that the file gives by its code, where it has no profile."""
    codes = [body for body in properties(data, b"colr") if body.startswith(b"nclx")]
    if picture.metadata.icc_profile or not codes or picture.pixels.ndim == 2:
        return picture
    primaries, curve = struct.unpack_from(">HH", codes[0], 4)
    if curve in _HDR_CURVES:
        picture = picture.with_metadata(png_chunks=(("cICP", bytes([primaries, curve, 0, 1])),))
        return picture.with_notice("it is HDR: it looks flat here, and only PNG keeps it HDR")
    if primaries not in _PRIMARIES:
        return picture
    coded = np.linspace(0, 1, 1024)
    srgb_curve = np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
    return picture.with_metadata(icc_profile=rgb_profile(_PRIMARIES[primaries], srgb_curve))


def _children(parent: memoryview, wanted: bytes) -> Iterator[memoryview]:
    start = 0
    while start + 8 <= len(parent):
        size, name = struct.unpack_from(">I4s", parent, start)
        header = 8
        if size == 1:
            size, header = int.from_bytes(parent[start + 8 : start + 16]), 16
        end = start + max(size, header) if size else len(parent)
        if name == wanted:
            yield parent[start + header : end]
        start = end
