"""Removes outliers and noise, tile by tile, and fills the narrow holes on the way."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from inpaint_base import threads
from inpaint_base.box import Box
from inpaint_base.push_pull import push_pull
from solvers._patches.groups.grouper import Grouper
from solvers._patches.groups.momentum import Momentum
from solvers._patches.groups.schedule import EFFORTS, Effort, rounds
from solvers._patches.noise.estimate import Noise, estimate_noise
from solvers._patches.noise.hot_pixels import hot_pixels
from solvers._patches.noise.outliers import Judge
from solvers._patches.noise.passes import Strength
from solvers._patches.noise.smoothing import smooth
from solvers._patches.picture.canvas import Canvas
from solvers._patches.picture.colour import CHROMA_GAIN, Basis, mixed, opponent
from solvers._patches.picture.frame import Frame
from solvers._patches.picture.painting import Layer, Painting
from solvers._patches.rim.suspects import Rims
from solvers._patches.tracker import Tracker, Update

_MARGIN, _SMOOTHING_MARGIN = 20, 6
_FEATHER = 8
_PAUSE_SECONDS = 0.05

_Smoothed = Future[tuple[Layer, float]]


@dataclass(frozen=True)
class _Place:
    tile: Box
    window: Box
    canvas: Canvas
    noise: Noise

    @classmethod
    def around(cls, tile: Box, whole: Box, noise: Noise) -> "_Place":
        """Tiles come row by row. Each overlaps those above it and on its left, and fades in."""
        window = tile.grown(_MARGIN).intersection(whole)
        tile = tile._replace(top=tile.top - _FEATHER, left=tile.left - _FEATHER)
        return cls(tile.intersection(whole), window, Canvas(*window.shape), noise)

    def cut(self, planes: np.ndarray, box: Box) -> np.ndarray:
        return planes[self.canvas.inside][:, *box.within(self.window)]

    def layer(self, planes: np.ndarray, weights: np.ndarray) -> Layer:
        """From the tile's planes, and the weights on the canvas."""
        basis = Basis.of(np.eye(len(planes)) / self.noise.span, self.noise.black, self.noise.white)
        levels = np.rint(255 * self.cut(weights, self.tile)).astype(np.uint8)
        return Layer(self.tile, planes, replace(basis, bounded=False), None, levels)


def denoise_tiles(
    tracker: Tracker, rims: Rims, tiles: Sequence[Box], quality: str, strength: Strength
) -> Iterator[Update]:
    """A tile's holes and outliers are replaced on all cores. Then one core smooths it."""
    source = tracker.settled
    noise = yield from tracker.follow(estimate_noise(source), 0)
    pending = deque[tuple[_Smoothed, int]]()
    for number, tile in enumerate(tiles, 1):
        place = _Place.around(tile, source.whole, noise)
        known = source.observed[place.window.slices]
        seen = noise.to_unit(source.raw(place.window))
        if not any(noise.shares):  # or else flakes and hot pixels go with the other outliers
            known = rims.believed(place.window, source.observed)
            known = known & ~hot_pixels(seen, known, noise.luminance)
        seen *= known
        work = tile.area if any(noise.shares) or not known.all() else 0
        tracker.stage = _stage("outliers" if any(noise.shares) else "fill", number, len(tiles))
        recovered = yield from tracker.follow(_recover(place, seen, known, EFFORTS[quality]), work)
        smoothed = threads.in_background(partial(_smooth, place, *recovered, quality, strength))
        pending.append((smoothed, tile.area - work))
        while len(pending) > (0 if tile is tiles[-1] else threads.core_count()):
            smoothed, work = pending.popleft()
            tracker.stage = _stage("noise", number - len(pending), len(tiles))
            yield from tracker.follow(_finish(smoothed, tracker.settled, noise, work > 0), work)


def _stage(name: str, tile: int, tiles: int) -> str:
    return f"{name} {tile}/{tiles}" if tiles > 1 else name


def _smooth(
    place: _Place, picture: np.ndarray, weights: np.ndarray, quality: str, strength: Strength
) -> tuple[Layer, float]:
    """The clean tile, and the RMS of what was removed."""
    area = place.tile.grown(_SMOOTHING_MARGIN).intersection(place.window)
    noisy, trust = place.cut(picture, area), place.cut(weights, area).mean(axis=0)
    jpeg = place.noise.jpeg and place.noise.jpeg.within(area)
    clean = smooth(noisy, trust, place.noise.spectrum, jpeg, quality, strength)
    removed = float(np.sqrt(np.square(noisy - clean).mean())) * place.noise.span
    return place.layer(clean[:, *place.tile.within(area)], weights), removed


def _finish(
    smoothed: _Smoothed, before: Painting, noise: Noise, reported: bool
) -> Generator[Frame, None, None]:
    while wait([smoothed], _PAUSE_SECONDS).not_done:
        yield Frame(None, 0.0)
    layer, removed = smoothed.result()
    _fade_in(layer, before, noise)
    yield Frame(layer, 1.0, removed if reported else None)


def _recover(
    place: _Place, seen: np.ndarray, known: np.ndarray, effort: Effort
) -> Generator[Frame, None, tuple[np.ndarray, np.ndarray]]:
    """The picture, still noisy, with its holes and outliers replaced; and the final weights."""
    canvas, noise = place.canvas, place.noise
    judge = Judge(canvas, seen, known, noise.shares, noise.luminance) if any(noise.shares) else None
    if judge:
        yield Frame(None, 0.0)
        judge.settle()
        yield Frame(None, 0.0)
    weights = judge.weights if judge else canvas.lay_out(known[None])
    if not judge and known.all():
        return canvas.lay_out(seen), weights
    start = seen.copy()
    believed = np.broadcast_to(weights[canvas.inside] > 0.5, seen.shape)
    for plane, chosen in zip(start, believed, strict=True):
        push_pull(plane[None], chosen.astype(np.float32, order="C"))
    picture, inside = canvas.lay_out(start), canvas.lay_out(np.ones(known.shape))
    gain = CHROMA_GAIN / np.hypot(1, noise.chroma / 0.05)  # noise drowns chroma first
    basis = Basis.of(opponent(len(seen), gain), 0.0, 1.0)
    # Any pixel may prove an outlier, so with a judge every pixel gets a prediction.
    momentum = Momentum(inside if judge else inside - weights[0], len(seen))
    grouper = Grouper(canvas, inside - weights.mean(axis=0), everywhere=judge is not None)
    plan = rounds(effort, noisy=True)
    for index, step in enumerate(plan, 1):
        planes, shrinkage = mixed(basis.forward, picture), step.shrinkage(noise.luminance)
        (sums,) = grouper.excess(planes, step.grouping, index, [(slice(None), shrinkage)])
        yield Frame(None, 0.0)
        estimate, moved = momentum.advance(planes, sums, step)
        shown = mixed(basis.backward, estimate)
        picture = shown if index == len(plan) else mixed(basis.backward, planes)
        if judge:
            shown = picture = judge.weigh(shown, picture)
            trust = weights.mean(axis=0)
            momentum.damp(1 - trust)
            grouper = Grouper(canvas, inside - trust, everywhere=True)
        width = judge.width * noise.span if judge else None
        draft = place.layer(place.cut(shown, place.tile), weights)
        yield Frame(draft, index / (len(plan) + 1), moved * noise.span, width)
    return picture, weights


def _fade_in(layer: Layer, before: Painting, noise: Noise) -> None:
    tile = layer.tile
    ramp = (np.arange(_FEATHER, dtype=np.float32) + 0.5) / _FEATHER
    for start, strip, fade in (
        (tile.top, tile._replace(bottom=tile.top + _FEATHER), ramp[:, None]),
        (tile.left, tile._replace(right=tile.left + _FEATHER), ramp),
    ):
        if start:
            old, new = noise.to_unit(before.read(strip)), layer.planes[:, *strip.within(tile)]
            new[...] = old + fade * (new - old)
