"""The compiled kernels, against plain NumPy and SciPy."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from skimage import data

from inpaint_app.core.detect.appearance import measure_appearance
from inpaint_app.core.detect.levels import CELL, MARGIN, finest_level, halved, inside, level_count
from inpaint_app.core.detect.recurrence import measure_recurrence
from inpaint_app.core.detect.suspects import Surroundings


@pytest.fixture(scope="module")
def level():
    return finest_level(data.astronaut()[100:180, 160:260])


def places(*pixels):
    return (np.array(axis, np.int32) + MARGIN for axis in zip(*pixels, strict=True))


def test_the_residual_is_from_the_chequerboard_median(level):
    chequerboard = np.indices((9, 9)).sum(axis=0) % 2 == 0
    median = ndimage.median_filter(level.luma, footprint=chequerboard)
    assert np.abs(inside(level.luma - median - level.residual)).max() < 1e-3


def test_levels_halve_and_grow_in_number_with_the_scan(level):
    assert (halved(level).shape, halved(level).factor) == ((40, 50), 2)
    assert [level_count(shape) for shape in ((1, 1), (800, 1200), (3000, 4000))] == [2, 2, 4]


def test_roughness_is_the_squared_mean_root(level):
    roots = np.sqrt(np.abs(inside(level.residual))).reshape(20, CELL, 25, CELL).mean(axis=(1, 3))
    expected = 1.2 * ndimage.uniform_filter(roots, 7) ** 2
    assert np.allclose(Surroundings(level).roughness, expected, atol=1e-6)


def test_patch_distances_match_numpy(level):
    rows, columns = (each[::40] for each in Surroundings(level).suspects(slice(0, 80)))
    measures = measure_recurrence(level.luma, level.residual, rows, columns)
    patches, residuals = (sliding_window_view(each, (7, 7)) for each in level[1:3])
    assert len(measures) > 5
    for row, column, measured in zip(rows - 3, columns - 3, measures, strict=True):
        height = residuals[row, column, 3, 3]
        weights = np.clip(1.5 - 3 * residuals[row, column] / height, 0, 1)
        others = patches[row - 10 : row + 11, column - 16 : column + 16]
        errors = ((others - patches[row, column]) / height) ** 2
        around, whole = (
            (errors * weights).sum(axis=(2, 3)) / weights.sum(),
            errors.mean(axis=(2, 3)),
        )
        around[8:13, 14:19] = whole[8:13, 14:19] = np.inf
        assert measured[4:6] == pytest.approx(np.sqrt([around.min(), whole.min()]), rel=2e-3)


def test_a_lone_dot_gets_a_low_weight_and_a_recurring_one_a_high_one():
    pixels = np.full((60, 120), 100, np.uint8)
    pixels[30, 25] = pixels[::4, 61::4] = 200
    pixels[2::4, 63::4] = 101
    _, luma, residual, _ = finest_level(pixels)
    lone, recurring = measure_recurrence(luma, residual, *places((30, 25), (28, 89)))[:, 2]
    assert lone < 0.01
    assert recurring > 0.9


def test_appearance_does_not_depend_on_which_way_the_picture_lies(level):
    rows, columns = Surroundings(level).suspects(slice(0, 80))
    turned = (np.ascontiguousarray(each[::-1, ::-1]) for each in level[1:])
    height, width = level.luma.shape
    upright = measure_appearance(*level[1:], rows, columns)
    inverted = measure_appearance(*turned, height - 1 - rows, width - 1 - columns)
    assert np.isclose(upright, inverted, atol=1e-3).all(axis=1).mean() > 0.97
