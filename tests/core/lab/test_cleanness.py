import numpy as np
import pytest

from inpaint_app.core.damage.random_masks import RANDOM_DAMAGE, random_mask
from inpaint_app.core.files import read_mask, read_picture
from inpaint_app.core.lab.cleanness import looks_damaged


@pytest.mark.parametrize("kind", RANDOM_DAMAGE)
def test_marks_under_the_mask_are_told_from_a_clean_picture(photo, kind):
    mask = random_mask(kind, photo.shape, 0.08, 0)
    assert not looks_damaged(photo, mask)
    assert looks_damaged(photo * ~mask, mask)


@pytest.mark.parametrize("name", ["children", "horse_car"])
def test_real_damage_is_noticed(shared, name):
    folder = shared / "data/old-photos"
    pixels = read_picture(folder / f"{name}.png").pixels
    assert looks_damaged(pixels, read_mask(folder / f"{name}_mask.png", pixels.shape[:2]))


@pytest.mark.parametrize("covered", [False, True])
def test_an_empty_or_full_mask_shows_nothing(photo, covered):
    assert not looks_damaged(photo, np.full(photo.shape, covered))
