"""HEIC, which is only read."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
import pi_heif

from inpaint_app.core.files.depth import unpremultiplied
from inpaint_app.core.files.formats import boxes, pillow
from inpaint_app.core.files.limits import check_size
from inpaint_app.core.files.picture import Picture
from inpaint_app.core.files.upright import upright

pi_heif.options.THUMBNAILS = pi_heif.options.DEPTH_IMAGES = pi_heif.options.AUX_IMAGES = False


def read(file: BinaryIO) -> Picture:
    data = file.read()
    boxes.check_sizes(data)
    if not all(map(bytes.isascii, boxes.item_types(data))):  # pi-heif would crash on the name
        raise ValueError("its list of items is garbled")
    container = pi_heif.open_heif(data, convert_hdr_to_8bit=False)
    image = container[container.primary_index]
    check_size(*image.size)
    samples = np.asarray(image)[:, : image.size[0]]
    picture = Picture.from_samples(samples, pillow.metadata_of(image.info))
    if image.premultiplied_alpha and picture.alpha is not None:
        picture = replace(picture, pixels=unpremultiplied(picture.pixels, picture.alpha))
    # libheif has applied the container's rotation, which the EXIF tag only repeats.
    picture = upright(boxes.with_coded_colour(picture, data), orientation=1)
    if len(container) > 1:
        return picture.with_notice(f"it holds {len(container)} pictures; only the main one is used")
    return picture
