import struct

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps

from inpaint_app.core.files import display_rgb, read_picture
from tests.core.files.making import (
    ADOBE_RGB,
    DATA,
    black_press_profile,
    by_pillow,
    by_tifffile,
    camera_exif,
    distance,
    noise,
    one_of_each,
    opened,
    png_chunk,
    quadrants,
    read,
    with_png_chunk,
)


@pytest.mark.parametrize("kind", one_of_each())
def test_the_content_decides_the_format_whatever_the_name(kind, tmp_path):
    path = tmp_path / "Été à 東京 صورة.JpG"
    path.write_bytes(data := one_of_each()[kind])
    assert_array_equal(read_picture(path).pixels, read(data).pixels)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_16_bit_png_keeps_every_bit(channels):
    samples = noise(9, 7, channels, dtype=np.uint16).squeeze()
    assert_array_equal(read(imagecodecs.png_encode(samples)).samples(), samples, strict=True)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(
    "layout",
    [
        {"byteorder": ">"},
        {"planarconfig": "separate", "compression": "lzw"},
        {"tile": (16, 16), "compression": "zlib", "predictor": True},
        {"bigtiff": True, "compression": "packbits", "rowsperstrip": 3},
    ],
)
def test_every_tiff_layout_gives_the_same_pixels(dtype, layout):
    pixels = noise(20, 37, 3, dtype=dtype)
    stored = np.moveaxis(pixels, 2, 0) if "planarconfig" in layout else pixels
    picture = read(by_tifffile(stored, photometric="rgb", **layout))
    assert_array_equal(picture.pixels, pixels, strict=True)


def test_white_is_zero_is_turned_round():
    stored = noise(5, 6, dtype=np.uint16)
    assert_array_equal(read(by_tifffile(stored, photometric="miniswhite")).pixels, 65535 - stored)


def test_twelve_bits_are_stretched_to_sixteen():
    stored = np.array([[0, 4095]], np.uint16).repeat(8, axis=0).repeat(8, axis=1)
    for data in (
        by_tifffile(stored, bitspersample=12),
        imagecodecs.jpeg8_encode(stored, 100, bitspersample=12),
        imagecodecs.avif_encode(stored, 100, bitspersample=12),
    ):
        assert distance(read(data).pixels, (stored > 0) * 65535) < 20


@pytest.mark.parametrize(
    ("format_name", "mode"),
    [
        *(("PNG", mode) for mode in ("1", "P")),
        *(("TIFF", mode) for mode in ("1", "P", "LA", "RGBA")),
        *(("BMP", mode) for mode in ("1", "L", "P", "RGB")),
        *(("GIF", mode) for mode in ("L", "P")),
        *(("JPEG", mode) for mode in ("L", "RGB")),
        *((name, "RGBA") for name in ("WEBP", "AVIF")),
    ],
)
def test_modes_read_as_pillow_reads_them(format_name, mode):
    data = by_pillow(Image.fromarray(noise(11, 13, 4)).convert("RGB").convert(mode), format_name)
    picture = read(data)
    ours = Image.fromarray(picture.samples())
    assert_array_equal(ours.convert("RGBA"), opened(data).convert("RGBA"))
    if format_name != "GIF":
        assert (picture.pixels.ndim == 2) == (mode in ("1", "L", "LA"))


@pytest.mark.parametrize(("format_name", "mode"), [("PNG", "L"), ("PNG", "P"), ("GIF", "P")])
def test_a_colour_key_becomes_alpha(format_name, mode):
    image = Image.fromarray(np.array([[0, 7, 255]], np.uint8)).convert(mode)
    assert read(by_pillow(image, format_name, transparency=7)).alpha.tolist() == [[255, 0, 255]]


def test_premultiplied_colours_are_restored():
    stored = np.full((2, 2, 4), (50, 25, 0, 51), np.uint8)
    picture = read(by_tifffile(stored, photometric="rgb", extrasamples=["assocalpha"]))
    assert picture.samples()[0, 0].tolist() == [250, 125, 0, 51]


def test_bmp_channels_may_lie_anywhere_in_a_word():
    info = struct.pack("<IiiHHI20x4I", 56, 2, 1, 1, 16, 3, 0x000F, 0x00F0, 0x0F00, 0xF000)
    data = b"BM" + struct.pack("<I4xI", 74, 70) + info + struct.pack("<2H", 0xF00F, 0x1F00)
    assert read(data).samples().tolist() == [[[255, 0, 0, 255], [0, 0, 255, 17]]]


@pytest.mark.parametrize("format_name", ["TIFF", "GIF", "WEBP", "PNG", "AVIF", "MPO"])
def test_the_first_of_several_is_taken_with_a_notice(format_name):
    others = [Image.fromarray(255 - quadrants())]
    picture = read(by_pillow(quadrants(), format_name, save_all=True, append_images=others))
    assert distance(picture.pixels, quadrants()) < 5
    assert "only the first" in picture.notices[0]


@pytest.mark.parametrize("format_name", ["JPEG", "PNG", "TIFF", "WEBP", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_orientation_is_applied(format_name, orientation):
    exif = camera_exif(orientation)
    expected = ImageOps.exif_transpose(opened(by_pillow(quadrants(), "PNG", exif=exif)))
    picture = read(by_pillow(quadrants(), format_name, exif=exif))
    assert distance(picture.pixels, np.asarray(expected)) < 5


def test_a_heic_is_turned_once_though_it_says_so_twice():
    picture = read_picture(DATA / "turned.heic")
    assert distance(picture.pixels, quadrants()) < 3
    exif = Image.Exif()
    exif.load(picture.metadata.exif)
    assert dict(exif) == {271: "Maker", 274: 1}


def test_a_deep_heic_keeps_its_depth_alpha_and_gamut():
    picture = read_picture(DATA / "deep-alpha-p3.heic")
    assert picture.pixels.dtype == np.uint16
    assert distance(picture.pixels / 257, quadrants()) < 3
    assert abs(picture.alpha.mean() / 257 - 128) < 1
    red, green, _ = display_rgb(picture.pixels, picture.metadata.icc_profile)[0, 0]
    assert red > 210 and green < 25  # Display P3's red is purer than sRGB's


@pytest.mark.parametrize("format_name", ["JPEG", "TIFF", "deep TIFF"])
def test_cmyk_goes_through_its_profile(format_name):
    inks = np.full((8, 8, 4), (255, 0, 0, 0), np.uint8)
    profile = black_press_profile()
    if format_name == "deep TIFF":
        data = by_tifffile(inks * np.uint16(257), photometric="separated", iccprofile=profile)
    else:
        data = by_pillow(Image.frombytes("CMYK", (8, 8), inks), format_name, icc_profile=profile)
    picture = read(data)
    assert picture.pixels.itemsize == (2 if format_name == "deep TIFF" else 1)
    assert display_rgb(picture.pixels, None).max() < 20  # and not cyan
    assert picture.metadata.icc_profile is None
    assert picture.notices == ("converted from CMYK to sRGB through its profile",)


def test_cmyk_without_a_profile_says_so():
    picture = read(by_pillow(Image.new("CMYK", (4, 4), (255, 0, 0, 0)), "TIFF"))
    assert picture.pixels[0, 0].tolist() == [0, 255, 255]
    assert "no usable profile" in picture.notices[0]


def test_the_screen_shows_colours_through_the_profile():
    pixels = np.full((2, 2, 3), (100, 180, 100), np.uint8)
    assert display_rgb(pixels, ADOBE_RGB)[0, 0, 0] < 30  # nearly outside sRGB
    assert_array_equal(display_rgb(pixels, ADOBE_RGB[:140]), pixels)
    assert_array_equal(display_rgb(pixels[..., 0] * np.uint16(257), None), np.full((2, 2, 3), 100))


@pytest.mark.parametrize(
    "chunk",
    [
        png_chunk(b"iCCP", b"name\0\0not deflate"),
        png_chunk(b"tEXt", b"Title\0text")[:-1] + b"?",
        png_chunk(b"eXIf", b"II*\0\xff\xff\0\0"),
    ],
)
def test_damaged_metadata_does_not_cost_the_pixels(chunk):
    picture = read(with_png_chunk(by_pillow(quadrants(), "PNG"), chunk))
    assert_array_equal(picture.pixels, quadrants())
    assert "damaged" in picture.notices[0]
