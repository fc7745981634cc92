"""A TIFF's metadata. What other formats keep in an EXIF block, a TIFF keeps in its own tags."""

import io
import struct
from typing import Any, BinaryIO

import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from inpaint_app.core.files.formats import fitting
from inpaint_app.core.files.picture import Metadata, Picture, resolution

_XMP, _IPTC, _ICC_PROFILE = 700, 33723, 34675
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}
_TEXT_TAGS = (
    *(Base.DocumentName, Base.ImageDescription, Base.Make, Base.Model, Base.PageName),
    *(Base.Software, Base.DateTime, Base.Artist, Base.HostComputer, Base.Copyright),
)
_WINDOWS_TAGS = (Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject)
_RATING_TAGS = (Base.Rating, Base.RatingPercent)
_DIRECTORIES = {IFD.Exif: "ExifTag", IFD.GPSInfo: "GPSTag"}
# These descriptions state the layout of the source's pixels, which the new file does not share.
_LAYOUT_DESCRIPTIONS = ('{"shape":', "shape=", "ImageJ=", "<?xml")


def read_metadata(page: tifffile.TiffPage, file: BinaryIO) -> Metadata:
    units = _UNITS_PER_INCH.get(page.tags.valueof("ResolutionUnit", 2))
    stated = units and "XResolution" in page.tags and "YResolution" in page.tags
    return Metadata(
        icc_profile=_raw(page, _ICC_PROFILE, file),
        exif=_exif_block(file),
        xmp=_raw(page, _XMP, file),
        iptc=_raw(page, _IPTC, file),
        dpi=resolution(*page.resolution, units) if units and stated else None,
    )


def fit(picture: Picture) -> Picture:
    """Text notes go in the description, if that is free."""
    exif = _parsed(picture.metadata.exif)
    if picture.metadata.exif and exif is None:
        picture = fitting.without(picture, "TIFF", "exif")
    if exif is not None and str(exif.get(Base.ImageDescription, "")).strip("\0 "):
        picture = fitting.without(picture, "TIFF, beside a description,", "text")
    return picture


def write_options(metadata: Metadata) -> dict[str, Any]:
    """The arguments of `tifffile.imwrite` that store `metadata`."""
    exif = _parsed(metadata.exif) or Image.Exif()
    # Pillow reads text as Latin-1, so encoding it so gives back the bytes, even those of UTF-8.
    texts = {
        tag: exif[tag].encode("latin-1") for tag in _TEXT_TAGS if isinstance(exif.get(tag), str)
    }
    if metadata.text:
        notes = (f"{keyword}: {text}" for keyword, text in metadata.text)
        texts[Base.ImageDescription] = "\n".join(notes).encode()
    blocks = {tag: exif.get(tag) for tag in _WINDOWS_TAGS} | {_XMP: metadata.xmp}
    tags: list[tuple[Any, ...]] = [(int(tag), "s", 0, text) for tag, text in texts.items()]
    tags += [
        (int(tag), "B", len(data), data) for tag, data in blocks.items() if isinstance(data, bytes)
    ]
    tags += [(int(tag), "H", 1, exif[tag]) for tag in _RATING_TAGS if exif.get(tag) in range(101)]
    if metadata.iptc:
        tags.append((_IPTC, 7, len(metadata.iptc), metadata.iptc))
    # Placeholders, by name because tifffile refuses these by number.
    tags += [(name, "I", 1, 0) for tag, name in _DIRECTORIES.items() if exif.get_ifd(tag)]
    return {
        "extratags": tags,
        "iccprofile": metadata.icc_profile,
        "resolution": metadata.dpi,
        "resolutionunit": "inch" if metadata.dpi else "none",
    }


def append_exif_directories(buffer: io.BytesIO, metadata: Metadata) -> None:
    """Add the camera and GPS directories, which tifffile cannot write, to a finished file."""
    exif = _parsed(metadata.exif)
    if exif is None:
        return
    buffer.seek(0)
    header = buffer.read(16)
    buffer.seek(0)
    with tifffile.TiffFile(buffer) as tiff:
        entries = {tag.code: tag.offset for tag in tiff.pages.first.tags}
        order, big = tiff.byteorder, tiff.is_bigtiff
    for pointer in _DIRECTORIES.keys() & entries.keys():
        directory = ImageFileDirectory_v2(header if big else header[:8], group=pointer)
        directory.update(_directory(exif, pointer))
        buffer.write(bytes(buffer.seek(0, io.SEEK_END) % 2))  # directories start on even bytes
        offset = buffer.tell()
        buffer.write(directory.tobytes(offset))
        buffer.seek(entries[pointer] + 2)
        # The entry's type (LONG8 or LONG), count and value.
        buffer.write(struct.pack(order + ("HQQ" if big else "HII"), 16 if big else 4, 1, offset))


def _raw(page: tifffile.TiffPage, code: int, file: BinaryIO) -> bytes | None:
    """A tag's bytes, whichever type its writer gave it."""
    tag = page.tags.get(code)
    if tag is None:
        return None
    file.seek(tag.valueoffset)
    return file.read(tag.valuebytecount) or None


def _exif_block(file: BinaryIO) -> bytes | None:
    source, block = Image.Exif(), Image.Exif()
    file.seek(0)
    header = file.read(16)
    try:
        source.endian = "<" if header.startswith(b"II") else ">"
        source.bigtiff = b"+" in header[2:4]
        (first,) = struct.unpack_from(source.endian + ("8xQ" if source.bigtiff else "4xI"), header)
        source.load_from_fp(file, first)
        block.update(
            {t: source[t] for t in (*_TEXT_TAGS, *_WINDOWS_TAGS, *_RATING_TAGS) if t in source}
        )
        if str(block.get(Base.ImageDescription)).startswith(_LAYOUT_DESCRIPTIONS):
            del block[Base.ImageDescription]
        for tag in _TEXT_TAGS:
            if isinstance(block.get(tag), str):
                block[tag] = block[tag].encode("latin-1")
        block.update({tag: entries for tag in _DIRECTORIES if (entries := _directory(source, tag))})
        return block.tobytes() if block else None
    except Exception:  # Pillow raises every kind of error on damaged tags
        return b"damaged"  # which `upright` drops, with its notice


def _parsed(block: bytes | None) -> Image.Exif | None:
    """None if there is no block, or if Pillow could not write it out again."""
    if not block:
        return None
    exif = Image.Exif()
    try:
        exif.load(block)
        for pointer in _DIRECTORIES:
            trial = ImageFileDirectory_v2(group=pointer)
            trial.update(_directory(exif, pointer))
            trial.tobytes()
        dict(exif)
    except Exception:  # as above
        return None
    return exif


def _directory(exif: Image.Exif, pointer: int) -> dict[int, Any]:
    entries = dict(exif.get_ifd(pointer))
    if (
        pointer == IFD.Exif
        and entries.pop(IFD.Interop, None)
        and (linked := exif.get_ifd(IFD.Interop))
    ):
        entries[IFD.Interop] = linked
    return entries
