"""The colour that a scratch leaks into its neighbours, as JPEG stores colour at half size.

A fill continues that colour, and Revive then multiplies it into a ghost of the scratch.
"""

import numpy as np

from inpaint_app.core.finishing.fading import estimate_fading
from inpaint_app.core.finishing.membrane import beside
from inpaint_app.core.finishing.tint import is_monochrome
from inpaint_app.core.finishing.tone import Tone, apply_tone
from inpaint_app.core.imaging.pixels import to_unit
from inpaint_app.core.imaging.sampling import luma, reduced, reduced_mask

_WIDEST = 3  # px; more takes more ringing, and more of the photo
_VISIBLE = 5 / 255  # a shift of colour, after Revive; less widens the marks of more photos
_SAMPLES, _GLANCE = 20_000, 512


def with_fringes(pixels: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """`marked`, widened as far as its colour would show in a faded colour photo once revived."""
    if pixels.ndim == 2 or pixels.dtype != np.uint8 or not marked.any():  # JPEG has 8 bits
        return marked
    factor = max(pixels.shape) // _GLANCE + 1  # spares most prints the search for their edges
    usable = ~reduced_mask(marked, factor)
    if not usable.any() or is_monochrome(reduced(pixels, factor, taps=2), usable):
        return marked
    fading = estimate_fading(pixels, marked)
    if fading.monochrome or not fading.curves:
        return marked
    grown, hues = [marked], []
    for _ in range(_WIDEST + 1):
        ring = beside(grown[-1])
        if not len(colours := pixels[ring]):
            return marked
        grown.append(grown[-1] | ring)
        colours = to_unit(apply_tone(colours[None, :: len(colours) // _SAMPLES + 1], Tone(fading)))
        hues.append((colours - luma(colours)[..., None]).mean(axis=(0, 1)))
    shows = np.linalg.norm(hues - hues[-1], axis=1) > _VISIBLE
    width = int(np.argmin(shows))  # the fringe fades, so one more ring goes with it
    return grown[min(width + 1, _WIDEST)] if width else marked
