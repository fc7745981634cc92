"""PNG. libpng codes the pixels, since Pillow cuts 16-bit colour to 8; the metadata is chunks."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from inpaint_app.core.files.formats import fitting, pillow
from inpaint_app.core.files.limits import check_size
from inpaint_app.core.files.picture import Metadata, Picture, resolution
from inpaint_app.core.files.upright import upright

_SIGNATURE_END, _HEADER_END = 8, 33
_LONGEST_SIDE = 1_000_000  # libpng's limit
_COMPRESSION = 4  # on photos within 1% of the size at zlib's default of 6, and faster
_METADATA_ROOM = 2**26  # bytes that the compressed chunks may unpack to, in all
_INCH = 0.0254
_XMP_KEYWORD = "XML:com.adobe.xmp"
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_CARRIED_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"pHYs")
_TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt")


def read(file: BinaryIO) -> Picture:
    name, width, height, bits, colour = struct.unpack(">12x4sIIBB", file.read(26))
    if name != b"IHDR":
        raise ValueError("it has no header")
    check_size(width, height, bytes_per_pixel=(4 if colour else 1) * (2 if bits == 16 else 1))
    file.seek(0)
    data = file.read()
    chunks = list(_chunks(data))
    samples = imagecodecs.png_decode(data)
    picture = Picture.from_samples(samples, Metadata(bilevel=(bits, colour) == (1, 0)))
    room = _METADATA_ROOM // max(sum(name in (*_TEXT_CHUNKS, b"iCCP") for name, _ in chunks), 1)
    for name, body in chunks:
        try:
            picture = _with_chunk(picture, name, body, room)
        except (ValueError, IndexError, struct.error, zlib.error):
            picture = picture.with_notice(f"its {name.decode()} chunk is damaged, and was dropped")
    return upright(picture)


def fit(picture: Picture, quality: int | None) -> Picture:
    fitting.limit_side(picture, "PNG", _LONGEST_SIDE)
    return fitting.without(fitting.limit_depth(picture, "PNG", np.uint16), "PNG", "iptc")


def encode(picture: Picture, quality: int | None) -> bytes:
    if fitting.is_bilevel(picture):
        plain = memoryview(pillow.save(picture.pixels > 0, "PNG", Metadata()))
    else:
        plain = memoryview(imagecodecs.png_encode(picture.samples(), _COMPRESSION))
    added = [
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in _metadata_chunks(picture.metadata)
    ]
    return b"".join([plain[:_HEADER_END], *added, plain[_HEADER_END:]])


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The intact chunks that are not pixels. libpng would not look past the pixels."""
    start = _SIGNATURE_END
    while start + 8 <= len(data):
        length, name = struct.unpack_from(">I4s", data, start)
        end = start + 8 + length
        if name == b"IEND":
            return
        if end + 4 > len(data):
            break
        checked = memoryview(data)[start + 4 : end]
        if name not in _PIXEL_CHUNKS and zlib.crc32(checked) == int.from_bytes(data[end : end + 4]):
            yield name, bytes(checked[4:])
        start = end + 4
    raise ValueError("it ends too early")


def _with_chunk(picture: Picture, name: bytes, body: bytes, room: int) -> Picture:
    if name == b"iCCP":
        return picture.with_metadata(icc_profile=_inflated(body.split(b"\0", 1)[1][1:], room))
    if name == b"eXIf":
        return picture.with_metadata(exif=body)
    if name == b"pHYs" and body[8] == 1:
        return picture.with_metadata(dpi=resolution(*struct.unpack_from(">II", body), _INCH))
    if name == b"pHYs" and body[:4] == body[4:8]:  # square pixels, of no stated size
        return picture
    if name in _CARRIED_CHUNKS:
        chunks = dict(picture.metadata.png_chunks) | {name.decode(): body}
        return picture.with_metadata(png_chunks=tuple(chunks.items()))
    if name == b"acTL" and not picture.notices:
        return pillow.first_of(picture, int.from_bytes(body[:4]))
    if name in _TEXT_CHUNKS:
        return replace(picture, metadata=_with_text(picture.metadata, *_text(name, body, room)))
    return picture


def _text(name: bytes, body: bytes, room: int) -> tuple[str, bytes]:
    """A text chunk's keyword, and its text in UTF-8."""
    keyword, text = body.split(b"\0", 1)
    if name == b"iTXt":
        compressed, text = text[0], text[2:].split(b"\0", 2)[2]
        return keyword.decode("latin-1"), _inflated(text, room) if compressed else text
    text = _inflated(text[1:], room) if name == b"zTXt" else text
    return keyword.decode("latin-1"), text.decode("latin-1").encode()


def _with_text(metadata: Metadata, keyword: str, text: bytes) -> Metadata:
    if keyword == _XMP_KEYWORD:
        return replace(metadata, xmp=text)
    if keyword.startswith("Raw profile type "):  # ImageMagick's and GIMP's: name, length, hex
        field = {"exif": "exif", "APP1": "exif", "xmp": "xmp"}.get(keyword.split()[-1])
        if field:
            block = bytes.fromhex(text.split(maxsplit=2)[2].decode())
            return (
                replace(metadata, exif=block) if field == "exif" else replace(metadata, xmp=block)
            )
    return replace(metadata, text=(*metadata.text, (keyword, text.decode(errors="replace"))))


def _inflated(data: bytes, room: int) -> bytes:
    stream = zlib.decompressobj()
    inflated = stream.decompress(data, room)
    if not stream.eof:
        raise ValueError("it is cut short or too large")
    return inflated


def _metadata_chunks(metadata: Metadata) -> Iterator[tuple[bytes, bytes]]:
    if metadata.icc_profile:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.icc_profile)
    if metadata.dpi:
        yield b"pHYs", struct.pack(">IIB", *(round(dots / _INCH) for dots in metadata.dpi), 1)
    superseded = {"sRGB": metadata.icc_profile, "pHYs": metadata.dpi}
    for name, body in metadata.png_chunks:
        if name.encode() in _CARRIED_CHUNKS and not superseded.get(name):
            yield name.encode(), body
    if metadata.exif:
        yield b"eXIf", metadata.exif
    notes = [(keyword, text.encode()) for keyword, text in metadata.text]
    for keyword, text in [(_XMP_KEYWORD, metadata.xmp), *notes]:
        if text is not None:
            yield b"iTXt", keyword.encode("latin-1", "replace") + bytes(5) + text
