"""Fits the two classifiers of Find damage on simulated scans of clean photos.

    python -m benchmarks.detect.fit FOLDER

Run it after any change to what is measured. It rewrites inpaint_app/core/detect/coefficients.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from tqdm import tqdm

from benchmarks.detect.perceptron import fit
from benchmarks.detect.scans import Scan, photos_in, simulated_scan
from benchmarks.detect.swept_scans import swept_scan
from inpaint_app.core.detect.background import blurred
from inpaint_app.core.detect.brush import odds_after
from inpaint_app.core.detect.levels import MARGIN, Level, finest_level, halved
from inpaint_app.core.detect.marks import measure_marks
from inpaint_app.core.detect.survey import Surveyed, survey_steps
from inpaint_app.core.detect.suspects import Surroundings
from inpaint_app.core.detect.sweep import Sweep
from inpaint_app.core.detect.values import channel_mean
from inpaint_app.core.pixels import to_unit
from inpaint_app.core.steps import finish

Examples = tuple[np.ndarray, np.ndarray, np.ndarray]  # measures, truth and weights
_PIXELS_PER_LEVEL = 1200  # of each kind
_PIXELS_PER_SWEEP = 400
_SMEAR = 1.5  # damage that is left in also spoils the fill beside it


def pixel_examples(path: Path, rng: np.random.Generator) -> list[Examples]:
    scan, examples = simulated_scan(path, rng, clean_share=0.05), []
    for number in range(scan.levels):
        level: Level = halved(level) if number else finest_level(scan.damaged)  # noqa: F821
        surroundings = Surroundings(level)
        rows, columns = surroundings.suspects(slice(0, level.shape[0]))
        heights = level.residual[rows, columns]
        truth = _damage(scan, level)[rows, columns] / heights > 0.5
        # Strong pixels matter most, so they are drawn most often.
        weights = np.abs(heights) * level.factor
        totals = np.where(truth, weights[truth].sum(), weights[~truth].sum())
        chances = np.minimum(weights / totals * _PIXELS_PER_LEVEL / level.factor, 1)
        drawn = rng.random(len(rows)) < chances
        measures = surroundings.evidence(rows[drawn], columns[drawn]).astype(np.float16)
        examples.append((measures, truth[drawn], np.sqrt(weights / chances)[drawn]))
    return examples


def mark_examples(path: Path, rng: np.random.Generator) -> list[Examples]:
    scan = simulated_scan(path, rng, clean_share=0.25)
    surveyed = finish(survey_steps(scan.damaged, scan.levels))
    damage = {level.factor: _damage(scan, level) for level, *_ in surveyed}
    return judged_marks(surveyed, damage, rng)


def judged_marks(
    surveyed: list[Surveyed], damage: dict[int, np.ndarray], rng: np.random.Generator
) -> list[Examples]:
    # Real damage never looks as certain to the first classifier as the kind it was fitted on.
    doubt, examples = rng.uniform(0.35, 1), []
    for level, _, (rows, columns, heights, *_, odds) in surveyed:
        odds[(damage[level.factor][rows, columns] / heights > 0.5) & (odds > 0)] *= doubt
    for (level, *_), marks, measures in measure_marks(surveyed):
        rows, columns, heights, *_ = marks.members
        energy = marks.total(heights**2)
        truth = marks.total(heights * damage[level.factor][rows, columns]) > 0.5 * energy
        examples.append((measures.astype(np.float32), truth, np.sqrt(energy) * level.factor))
    return examples


def sweep_examples(looks: tuple[str, ...], path: Path, rng: np.random.Generator) -> list[Examples]:
    """For the look that follows `looks`. A pixel weighs what a mistake on it would cost."""
    damaged, clean, swept, radius = swept_scan(path, rng)
    sweep = Sweep(damaged, swept, radius)
    measures = sweep.evidence(odds_after(sweep, looks))
    texture = blurred(channel_mean((clean - blurred(clean, 1)) ** 2), 1)[swept]
    fill_error = 2 * texture + 0.01**2
    left_error = _SMEAR * channel_mean((damaged - clean) ** 2)[swept]
    costs = np.minimum(np.abs(left_error - fill_error) / fill_error.mean(), 30) + 0.05
    chances = np.minimum(np.sqrt(costs) / np.sqrt(costs).sum() * _PIXELS_PER_SWEEP, 1)
    drawn = rng.random(len(costs)) < chances
    weights = costs / chances / len(costs)
    return [(measures[drawn].astype(np.float16), (left_error > fill_error)[drawn], weights[drawn])]


def _damage(scan: Scan, level: Level) -> np.ndarray:
    """What the marks added to a level's luma."""
    added = channel_mean(np.atleast_3d(to_unit(scan.damaged) - to_unit(scan.clean)))
    return np.pad(np.asarray(Image.fromarray(added).reduce(level.factor)), MARGIN)


def gather(
    make: Callable[[Path, np.random.Generator], list[Examples]], photos: list[Path], seeds: range
) -> Examples:
    examples = []
    for seed in tqdm(seeds, disable=None):
        examples += make(photos[seed % len(photos)], np.random.default_rng(seed))
    measures, truth, weights = map(np.concatenate, zip(*examples, strict=True))
    return measures, truth, weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a few hundred clean photos")
    photos = photos_in(parser.parse_args().folder)
    fit(*gather(pixel_examples, photos, range(1200)), (96, 48), 10, 0.02).save("pixels")
    fit(*gather(mark_examples, photos, range(10_000, 11_200)), (32, 16), 15, 0.1).save("marks")


if __name__ == "__main__":
    main()
