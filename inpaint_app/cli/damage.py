"""`inpaint damage`: add holes and noise to a clean picture."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint_app.cli.experiment_options import (
    add_damage_arguments,
    check_outputs,
    mask_from,
    noise_from,
)
from inpaint_app.cli.terminal import say
from inpaint_app.core.damage.noise import damage_steps, film_damage
from inpaint_app.core.errors import InpaintError
from inpaint_app.core.files import Picture, read_picture, write_mask, write_picture
from inpaint_app.core.pixels import from_unit, to_unit
from inpaint_app.core.steps import finish


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a clean picture")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, help="the damaged picture, its holes black"
    )
    parser.add_argument("--save-mask", type=Path, metavar="FILE", help="save the holes, in white")
    parser.add_argument(
        "--save-film-mask", type=Path, metavar="FILE", help="save where --film left its marks"
    )
    parser.add_argument(
        "--save-reference", type=Path, metavar="FILE", help="save the picture after --cut-rank"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace existing files")
    add_damage_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    overwrite = arguments.overwrite
    if arguments.save_film_mask and not arguments.film:
        raise InpaintError("--save-film-mask needs --film")
    extras = [arguments.save_mask, arguments.save_film_mask, arguments.save_reference]
    check_outputs([arguments.output, *extras], overwrite=overwrite)
    picture = read_picture(arguments.input)
    for notice in picture.notices:
        say(f"{arguments.input}: {notice}")
    noise = noise_from(arguments, picture.pixels.shape)
    missing = mask_from(arguments, picture.pixels.shape)
    if not noise.alters and not missing.any():
        raise InpaintError("no damage was asked for: try --stamp, --missing or --gaussian")
    reference, noisy = finish(damage_steps(picture.pixels, noise))
    damaged = noisy.copy() if noisy is reference else noisy
    damaged[missing] = 0

    _write(picture, damaged, arguments.output, overwrite)
    if arguments.save_reference:
        _write(picture, reference, arguments.save_reference, overwrite)
    if arguments.save_mask:
        write_mask(missing, arguments.save_mask, overwrite=overwrite)
    if arguments.save_film_mask:
        write_mask(film_damage(reference, noise)[1], arguments.save_film_mask, overwrite=overwrite)
    say(f"{arguments.output}: written, with {missing.mean():.1%} of the pixels missing")
    return 0


def _write(source: Picture, pixels: np.ndarray, path: Path, overwrite: bool) -> None:
    alpha = source.alpha
    if alpha is not None and alpha.dtype != pixels.dtype:  # a cut is float
        alpha = from_unit(to_unit(alpha), pixels.dtype)
    picture = replace(source, pixels=pixels, alpha=alpha)
    for notice in write_picture(picture, path, overwrite=overwrite):
        say(f"{path}: {notice}")
