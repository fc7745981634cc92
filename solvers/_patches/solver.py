"""HQ-Patch: the order of its stages."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from inpaint_base.box import Box
from inpaint_base.threads import parallel_map
from solvers._loop import StepOutcome
from solvers._patches.fill import fill_tile
from solvers._patches.groups.schedule import EFFORTS, Effort
from solvers._patches.noise.passes import Strength
from solvers._patches.picture.frame import Frame
from solvers._patches.picture.painting import Layer, Painting
from solvers._patches.picture.tiles import DamageMap, Job, even_tiles
from solvers._patches.rim.suspects import Rims
from solvers._patches.soft import halved, is_soft
from solvers._patches.texture.grain import grainy_layer
from solvers._patches.texture.style import ACCURATE, LIFELIKE
from solvers._patches.texture.transfer import texture_tile
from solvers._patches.tracker import Tracker, Update

_MOST_NOISY_CHANNELS = 4  # every set of channels is weighed as outliers
_HALF_SIZE_SHARE = 0.7  # of a run's time
_GRAIN_TILES_AT_ONCE = 8


class PatchSolver:
    def __init__(
        self,
        data: np.ndarray,
        observed: np.ndarray,
        *,
        seed: int,
        quality: str,
        denoise: bool,
        denoise_strength: float,
        colour_strength: float,
        grain: bool,
    ) -> None:
        if denoise and data.ndim == 3 and data.shape[2] > _MOST_NOISY_CHANNELS:
            raise ValueError(
                f"denoise takes at most {_MOST_NOISY_CHANNELS} channels, not {data.shape[2]}"
            )
        self._shown = Painting(data, observed)
        strength = Strength(denoise_strength, colour_strength, grain) if denoise else None
        self._updates = _stages(self._shown, quality, strength, grain, seed)

    def step(self) -> StepOutcome:
        report, self._shown = next(self._updates)
        return report

    def estimate(self) -> Painting:
        return self._shown


def _stages(
    start: Painting,
    quality: str,
    denoise: Strength | None,
    grain: bool,
    seed: int,
    halvings: int = 0,
) -> Iterator[Update]:
    damage, known = DamageMap(start.observed), start.observed
    wide, noisy = damage.texture_tiles(tears=grain), list[Box]()
    jobs = damage.jobs()
    finest = [job for job in jobs if job.level == 0]
    rims = Rims(start, [] if halvings else [job.tile for job in finest])
    if grain and not denoise and quality != "best" and is_soft(start, finest, very=halvings > 0):
        yield from _soft_stages(start, rims, [job.tile for job in finest], quality, seed, halvings)
        return
    if denoise:
        # Narrow holes are filled along with the noise. Wide ones follow, from the clean picture.
        noisy, known = even_tiles(start.whole), damage.keep_wide_holes(known)
        jobs = damage.jobs()
    filled = [job.tile for job in jobs if job.level == 0]
    grainy = filled if grain and not halvings else []
    solving = sum(job.work for job in jobs) + sum(tile.area for tile in noisy)
    total = solving + sum(map(_finishing_work, wide + grainy))
    tracker = Tracker(start, solving, total, [] if denoise else filled)

    if denoise:
        from solvers._patches.noise.denoise import denoise_tiles  # slow to import

        yield from denoise_tiles(tracker, rims, noisy, quality, denoise)
        rims = Rims(start, [])  # the flakes have gone with the noise
    source, solved = tracker.settled, list[Layer]()
    for job in jobs:
        tracker.stage, effort = "fill", _effort(job, quality, grain, halvings)
        layer = yield from tracker.follow(
            fill_tile(source, known, rims, solved, job, effort), job.work
        )
        solved.append(layer if job.level else tracker.settled.layers[-1])
    del solved
    random, style = np.random.default_rng(seed), LIFELIKE if grain else ACCURATE
    style = style._replace(octaves=max(style.octaves - halvings, 1))
    for index, tile in enumerate(wide):
        tracker.stage = "texture"
        frames = texture_tile(tracker.settled, rims, tile, wide[:index], style, random)
        yield from tracker.follow(frames, _finishing_work(tile))
    yield from _grain(tracker, rims, grainy, random)
    yield tracker.finish()


def _effort(job: Job, quality: str, grain: bool, halvings: int) -> Effort:
    """A coarse level is only a start, and grain hides the last tenth of a decibel."""
    effort = EFFORTS["fast" if job.level else quality]
    if halvings:  # a toned print's second plane has about 1% of the detail, and mostly noise
        effort = effort._replace(large_members=16, least_detail=0.02)
    return effort._replace(thrifty=quality != "best" and (grain or not job.wide))


def _soft_stages(
    start: Painting, rims: Rims, tiles: list[Box], quality: str, seed: int, halvings: int
) -> Iterator[Update]:
    """Every stage at half the size, or smaller yet; then grain at the full size."""
    half = yield from Tracker(start, 1, 1, []).follow(halved(start, rims), 0)
    for report, shown in _stages(half, quality, None, True, seed, halvings + 1):
        changed = shown.changed and shown.changed.scaled(2).intersection(start.whole)
        progress = _HALF_SIZE_SHARE * report.progress
        draft = report._replace(progress=progress, settled=False, stop_reason=None)
        yield draft, (doubled := replace(start, changed=changed, half=shown))
    tracker = Tracker(doubled, 1, sum(map(_finishing_work, tiles)), [])
    for report, shown in _grain(tracker, rims, tiles, np.random.default_rng(seed)):
        progress = draft.progress + (1 - draft.progress) * report.progress
        yield report._replace(progress=progress, residual=draft.residual), shown
    report, shown = tracker.finish()
    yield report._replace(residual=draft.residual), replace(shown, half=None)


def _grain(
    tracker: Tracker, rims: Rims, tiles: list[Box], random: np.random.Generator
) -> Iterator[Update]:
    source, work = tracker.settled, list(zip(tiles, random.random((len(tiles), 2)), strict=True))
    for first in range(0, len(work), _GRAIN_TILES_AT_ONCE):
        tracker.stage, batch = "grain", work[first : first + _GRAIN_TILES_AT_ONCE]
        for layer in parallel_map(lambda each: grainy_layer(source, rims, *each), batch):
            yield from tracker.follow(_only(layer), _finishing_work(layer.tile))


def _only(layer: Layer) -> Generator[Frame, None, None]:
    yield Frame(layer, 1)


def _finishing_work(tile: Box) -> int:
    return tile.area // 32 + 1
