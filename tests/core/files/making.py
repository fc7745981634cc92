"""Files made by the libraries themselves, so that no test depends on our own writers."""

import io
import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base

from inpaint_app.core.files import InMemoryFile, read_picture

DATA = Path(__file__).with_name("data")  # HEIC files of `quadrants()`; we have no HEIC encoder
ADOBE_RGB = imagecodecs.cms_profile("adobergb")
XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"><title>Бабушка</title></x:xmpmeta>'.encode()


def noise(*shape, dtype=np.uint8):
    unit = np.random.default_rng(0).random(shape)
    return (unit if np.dtype(dtype).kind == "f" else unit * np.iinfo(dtype).max).astype(dtype)


def quadrants():
    """A picture that survives lossy coding, and looks different whichever way it is turned."""
    colours = [[(200, 40, 40), (40, 200, 40)], [(40, 40, 200), (220, 220, 220)]]
    return np.array(colours, np.uint8).repeat(32, axis=0).repeat(48, axis=1)


def distance(one, other):
    assert one.shape == other.shape
    return np.abs(one.astype(float) - other).mean()


def by_pillow(image, format_name, **options):
    buffer = io.BytesIO()
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    image.save(buffer, format_name, **options)
    return buffer.getvalue()


def by_tifffile(samples, **options):
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, samples, **options)
    return buffer.getvalue()


def read(data):
    return read_picture(InMemoryFile("photo", bytes(data)))


def opened(data):
    return Image.open(io.BytesIO(data))


def camera_exif(orientation=1):
    exif = Image.Exif()
    exif.update({Base.Orientation: orientation, Base.Make: "Maker"})
    exif[IFD.Exif] = {Base.DateTimeOriginal: "1974:06:01 12:00:00"}
    exif[IFD.GPSInfo] = {1: "N"}
    return exif.tobytes()


def png_chunk(name, body):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def with_png_chunk(data, chunk):
    return data[:33] + chunk + data[33:]


def one_of_each():
    """A small valid file in every format that is read."""
    pixels = noise(16, 24, 3)
    extras = {"exif": camera_exif(6), "icc_profile": ADOBE_RGB}
    names = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "AVIF")
    return {name: by_pillow(pixels, name, **extras) for name in names} | {
        "deep PNG": imagecodecs.png_encode(noise(16, 24, 4, dtype=np.uint16)),
        "deep JPEG": bytes(imagecodecs.jpeg8_encode(pixels * np.uint16(16), bitspersample=12)),
        "tiled TIFF": by_tifffile(noise(32, 32, dtype=np.uint16), tile=(16, 16), compression="lzw"),
        "HEIC": (DATA / "turned.heic").read_bytes(),
    }


def black_press_profile():
    """A CMYK profile under which paper is white and any full ink is black."""
    identity = struct.pack(">9I", *(np.eye(3, dtype=int).ravel() << 16))
    ramp, corners = bytes(range(256)), bytes([255, 128, 128] + [0, 128, 128] * 15)
    table = b"mft1" + bytes(4) + bytes([4, 3, 2, 0]) + identity + ramp * 4 + corners + ramp * 3
    header = struct.pack(
        ">I4xI4s4s4s12x4s28x3I48x",
        *(144 + len(table), 0x02100000, b"scnr", b"CMYK", b"Lab ", b"acsp", 63190, 65536, 54061),
    )
    return header + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table
