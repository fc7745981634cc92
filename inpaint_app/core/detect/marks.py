"""The second look: marks, each with the sensitivity that it takes to propose it."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.special import expit

from inpaint_app.core.detect.components import Components, linked
from inpaint_app.core.detect.evidence import LEAST_LOG_ODDS, Evidence
from inpaint_app.core.detect.levels import FirstLook
from inpaint_app.core.imaging.pixels import to_unit
from inpaint_app.core.networks.runner import run, run_each
from inpaint_app.core.networks.table import JUDGE, OUTLINE, size_of
from inpaint_base.threads import in_background

_SENSITIVITIES = 100, 50, 0
# The least that each of those admits. Higher leaves more damage, and spares more of the picture.
_VERDICTS = -6.0, -0.25, 5.0  # the judge's log odds
_OUTLINES = -2.8, -0.5, 1.5  # a pixel's
_SURE_OUTLINE = 1.0  # from here a mark is followed by its colour
_MOST_GROWTH = 2.0  # over the first look's log odds; more lets an outline spill into a white sky
_CELL_BLUR = 0.6
_MEASURED = 0.2, 0.5, 0.95  # the strength of a defect seen in infrared
# Lengths are shares of the picture's size. A short mark is taken or left whole. Half of a long
# one's verdict is each stretch's own, lest a collar that touches a crack be taken with it.
_WHOLE_MARK = (0.05, 0.2), (1, 0.5)
_LONG_MARK, _MOST_CREDIT = 0.07, 3.6  # no stretch of a long mark gains more than this, in all
# By its length: a mark that keeps so near to the edge may be the print's border, and loses this.
_BORDER, _AT_BORDER = ((_LONG_MARK, 0.25), (0.012, 0.03)), 1.4
_SURE_VERDICT, _BEYOND_DOUBT = 1.5, 2.5  # to vouch for other marks, and for itself
_OUTNUMBERED = 3.0  # what a short mark loses if all the sure damage has the other tone
# A large mark loses log odds on a sound print, and gains some on a cracked one. A small one gains
# among dust of its own tone. Both go by the share of the picture that the sure damage covers.
_LARGE_MARK = 1e-5, 4e-5  # its contrast, times its share of the picture
_CRACKED, _AMONG_DUST = (0, 0.0006, 0.003), ((0.0005, 0.002), (0, 1.8))
_AMONG_CRACKS = 0, 0, 1.0  # for any mark, if those have its own tone
# How much dust counts as cracks, and the gains. Hairs come with dust, and lamps and beads do not.
_IF_LONG, _IF_SHORT = (0.35, (-0.8, 0.6, 1.6)), (0.03, (-2.5, 0.6, 1.6))


class Marks(NamedTuple):
    """One entry for each pixel that some sensitivity proposes."""

    rows: np.ndarray
    columns: np.ndarray
    outlined: np.ndarray  # the least sensitivity at which it is part of its mark
    believed: np.ndarray  # and at which its mark is damage there
    light: np.ndarray
    size: np.ndarray  # the longer side of its mark's box


def judged(look: FirstLook) -> tuple[np.ndarray, np.ndarray]:
    """The outline and the verdicts, for `marks_of`."""
    evidence = Evidence(look)
    verdicts = in_background(partial(_verdicts, evidence))
    return _outline(look, evidence), verdicts.result()


def _verdicts(evidence: Evidence) -> np.ndarray:
    # The judge says little of use about a cell that holds only the rim of a mark.
    mass = evidence.summed(evidence.chance) + 1e-9
    blurred = partial(ndimage.gaussian_filter, sigma=_CELL_BLUR)
    return blurred(run(JUDGE, evidence.of_cells())[0] * mass) / blurred(mass)


def _outline(look: FirstLook, evidence: Evidence) -> np.ndarray:
    outline = np.full(look.log_odds.shape, LEAST_LOG_ODDS, np.float32)
    outline[evidence.marks.rows, evidence.marks.columns] = run_each(OUTLINE, evidence.of_pixels())
    np.minimum(outline, look.log_odds + _MOST_GROWTH, out=outline)
    # Where a crack follows an edge, the first look loses it, and its colour still tells.
    alike = evidence.of_damage_colour()
    if (alike & (outline < _SURE_OUTLINE)).any():
        alike &= linked(alike, alike & (outline > _SURE_OUTLINE))
        outline[alike] = outline[alike].clip(_SURE_OUTLINE)
    return outline


def marks_of(outline: np.ndarray, verdicts: np.ndarray, change: np.ndarray) -> Marks:
    """The first two are log odds. The outline has the scan's size, and the rest may be smaller."""
    marks = Components.of(outline, _OUTLINES[0])
    inside, lengths = outline[marks.rows, marks.columns], marks.lengths[marks.owners]
    verdict, change = (each[marks.places_in(each.shape)] for each in (verdicts, change))
    light = marks.means(change, expit(inside)) > 0
    verdict = _weighed(marks, verdict, expit(inside), np.abs(change), light)
    outlined, believed = (
        _least_sensitivity(inside, _OUTLINES),
        _least_sensitivity(verdict, _VERDICTS),
    )
    return Marks(marks.rows, marks.columns, outlined, believed, light, lengths)


def _weighed(
    marks: Components,
    verdict: np.ndarray,
    chance: np.ndarray,
    contrast: np.ndarray,
    light: np.ndarray,
) -> np.ndarray:
    """From the verdicts on cells to one for each pixel, with what a mistake would cost."""
    size, owners = size_of(marks.shape), marks.owners

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(owners, chance * values, len(marks.lengths))

    spans, areas = marks.lengths / size, np.bincount(owners, chance, len(marks.lengths)) + 1e-12
    own, is_long, is_light = summed(verdict) / areas, spans > _LONG_MARK, summed(light) > 0
    at_border = is_long & (summed(marks.insets()) / areas / size < np.interp(spans, *_BORDER))
    whole = np.interp(spans, *_WHOLE_MARK).astype(np.float32)
    most = verdict + np.where(is_long, _MOST_CREDIT, np.inf).astype(np.float32)[owners]
    verdict = verdict * (1 - whole)[owners] + (whole * own).astype(np.float32)[owners]
    sure = summed(expit(2 * (verdict - _SURE_VERDICT))) * ~at_border / size**2
    light_share = sure[is_light].sum() / (sure.sum() + 1e-12)
    dust, kin = (
        np.where(is_light, sure[is_light & among].sum(), sure[~is_light & among].sum())
        for among in (~is_long, is_long)
    )
    # A gentler slope, so that a wide web of marks that nearly pass vouches for its parts.
    cracks = np.maximum(sure, summed(expit(verdict - _SURE_VERDICT)) / size**2) * is_long
    cracks *= ~at_border
    cracked = cracks.sum() - cracks * (own < _BEYOND_DOUBT)
    if_long, if_short = (
        np.interp(cracked + share * dust, _CRACKED, gains) for share, gains in (_IF_LONG, _IF_SHORT)
    )
    large = np.interp(summed(contrast) / size**2, _LARGE_MARK, (0, 1))
    gains = large * np.where(is_long, if_long, if_short) - _AT_BORDER * at_border
    gains += (1 - large) * np.interp(dust, *_AMONG_DUST)
    gains += np.interp(kin - sure * is_long, _CRACKED, _AMONG_CRACKS)
    gains -= ~is_long * _OUTNUMBERED * np.where(is_light, 1 - light_share, light_share) ** 4
    return np.minimum(verdict + gains.astype(np.float32)[owners], most)


def measured_marks(defects: np.ndarray, pixels: np.ndarray) -> Marks:
    """For defects that a scanner has measured, from 0 to 1. The picture gives only their tone."""
    marks = Components.of(defects, *_MEASURED[:2])
    _, rows, columns, owners, lengths = marks
    strengths, alike = defects[rows, columns], np.ones(len(rows))
    brightness = np.nan_to_num(np.atleast_3d(to_unit(pixels[rows, columns][None]))[0].mean(axis=1))
    # A light mark is brightest where it is densest.
    light = marks.means((strengths - marks.means(strengths, alike)) * brightness, alike) > 0
    outlined = _least_sensitivity(strengths, _MEASURED)
    return Marks(rows, columns, outlined, np.zeros_like(outlined), light, lengths[owners])


def _least_sensitivity(values: np.ndarray, bounds: tuple[float, ...]) -> np.ndarray:
    return np.interp(values, bounds, _SENSITIVITIES).astype(np.float32)
