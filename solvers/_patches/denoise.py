"""Removes outliers and noise from a tile, and fills its narrow holes on the way."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from solvers._patches.canvas import Canvas, Grouper, Grouping
from solvers._patches.colour import Basis, mixed, opponent
from solvers._patches.fill import advance
from solvers._patches.frame import Frame
from solvers._patches.noise import Noise
from solvers._patches.outliers import Judge
from solvers._patches.painting import Layer, Painting
from solvers._patches.pyramid import push_pull
from solvers._patches.schedule import Q, Round
from solvers._patches.shrinkage import Shrinkage
from solvers._patches.tiles import Tile
from solvers._patches.wiener import wiener
from solvers._threads import parallel_map

_MARGIN = 20
_FEATHER = 8
_RECOVERY_SHARE = 0.8  # of a tile's work


class TileDenoiser:
    def __init__(self, source: Painting, tile: Tile, noise: Noise) -> None:
        self._source, self._noise = source, noise
        # Above and on the left, the layer overlaps those before it, and fades in.
        self._tile = tile._replace(top=tile.top - _FEATHER, left=tile.left - _FEATHER).clipped(
            source.whole
        )
        self._window = tile.grown(_MARGIN).clipped(source.whole)
        self._canvas = Canvas(*self._window.shape)
        self._known = source.observed[self._window.slices]
        self._seen = noise.to_unit(Painting(source.data, source.observed).read(self._window))
        self._seen *= self._known
        self._basis = Basis.of(opponent(len(self._seen)), 0.0, 1.0)
        self._weights = self._canvas.lay_out(self._known[None])

    def frames(self, plan: Sequence[Round]) -> Iterator[Frame]:
        picture = yield from self._recover(plan)
        picture, residual = yield from self._smooth(picture)
        layer = self._layer(picture)
        self._fade_in(layer)
        yield Frame(layer, 1.0, residual, self._width)

    def _recover(self, plan: Sequence[Round]) -> Generator[Frame, None, np.ndarray]:
        """The observed picture, still noisy, with its holes and outliers replaced."""
        canvas, noise = self._canvas, self._noise
        seen, known = canvas.lay_out(self._seen), canvas.lay_out(self._known)
        judge = (
            Judge(canvas, self._seen, self._known, noise.shares, noise.luminance)
            if any(noise.shares)
            else None
        )
        self._width = None
        if judge is None and self._known.all():
            return seen
        if judge:
            judge.settle(Q["settle"])
            self._weights = judge.weights
            yield Frame(None, 0.0)
        start = self._seen.copy()
        for plane, weights in zip(start, np.broadcast_to(self._weights, seen.shape), strict=True):
            push_pull(plane[None], (weights[canvas.inside] > 0.5).astype(np.float32))
        picture = canvas.lay_out(start)
        matrix = opponent(len(seen)).copy()
        if len(seen) == 3:
            matrix[1:] *= Q["nch"] / np.hypot(1, noise.chroma / Q["nch2"])
        basis = Basis.of(matrix, 0.0, 1.0)
        inside = canvas.lay_out(np.ones(self._known.shape))
        places = np.flatnonzero(inside if judge else inside - known)
        velocity = np.zeros((len(seen), len(places)), np.float32)
        for index, step in enumerate(plan):
            unknown = inside - (judge.trust if judge else known)
            grouper = Grouper(canvas, unknown, everywhere=judge is not None)
            planes = mixed(basis.forward, picture)
            shrinkage = step.shrinkage(Q["ns"] * noise.luminance)
            (sums,) = grouper.excess(planes, step.grouping, index, [(slice(None), shrinkage)])
            estimate, last = planes.copy(), index == len(plan) - 1
            moved = advance(
                sums, places, step.relaxation, step.momentum, velocity, planes, estimate
            )
            picture = mixed(basis.backward, estimate if last else planes)
            shown = mixed(basis.backward, estimate)
            if judge:
                picture = judge.weigh(shown, picture, Q["w1"])
                velocity *= 1 - judge.trust.ravel()[places]
                self._width = judge.width * (noise.white - noise.black)
                shown = picture
            done = _RECOVERY_SHARE * (index + 1) / len(plan)
            yield Frame(self._layer(shown), done, moved * (noise.white - noise.black), self._width)
        return picture

    def _smooth(self, picture: np.ndarray) -> Generator[Frame, None, tuple[np.ndarray, float]]:
        """A low-rank pilot, with luminance and chroma apart, and then a Wiener filter."""
        canvas, noise, channels = self._canvas, self._noise, len(picture)
        if max(noise.luminance, noise.chroma) < 1e-4:
            return picture, 0.0
        planes = mixed(self._basis.forward, picture)
        deviations = [max(value, 1e-4) / channels**0.5 for value in (noise.luminance, noise.chroma)]
        ranges = [slice(0, 1), slice(1, 3)] if channels == 3 else [slice(None)]
        grouper = Grouper(canvas, np.zeros(planes.shape[1:], np.float32), everywhere=True)
        totals = [np.float32(0)] * len(ranges)
        for phase in range(Q["pn"]):
            size = Q["pp"] + Q["pd"] * phase
            grouping = Grouping(size, size * Q["pst"], Q["pk"])
            parts = [
                (
                    part,
                    Shrinkage(
                        (gain * deviation * (size * len(planes[part]) ** 0.5 + grouping.count**0.5))
                        ** 2
                    ),
                )
                for part, deviation, gain in zip(
                    ranges, deviations, (Q["ps"], Q["pc"]), strict=False
                )
            ]
            sums = grouper.excess(planes, grouping, phase, parts)
            totals = [total + part[0] + part[1] for total, part in zip(totals, sums, strict=True)]
            yield Frame(None, _RECOVERY_SHARE)
        pilot = planes - np.concatenate([total[:-1] / (total[-1] + 1e-12) for total in totals])

        def filtered(index: int) -> np.ndarray:
            variance = (Q["mc"] if index else Q["mu"]) * deviations[min(index, 1)] ** 2
            return wiener(planes[index], pilot[index], canvas.columns, variance)

        clean = np.stack(parallel_map(filtered, range(channels)))
        clean[0] += Q["mix"] * (pilot[0] - clean[0])
        removed = float(np.sqrt(np.square((planes - clean)[canvas.inside]).sum(axis=0).mean()))
        return mixed(self._basis.backward, clean), removed * (noise.white - noise.black)

    def _layer(self, picture: np.ndarray) -> Layer:
        black, white = self._noise.black, self._noise.white
        place = self._tile.within(self._window)
        identity = np.eye(len(picture))
        basis = Basis(identity / (white - black), identity * (white - black), black, white)
        weights = self._weights[self._canvas.inside][:, *place].copy()
        return Layer(self._tile, 0, picture[self._canvas.inside][:, *place], basis, None, weights)

    def _fade_in(self, layer: Layer) -> None:
        tile = self._tile
        ramp = (np.arange(_FEATHER, dtype=np.float32) + 0.5) / _FEATHER
        for start, strip, fade in (
            (tile.top, tile._replace(bottom=tile.top + _FEATHER), ramp[:, None]),
            (tile.left, tile._replace(right=tile.left + _FEATHER), ramp),
        ):
            if start:
                before = self._noise.to_unit(self._source.read(strip))
                values = layer.planes[:, *strip.within(tile)]
                values[...] = before + fade * (values - before)
