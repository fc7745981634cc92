"""JPEG. Saved with the tables and subsampling of its source, it loses almost nothing more."""

import io
import math
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from inpaint_app.core.files.colour import from_cmyk
from inpaint_app.core.files.depth import in_any_channel, over_white, widened
from inpaint_app.core.files.faults import DamageError
from inpaint_app.core.files.formats import fitting, jpeg_notes, jpeg_stream, pillow
from inpaint_app.core.files.formats.jpeg_stream import Stream
from inpaint_app.core.files.limits import check_held
from inpaint_app.core.files.picture import Metadata, Picture, chosen_page
from inpaint_app.core.files.upright import upright
from inpaint_app.core.imaging.pixels import white_level
from inpaint_app.core.jobs.errors import InpaintError

_DEFAULT_QUALITY = 95
_LONGEST_SIDE = 65500
_ARITHMETIC = 0xC9  # the first frame marker of that coding
_UNWRITABLE = "other"
_SUBSAMPLING = {(1, 1): "4:4:4", (2, 1): "4:2:2", (2, 2): "4:2:0"}
# Bytes that any decoder takes for more of a scan, wherever among its restarts that was cut.
_FILLER = bytes(range(0xDB, 0, -3))
_COMPONENT_COUNT = 5  # its place in the frame's header
_PADDING = _FILLER + b"".join(bytes([0xFF, 0xD0 + restart]) + _FILLER for restart in range(8))


def read(file: BinaryIO, page: int | None) -> Picture:
    data = file.read()
    attached = jpeg_notes.attachments(data, jpeg_stream.parse(data))
    page = chosen_page(page, len(attached.pictures))
    picture = upright(decode(attached.pictures[page]))
    picture = replace(picture, notices=(*picture.notices, *attached.remarks))
    picture = picture.leaving_out("video") if attached.has_video else picture
    return picture.as_page(page, len(attached.pictures), "pictures")


def decode(stream: Stream) -> Picture:
    """Not yet turned upright."""
    # Pillow refuses any other precision, but is still the one to read the header.
    header = pillow.open_checked(JpegImageFile, io.BytesIO(stream.mended(bits=8)))
    if stream.frame.marker < _ARITHMETIC:  # Huffman's codes take at least a bit for 8x8 pixels
        check_held(8 * sum(map(len, stream.coded)) * 64 / math.prod(header.size), *header.size)
    samples = _samples(stream)
    metadata = Metadata(
        jpeg_tables=_tables(header) if stream.bits == 8 and header.quantization else (),
        jpeg_subsampling=_subsampling(header),
        jpeg_progressive=stream.is_progressive,
    )
    picture = jpeg_notes.with_metadata(Picture(samples, metadata=metadata), stream)
    if header.mode == "CMYK":
        picture = from_cmyk(samples, picture)
    if stream.has_empty_segment:
        picture = picture.with_notice("it has an empty segment, which was passed over")
    missing = _missing(stream, samples, header)
    if missing is not None and stream.scans == 1:
        return picture.with_missing(missing)
    if missing is not None:
        return picture.with_notice("it is truncated, and lacks some of its fine detail or colour")
    if not stream.has_end:
        doubt = ", so it may be truncated and lack fine detail" if stream.is_progressive else ""
        return picture.with_notice(f"it has no end marker{doubt}")
    return picture


def fit(picture: Picture, quality: int | None) -> Picture:
    fitting.limit_side(picture, "JPEG", _LONGEST_SIDE)
    picture = fitting.limit_depth(picture, "JPEG", np.uint8)
    if picture.alpha is not None and picture.alpha.min() < white_level(np.uint8):
        picture = replace(picture, pixels=over_white(picture.pixels, picture.alpha))
        picture = picture.with_notice("JPEG cannot hold transparency (alpha): laid over white")
    if quality is None and picture.metadata.jpeg_subsampling == _UNWRITABLE:
        picture = picture.with_metadata(jpeg_subsampling=None)
        picture = picture.with_notice("its rare subsampling cannot be written: saved as 4:4:4")
    picture = jpeg_notes.fit(picture)
    return fitting.without_png_chunks(replace(picture, alpha=None), "JPEG")


def encode(picture: Picture, quality: int | None) -> bytes:
    metadata = replace(picture.metadata, xmp=None)
    extra = b"".join(map(bytes, jpeg_notes.segments(picture)))
    options: dict[str, Any] = {"comment": jpeg_notes.comment(picture), "extra": extra}
    if metadata.dpi and max(metadata.dpi) < 2**16:
        options["dpi"] = metadata.dpi
    if quality is None and metadata.jpeg_tables:
        options["qtables"] = metadata.jpeg_tables
        options["subsampling"] = metadata.jpeg_subsampling or "4:4:4"
    else:
        options["quality"] = quality or _DEFAULT_QUALITY
        options["subsampling"] = "4:4:4" if options["quality"] >= 90 else "4:2:0"
    compact = {"optimize": True, "progressive": metadata.jpeg_progressive}
    try:
        return pillow.save(picture.pixels, "JPEG", metadata, **options, **compact)
    except OSError:  # these need the whole file in one buffer, which sheer noise can overflow
        return pillow.save(picture.pixels, "JPEG", metadata, **options)


def _samples(stream: Stream, padding: bytes = b"") -> np.ndarray:
    import imagecodecs

    data = stream.mended(padding=padding)
    if stream.frame.body[_COMPONENT_COUNT] != 4:  # Pillow is slower, and would stall the window
        return widened(imagecodecs.jpeg8_decode(data), stream.bits)
    if stream.bits != 8:
        raise InpaintError(f"CMYK JPEG of {stream.bits} bits is not supported")
    return np.asarray(JpegImageFile(io.BytesIO(data)))


def _missing(stream: Stream, samples: np.ndarray, header: JpegImageFile) -> np.ndarray | None:
    """libjpeg leaves grey what a file lacks. That begins where padding changes the picture."""
    if stream.has_end and stream.frame.marker >= _ARITHMETIC:  # it leaves out its last zeros
        return None
    if np.array_equal(samples, padded := _samples(stream, _PADDING)):
        return None
    changed = in_any_channel(samples != padded)
    is_grey = len(header.layer) == 1
    across, down = (8 if is_grey else 8 * max(c[axis] for c in header.layer) for axis in (1, 2))
    # Upsampled colour reaches one pixel into the blocks above and to the left.
    inner = changed.copy()
    inner[down - 1 :: down] = inner[:, across - 1 :: across] = False
    starts = np.arange(0, len(inner), down), np.arange(0, inner.shape[1], across)
    blocks = np.logical_or.reduceat(np.logical_or.reduceat(inner, starts[0]), starts[1], axis=1)
    # The block before may be cut too, and yet come out the same either way.
    first = int(blocks.argmax()) - 1 if blocks.any() else blocks.size - 1
    if first < 0:
        raise DamageError("it ends too early")
    top, left = np.multiply(divmod(first, blocks.shape[1]), (down, across))
    changed[max(top - 1, 0) :, max(left - 1, 0) :] = True
    if top + down < len(changed):
        changed[top + down - 1 :] = True
    return changed


def _tables(image: JpegImageFile) -> tuple[tuple[int, ...], ...]:
    """One table for each component, the last of which libjpeg repeats for the rest."""
    used = [component[3] for component in image.layer[:3]]
    while len(used) > 1 and used[-1] == used[-2]:
        used.pop()
    return tuple(tuple(image.quantization[index]) for index in used)


def _subsampling(image: JpegImageFile) -> str | None:
    if len(image.layer) != 3:
        return None
    (_, across, down, _), (_, chroma_across, chroma_down, _) = image.layer[:2]
    return _SUBSAMPLING.get((across // chroma_across, down // chroma_down), _UNWRITABLE)
