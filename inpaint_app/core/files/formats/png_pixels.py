"""The pixel chunks of a PNG.

libdeflate packs a photo as small as libpng does, in under half the time; this adds the filter
that libpng would apply first.
"""

import struct
from collections.abc import Iterator

import imagecodecs
import numpy as np

_COMPRESSION = 4
_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # by the number of channels
_NONE, _SUB, _UP, _AVERAGE = _FILTERS = range(4)
_TRIAL_SHARE = 32  # one row in so many decides the filter
_CHUNK_BYTES = 2**20


def header(samples: np.ndarray) -> bytes:
    """The body of IHDR. Boolean samples are stored at one bit each."""
    height, width, channels = np.atleast_3d(samples).shape
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    return struct.pack(">IIBB3x", width, height, bits, _COLOUR_TYPES[channels])


def compressed(samples: np.ndarray) -> Iterator[bytes]:
    """The bodies of the IDAT chunks. Joining views, unlike bytes, would hold up other threads."""
    trial = samples[len(samples) // 2 :][: max(len(samples) // _TRIAL_SHARE, 4)]
    best = min(_FILTERS, key=lambda kind: len(_packed(trial, kind)))
    stream = memoryview(_packed(samples, best))
    for start in range(0, len(stream), _CHUNK_BYTES):
        yield bytes(stream[start : start + _CHUNK_BYTES])


def _packed(samples: np.ndarray, kind: int) -> bytes | bytearray:
    lines = np.empty((len(samples), 1 + _as_bytes(samples[:1]).size), np.uint8)
    lines[:, 0] = kind
    band = max(_CHUNK_BYTES // lines.shape[1], 1)
    for top in range(0, len(samples), band):
        overlap = min(top, 1)  # a band's first row is predicted from the row above it
        rows = _as_bytes(samples[top - overlap : top + band])
        lines[top : top + band, 1:] = (rows - _predicted(rows, samples[0, 0].nbytes, kind))[
            overlap:
        ]
    return imagecodecs.deflate_encode(lines.ravel(), _COMPRESSION)  # type: ignore[arg-type]


def _as_bytes(samples: np.ndarray) -> np.ndarray:
    if samples.dtype == bool:
        return np.packbits(samples, axis=1)
    stored = np.ascontiguousarray(samples, samples.dtype.newbyteorder(">"))
    return stored.reshape(len(samples), -1).view(np.uint8)


def _predicted(rows: np.ndarray, step: int, kind: int) -> np.ndarray:
    """Each byte, as guessed from the pixel `step` bytes to its left and the one above it."""
    left, above = np.zeros((2, *rows.shape), np.uint8)
    if kind in (_SUB, _AVERAGE):
        left[:, step:] = rows[:, :-step]
    if kind in (_UP, _AVERAGE):
        above[1:] = rows[:-1]
    if kind == _AVERAGE:
        return (left & above) + ((left ^ above) >> 1)  # their mean, with no overflow
    return above if kind == _UP else left
