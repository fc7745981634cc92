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


def compressed(samples: np.ndarray) -> Iterator[memoryview]:
    """The bodies of the IDAT chunks."""
    step = samples[0, 0].nbytes
    if samples.dtype == bool:
        rows = np.packbits(samples, axis=1)
    else:
        stored = np.ascontiguousarray(samples, samples.dtype.newbyteorder(">"))
        rows = stored.reshape(len(samples), -1).view(np.uint8)
    trial = rows[len(rows) // 2 :][: max(len(rows) // _TRIAL_SHARE, 4)]
    best = min(_FILTERS, key=lambda kind: len(_packed(trial, step, kind)))
    stream = memoryview(_packed(rows, step, best))
    return (stream[start : start + _CHUNK_BYTES] for start in range(0, len(stream), _CHUNK_BYTES))


def _packed(rows: np.ndarray, step: int, kind: int) -> bytes | bytearray:
    """Each byte less its prediction from the pixel `step` bytes to its left, or the one above."""
    lines = np.zeros((len(rows), 1 + rows.shape[1]), np.uint8)
    lines[:, 0] = kind
    predicted = lines[:, 1:]
    if kind in (_SUB, _AVERAGE):
        predicted[:, step:] = rows[:, :-step]
    if kind == _UP:
        predicted[1:] = rows[:-1]
    if kind == _AVERAGE:
        predicted[0] >>= 1
        left, above = predicted[1:], rows[:-1]
        left[...] = (left & above) + ((left ^ above) >> 1)  # their mean, with no overflow
    np.subtract(rows, predicted, out=predicted)
    return imagecodecs.deflate_encode(lines.ravel(), _COMPRESSION)  # type: ignore[arg-type]
