"""Table I, and figures 11 and 12: pictures cut to rank 50."""

import numpy as np
from skimage.transform import resize

from benchmarks.paper import plots
from benchmarks.paper.cases import PICTURE_RANK, Case, cut, read_grey, with_picture_noise
from benchmarks.paper.experiment import ROBUST, Plan, effort
from benchmarks.tables import Row
from inpaint_app.core.damage.stamps import built_in_stamp, stamp_mask

FILES = ("lenna.bmp", "CrossMark.bmp", "facade.bmp")
_SHEETS = {"lena": "figure-11-lena", "facade": "figure-12-facade"}
_QUICK_ITERATIONS = 15


def table_one(plan: Plan) -> list[Row]:
    lena, cross, facade = (read_grey(plan.pictures / name) for name in FILES)
    facade = resize(facade, lena.shape, order=3)
    clean = {
        "lena": (cut(lena), cross > 0.5),
        "facade": (cut(facade), ~stamp_mask(built_in_stamp("seal"), facade.shape)),
    }
    shown: dict[str, dict[str, np.ndarray]] = {name: {} for name in clean}

    def trial(picture: str, noise: str, method: str, seed: int) -> dict[str, float]:
        truth, observed = clean[picture]
        noisy = noise == "yes"
        case = with_picture_noise(truth, observed, seed) if noisy else Case(truth, truth, observed)
        result = plan.solve(
            case.data,
            observed,
            method,
            rank=PICTURE_RANK,
            seed=seed,
            max_iterations=_QUICK_ITERATIONS if plan.quick else None,
            switch_tolerance=1e4 if plan.literal else None,  # the paper's one least-squares step
        )
        if noisy:
            shown[picture] |= {"rank 50": truth, "damaged": case.data * observed}
            shown[picture][method] = result.matrix
        return {"PSNR": case.psnr(result.matrix), **effort(result)}

    axes = {"picture": list(clean), "noise": ("no", "yes"), "method": plan.methods_or(ROBUST)}
    rows = plan.average("Table I", axes, trial)
    for picture, name in _SHEETS.items():
        plots.sheet(name, shown[picture])
    return rows
