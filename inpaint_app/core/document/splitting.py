"""One print of a scan as a document of its own, to be judged without its neighbours."""

from dataclasses import replace

import numpy as np

from inpaint_app.core.document.document import Document
from inpaint_app.core.document.render import render
from inpaint_app.core.imaging.placement import Placement, placed_steps
from inpaint_app.core.jobs.steps import finish
from inpaint_app.core.operations.geometry import GEOMETRY, Geometry

_TAINTED = 16  # of 255: a straightened pixel with this much of a marked one in it is marked too


def cut_print(scan: Document, frame: Geometry) -> Document:
    """Straightened, with the scan's metadata, its infrared and its marks that are not filled."""
    scan, placement = scan.snapshot(), frame.place(scan.shape)
    scan.set_adjustments(scan.state.adjustments.with_parameters(GEOMETRY, frame), "Split")
    infrared = scan.picture.infrared
    picture = replace(
        render(scan),
        infrared=None if infrared is None else finish(placed_steps(infrared, placement)),
        offers=tuple(o._replace(mask=cut_mask(o.mask, placement)) for o in scan.picture.offers),
    )
    document = Document(picture, scan.name)
    document.mask = cut_mask(scan.mask > scan.retouched.all_fills(), placement)
    document.export_suffix = scan.export_suffix
    return document


def cut_mask(mask: np.ndarray, placement: Placement) -> np.ndarray:
    if not mask.any():
        return np.zeros(placement.shape, bool)
    return finish(placed_steps(mask * np.uint8(255), placement)) >= _TAINTED
