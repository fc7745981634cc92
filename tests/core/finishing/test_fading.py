import numpy as np
import pytest
from PIL import Image
from skimage import data
from skimage.color import deltaE_ciede2000, rgb2lab

from benchmarks.finishing import ageing
from benchmarks.finishing.accuracy import auto_levels, colour_error, revived
from benchmarks.patterns.defects import as_jpeg
from inpaint_app.core.finishing.fading import estimate_fading
from inpaint_app.core.finishing.fringes import with_fringes
from inpaint_app.core.finishing.tint import is_monochrome, yellowness
from inpaint_app.core.finishing.tone import Tone, apply_tone
from inpaint_app.core.jobs.errors import InpaintError


@pytest.fixture
def faded(photo):
    return (photo * (0.7, 0.55, 0.5) + (70, 30, 55)).astype(np.uint8)


@pytest.mark.parametrize("fade", ageing.FADINGS)
def test_colour_and_contrast_come_back(photo, fade):
    faded = fade(photo, np.random.default_rng(0))
    result = revived(faded)
    assert colour_error(result, photo) < 0.6 * colour_error(faded, photo)
    assert 0.85 < result.std() / photo.std() < 1.2
    assert (result == 255).mean() < 0.001


def test_an_unfaded_photo_is_left_alone(photo):
    assert Tone(estimate_fading(photo)).is_identity


@pytest.mark.parametrize("level", [0, 255])
@pytest.mark.parametrize("widths", [((25, 25), (25, 25)), ((0, 40), (0, 0))])
def test_a_border_is_ignored(faded, level, widths):
    framed = np.pad(faded, (*widths, (0, 0)), constant_values=level)
    result = apply_tone(faded, Tone(estimate_fading(framed)))
    assert np.abs(result - revived(faded).astype(int)).mean() < 4


def test_marked_damage_is_ignored(faded):
    damaged, marks = faded.copy(), np.zeros(faded.shape[:2], bool)
    damaged[100:104], damaged[104:108], marks[100:108] = 255, 0, True
    assert estimate_fading(damaged, marks) == estimate_fading(faded, marks)
    assert estimate_fading(damaged) != estimate_fading(faded)
    with pytest.raises(InpaintError, match="size"):
        estimate_fading(faded, marks[1:])


def test_sepia_stays_sepia_unless_neutral_is_asked_for(photo):
    pale = (ageing.sepia(photo) * 0.5 + 90).astype(np.uint8)
    fading = estimate_fading(pale)
    kept = apply_tone(pale, Tone(fading))
    assert kept.std() > 1.6 * pale.std()
    assert np.allclose(np.diff(kept.mean((0, 1))), np.diff(pale.mean((0, 1))), atol=2)
    assert np.ptp(apply_tone(pale, Tone(fading, neutral=True)), axis=2).max() == 0


def test_a_grey_picture_regains_contrast(faded):
    grey = faded[..., 1].astype(np.uint16) * 257
    assert revived(grey).std() > 1.5 * grey.std()


@pytest.mark.parametrize("shape", [(1, 1), (2, 300, 3), (300, 1, 3), (9, 9, 3), (40, 40, 3)])
def test_tiny_and_blank_pictures_are_no_trouble(shape):
    assert Tone(estimate_fading(np.full(shape, 120, np.uint8))).is_identity
    noise = np.random.default_rng(0).uniform(0.3, 0.6, shape).astype(np.float32)
    assert np.isfinite(revived(noise)).all()


def _hue(pixels):
    return yellowness(np.median(pixels, axis=(0, 1)))


def test_a_faded_wall_is_not_taken_for_a_lid_around_its_door():
    wall = np.random.default_rng(0).uniform(90, 200, (40, 60, 1)).repeat(4, 0).repeat(4, 1)
    wall = (wall * (1, 1, 0.95)).astype(np.uint8)
    wall[70:140, 90:140] = (130, 30, 25)
    wall[10:30, 20:60], wall[10:30, 160:200] = 240, 15
    result = revived((wall * (0.16, 0.12, 0.13) + (145, 68, 60)).astype(np.uint8))
    assert (result >= 254).any(axis=2).mean() < 0.02
    assert colour_error(result, wall) < 6


def test_a_brown_colour_photo_gives_plain_values_for_a_project():
    brown = (data.chelsea() * (0.72, 0.62, 0.5) + (62, 45, 48)).astype(np.uint8)
    assert type(estimate_fading(brown).monochrome) is bool


def test_a_hand_tinted_print_keeps_its_sepia_and_its_tints(photo):
    chroma = photo - photo.mean(axis=2, keepdims=True)
    tinted = (0.6 * (ageing.sepia(photo) + 0.45 * chroma) + (85, 78, 68)).astype(np.uint8)
    tinted[20:70, 170:230] -= np.uint8((30, 8, 0))
    assert not is_monochrome(tinted / np.float32(255), np.ones(tinted.shape[:2], bool))
    result = revived(tinted)
    assert result.std() > 1.3 * tinted.std()
    assert _hue(result) == pytest.approx(_hue(tinted), abs=0.1)
    before, after = (each[..., 0] - each[..., 2].astype(int) for each in (tinted, result))
    assert np.median(after) >= np.median(before)
    assert after.std() >= before.std()


@pytest.mark.parametrize("paper", [(1, 0.98, 0.45), (0.95, 0.85, 0.4), (0.92, 0.95, 0.55)])
def test_a_lemon_print_returns_to_sepia(photo, paper):
    result = revived((photo.mean(axis=2, keepdims=True) * paper).astype(np.uint8))
    assert 0.4 < _hue(result) < 0.7
    assert 5 < np.median(result[..., 0] - result[..., 2].astype(int)) < 40


@pytest.mark.parametrize(("veil", "lamps"), [(0, 255), (0, 0), (30, 255)])
def test_a_night_stays_dark(photo, veil, lamps):
    night = (photo.mean(axis=2) * 0.22).astype(np.uint8)
    for column in range(30, 230, 40):
        night[120:122, column : column + 3] = lamps
    night = (night * (1 - veil / 255) + veil).astype(np.uint8)
    assert np.median(revived(night)) <= np.median(night)


def test_scratches_neither_shift_the_colours_nor_leave_their_fringes(photo):
    clean = (photo * (0.3, 0.45, 0.45) + (120, 60, 60)).astype(np.uint8)
    scratched, marks = clean.copy(), np.zeros(photo.shape[:2], bool)
    marks[31:230:41] = marks[32:231:41] = True
    scratched[marks] = scratched[100, 60:160] = 255  # one is not found
    scan, unscratched = as_jpeg(scratched, 90), as_jpeg(clean, 90)
    wider = with_fringes(scan, marks)
    assert wider[29:35].all()
    assert not wider[37:67].any()
    results = [
        rgb2lab(apply_tone(clean[::4, ::4], Tone(fading)))
        for fading in (estimate_fading(scan, wider), estimate_fading(unscratched))
    ]
    assert deltaE_ciede2000(*results).mean() < 2
    assert with_fringes(scratched, marks) is marks


def test_real_slides_are_revived_without_clipping(shared):
    slides = sorted((shared / "data/faded").glob("*.jpg"))
    assert slides
    for path in slides:
        slide = np.array(Image.open(path).reduce(3))
        result = revived(slide)
        assert np.abs(result - slide.astype(int)).mean() > 8, path.name
        assert ((result == 255) | (result == 0)).mean() < 0.005, path.name


def test_an_even_veil_is_lifted_about_as_well_as_by_auto_levels():
    sunset = data.rocket()[::2, ::2, ::-1]
    veiled = (0.3 * sunset + (130, 115, 120)).astype(np.uint8)
    assert colour_error(revived(veiled), sunset) < colour_error(auto_levels(veiled), sunset) + 2


def test_a_pale_sepia_print_gets_no_red_shadows():
    grey = (data.camera()[::2, ::2, None] / 255) ** 1.5
    result = revived((grey * (66, 64, 56) + (115, 90, 66)).astype(np.uint8))
    shadows = result[grey[..., 0] < 0.05].mean(axis=0)
    assert np.ptp(shadows) < 0.8 * shadows.mean()


def test_marks_too_dense_to_measure_between_get_no_fringes():
    marks = np.zeros((400, 600), bool)
    marks[::2, ::2] = True
    assert np.array_equal(with_fringes(data.coffee(), marks), marks)
