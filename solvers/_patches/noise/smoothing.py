"""Removes Gaussian noise, coarse to fine: a thresholded pilot, then passes over its groups."""

import numpy as np

from solvers._patches.groups.grouper import reference_grid
from solvers._patches.groups.matching import Search, match
from solvers._patches.noise.jpeg import YCBCR, Jpeg
from solvers._patches.noise.passes import STRONG_NOISE, THOROUGH, USUAL, Plan, Strength
from solvers._patches.noise.spectrum import COEFFICIENT_RADII, Spectrum
from solvers._patches.noise.threshold import thresholded
from solvers._patches.noise.wiener import wiener
from solvers._patches.picture.canvas import Canvas
from solvers._patches.picture.colour import mixed, opponent
from solvers._patches.picture.pyramid import blurred, enlarged, halve

_NO_NOISE = 1e-8  # in variance
_HALVINGS = 2
_FLAT = 0.06  # the energy of detail over that of the noise; more smooths faint texture too
# Of a film's or a camera's grain in luminance. With none left, skin looks like plastic.
_GRAIN_KEPT, _MORE_GRAIN_KEPT = 0.17, 0.35
# Of a coefficient's power over the noise's. It is higher for what a coarser scale leaves.
_THRESHOLD, _DETAIL_THRESHOLD = 3.2, 5.0
_STRONG_VARIANCE, _DROWNING_VARIANCE = 0.03**2, 0.04**2
# For blotchy noise, which is a camera's: it has smoothed the calm places that were measured.
_BLOTCH_MARGINS = np.array([1.4, 2.0, 2.0])
# Of a JPEG's errors: holding each block to the file leaves faint seams. More blurs texture too.
_SEAM_POWER = 0.035


def smooth(
    picture: np.ndarray,
    trust: np.ndarray,
    measured: Spectrum,
    jpeg: Jpeg | None,
    quality: str,
    strength: Strength,
) -> np.ndarray:
    """A clean copy of (channels, rows, columns). `trust` is 0 where a pixel is only a guess."""
    channels, colour = len(picture), len(picture) == 3
    strengths = np.full(channels, strength.luminance, float)
    strengths[1:] = strength.colour if colour else strength.luminance
    measured = measured._replace(powers=measured.powers + _NO_NOISE / 10)
    margins = (_BLOTCH_MARGINS if colour else _BLOTCH_MARGINS[0]) ** measured.blotchiness
    spectrum = grain = measured.scaled(margins)
    if jpeg:
        grain = jpeg.grain(grain)
        spectrum = grain.plus(jpeg.errors(channels))
    wanted = ((spectrum if jpeg else measured).variances > _NO_NOISE) & (strengths > 0)
    # A grey picture stored as RGB has no noise in its chroma.
    joint = colour and wanted[1:].any()
    parts = [slice(None)] if joint else [slice(at, at + 1) for at in np.flatnonzero(wanted)]
    thorough = not joint and (quality == "best" or (quality == "balanced" and spectrum.is_white))
    strong = joint and spectrum.is_white and spectrum.variances[-1] > _STRONG_VARIANCE
    plan = THOROUGH if thorough else STRONG_NOISE if strong and quality != "fast" else USUAL
    plan = plan._replace(passes=tuple(step.at_quality(quality) for step in plan.passes))
    basis = YCBCR if jpeg and colour else opponent(channels)
    planes, assumed = mixed(basis, picture), spectrum.scaled(np.maximum(strengths, 1) ** 2)
    change = np.zeros_like(planes)
    for part in parts:
        noise = assumed._replace(powers=assumed.powers[part])
        change[part] = _smooth_scale(planes[part], trust, noise, plan, _HALVINGS) - planes[part]
    if jpeg:
        luma = planes[:1] + jpeg.limited(change[0], grain, max(strength.luminance, 1))
        seams = Spectrum(_SEAM_POWER * jpeg.errors(1), np.ones_like(spectrum.gains))
        change[:1] = _smooth_scale(luma, trust, seams, Plan(()), 0) - planes[:1]
    removed = np.minimum(strengths, 1)
    if not spectrum.is_white:
        kept = _MORE_GRAIN_KEPT if strength.keeps_grain else _GRAIN_KEPT
        kept *= grain.variances[0] / spectrum.variances[0]  # blocks are no grain
        removed[: 1 if colour else None] *= 1 - kept * min(2 - strength.luminance, 1)
    return np.asarray(picture + mixed(np.linalg.inv(basis) * removed, change))


def _smooth_scale(
    planes: np.ndarray, trust: np.ndarray, spectrum: Spectrum, plan: Plan, halvings: int
) -> np.ndarray:
    """`planes` is luminance alone, or with two of chroma."""
    shape, blotchiness = planes.shape[1:], spectrum.blotchiness[:, None, None]
    canvas, limits = Canvas(*shape), spectrum.at(COEFFICIENT_RADII)
    if halvings and (len(planes) == 3 or blotchiness.any()):
        half = _halved(planes)
        below = plan._replace(passes=plan.coarse)
        coarse = _smooth_scale(half, np.ones(1), spectrum.halved(), below, halvings - 1)
        # Sharpened first, since doubling blurs.
        base = canvas.lay_out(enlarged(2 * coarse - _halved(enlarged(coarse, shape)), shape))
        if blotchiness.any():  # no small patch sees a blotch, so the coarser scale removes them
            planes = planes + enlarged(blotchiness * _softened(coarse - half), shape)
        noisy, gains = canvas.lay_out(planes), spectrum.gains_at(base[0])
        drowned = np.maximum(blotchiness, spectrum.variances[:, None, None] / _DROWNING_VARIANCE)
        limits[1:] *= np.interp(drowned[1:], (0, 1), (_DETAIL_THRESHOLD, plan.drowned_threshold))
        limits[0] *= _DETAIL_THRESHOLD * (1 + blotchiness[0])
    else:
        noisy = canvas.lay_out(planes)
        base, gains = np.zeros_like(noisy), spectrum.gains_at(_softened(noisy[:1])[0])
        limits *= _THRESHOLD
        limits[:, 0, 0] /= 100  # the mean stays
    pilot = base + [
        thresholded(plane, canvas.columns, limit, gains)
        for plane, limit in zip(noisy - base, limits, strict=True)
    ]
    if plan.flat_gain:
        # Where the pilot holds little but noise, the groups would make ripples of that.
        detail = blurred(np.square(pilot[:1] - blurred(pilot[:1], 3)), 3)[0]
        flat = 1 / (1 + np.square(detail / np.float32(_FLAT * spectrum.variances[0])))
        gains = gains * (1 + np.float32(plan.flat_gain) * flat)
    # Fills were made from noisy pixels: after the first pass, none of that is put back.
    measured = canvas.lay_out(trust) if trust.min() < 0.5 else np.float32(1)
    for phase, step in enumerate(plan.passes):
        size, part = step.grouping.size, slice(None if step.joint else 1)
        references = reference_grid(canvas, step.grouping, phase).ravel()
        search = Search(size, step.grouping.members, step.radius)
        groups, _ = match(pilot[:1], canvas.columns, np.ones_like(gains), references, search)
        returned = np.float32(step.returned) * (measured if phase else 1)
        given = pilot[part] + returned * (noisy[part] - pilot[part])
        # Patches are mixed in the few directions in which the pilot varies: at low frequencies.
        noise = spectrum.covariance(part, size) if step.mixes_pixels else spectrum.powers[0, 2]
        levels = np.float32(step.level) * gains.take(references + size // 2 * (canvas.stride + 1))
        pilot[part] = wiener(pilot[part], given, groups, size, noise, levels)
    return np.asarray(pilot[canvas.inside])


def _halved(planes: np.ndarray) -> np.ndarray:
    return halve(planes, np.ones(planes.shape[1:], np.float32))[0]


def _softened(planes: np.ndarray) -> np.ndarray:
    """By the binomial filter of three taps each way."""
    planes = np.pad(planes, ((0, 0), (1, 1), (1, 1)), "edge")
    planes = planes[:, :-2] + 2 * planes[:, 1:-1] + planes[:, 2:]
    return np.asarray((planes[..., :-2] + 2 * planes[..., 1:-1] + planes[..., 2:]) / 16)
