import json

import numpy as np
import pytest
from scipy import ndimage
from skimage import data

from inpaint_app.core.damage.prints import add_print_damage
from inpaint_app.core.imaging.pixels import from_unit, to_unit
from inpaint_app.core.jobs.steps import finish
from inpaint_app.core.lab.metrics import psnr
from inpaint_app.core.networks.exposure import Exposure
from inpaint_app.core.restoration.pipeline import RestoreSettings
from inpaint_app.core.stages.stage import Given
from inpaint_app.core.stages.wear import WEAR
from inpaint_app.core.wear.survey import CRACKED, FAINTLY_WORN, Survey

SKY, FACE = np.s_[10:110, 200:310], np.s_[110:170, 70:130]


def treated(pixels, learned=None, corner=(0, 0)):
    nothing = np.zeros(pixels.shape[:2], bool)
    return finish(
        WEAR.run(Given(pixels, nothing, nothing, RestoreSettings(), True, learned, corner))
    )


def finest_band(pixels):
    return (pixels - ndimage.uniform_filter(pixels.astype(float), 3)).std()


@pytest.fixture(scope="module")
def print_():
    """A grainy photo, the same under a veil of faint cracks, and what is made of that."""
    scene = 20 + 0.75 * data.camera()[:320, 140:460]
    clean = scene + np.random.default_rng(0).normal(0, 2.5, scene.shape)
    veil = add_print_damage(scene.astype(np.uint8), 0.5, 5)[0] - np.floor(scene)
    clean, worn = (each.clip(0, 255).astype(np.uint8) for each in (clean, clean + 0.25 * veil))
    return clean, worn, treated(worn)


def test_faint_wear_goes_and_the_grain_and_the_face_stay(print_):
    clean, worn, (lifted, _) = print_
    assert psnr(clean, lifted) > psnr(clean, worn) + 0.5  # wide veils over the subject stay
    assert psnr(clean[SKY], lifted[SKY]) > psnr(clean[SKY], worn[SKY]) + 4
    assert finest_band(lifted[SKY]) > 0.75 * finest_band(clean[SKY])
    assert finest_band(lifted[FACE]) > 0.9 * finest_band(clean[FACE])


@pytest.mark.parametrize("photo", [data.astronaut, data.chelsea])
def test_a_clean_photo_is_left_as_it_is(photo):
    assert treated(photo()) is None


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_deep_pixels_and_colour_are_treated_alike(print_, dtype):
    _, worn, (lifted, _) = print_
    deep = treated(from_unit(to_unit(worn), dtype)[..., None].repeat(3, axis=2)).pixels
    assert deep.dtype == dtype
    assert np.abs(255 * to_unit(deep) - lifted[..., None]).mean() < 0.7


def test_a_part_is_treated_again_as_the_whole_was(print_):
    _, worn, (lifted, learned) = print_
    part = treated(worn[:208, 112:], json.loads(json.dumps(learned)), (0, 112)).pixels
    assert psnr(lifted[SKY], part[10:110, 88:198]) > psnr(lifted[SKY], worn[SKY]) + 8


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (40, 3, 3)])
def test_any_size_and_any_values_are_taken(shape):
    pixels, filled = np.random.default_rng(0).random(shape, np.float32), np.ones(shape[:2], bool)
    pixels.flat[1::7] = np.nan
    survey = Survey(Exposure.of(pixels), shape[:2], CRACKED).to_json()
    treated(pixels)
    lifted = finish(WEAR.run(Given(pixels, filled, filled, RestoreSettings(), True, survey))).pixels
    assert np.array_equal(np.isfinite(lifted), np.isfinite(pixels))


def lifted_around(pixels, filled):
    return finish(WEAR.run(Given(pixels, filled, filled, RestoreSettings())))


def test_the_halo_that_a_fill_leaves_is_lifted():
    clean, filled = data.chelsea(), np.zeros((300, 451), bool)
    for start in (60, 170, 280):
        rows = np.arange(300)
        filled[rows, (start + rows // 3 + 6 * np.sin(rows / 17)).astype(int)] = True
    halo = ndimage.gaussian_filter(filled * 1.0, 3)[..., None] * 2
    hazy = (clean + halo * (250 - clean.astype(float))).astype(np.uint8)
    lifted, _ = lifted_around(hazy, ndimage.binary_dilation(filled))
    assert psnr(clean, lifted) > psnr(clean, hazy) + 2


def test_filled_dust_does_not_make_a_print_count_as_cracked(print_):
    _, worn, _ = print_
    dust, cracks = np.zeros((2, *worn.shape), bool)
    dust[::20, ::20] = cracks[::100] = True
    dusty, cracked = (
        Survey.from_json(lifted_around(worn, ndimage.binary_dilation(each)).learned)
        for each in (dust, cracks)
    )
    assert (dusty.cracks, dusty.worn <= FAINTLY_WORN, cracked.worn) == (0, True, CRACKED)
