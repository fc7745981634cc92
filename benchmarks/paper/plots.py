"""Figures from rows of results. They are written to files, and need no display."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from benchmarks.tables import RESULTS, Row


def curves(
    name: str, rows: Sequence[Row], x: str, y: str, by: str = "method", log: bool = True
) -> None:
    figure = Figure((6, 4), layout="constrained")
    axes = figure.subplots()
    for label, group in _groups(rows, by).items():
        points = ([row[key] for row in group] for key in (x, y))
        axes.plot(*points, marker="o" if len(group) < 12 else None, label=str(label))
    axes.set(xlabel=x, ylabel=y, yscale="log" if log else "linear")
    axes.grid(alpha=0.3)
    axes.legend(title=by)
    _save(figure, name)


def maps(
    name: str,
    rows: Sequence[Row],
    x: str,
    y: str,
    value: str,
    shown: Callable[[Row], bool] = lambda _: True,
) -> None:
    """A panel per method, on one colour scale. Cells that are not `shown` stay blank."""
    groups = _groups(rows, "method")
    xs, ys = (list(_groups(rows, key)) for key in (x, y))
    values = [float(row[value]) for row in rows if shown(row)] or [1.0]
    scale = Normalize(0, 1) if value == "success" else LogNorm(min(values), 1.01 * max(values))
    figure = Figure((1.5 + 3 * len(groups), 3.2), layout="constrained")
    panels = figure.subplots(1, len(groups), squeeze=False)[0]
    for axes, (method, group) in zip(panels, groups.items(), strict=True):
        cells = np.full((len(ys), len(xs)), np.nan)
        for row in filter(shown, group):
            cells[ys.index(row[y]), xs.index(row[x])] = row[value]
        colours = "gray" if value == "success" else "viridis"
        image = axes.imshow(cells, colours, scale, origin="lower", aspect="auto")
        axes.set(title=method, xlabel=x, ylabel=y)
        axes.set_xticks(range(len(xs)), map(str, xs))
        axes.set_yticks(range(len(ys)), map(str, ys))
    figure.colorbar(image, ax=panels, label=value)
    _save(figure, name)


def sheet(name: str, pictures: Mapping[str, np.ndarray]) -> None:
    """Each grey picture, above an enlargement of its middle."""
    figure = Figure((2.6 * len(pictures), 5.6), layout="constrained")
    columns = figure.subplots(2, len(pictures), squeeze=False).T
    for column, (title, picture) in zip(columns, pictures.items(), strict=True):
        middle = picture[tuple(slice(3 * side // 8, 5 * side // 8) for side in picture.shape)]
        for axes, view in zip(column, (picture, middle), strict=True):
            axes.imshow(view, "gray", vmin=0, vmax=1)
            axes.set_axis_off()
        column[0].set_title(title)
    _save(figure, name)


def _groups(rows: Sequence[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def _save(figure: Figure, name: str) -> None:
    RESULTS.mkdir(exist_ok=True)
    figure.savefig(RESULTS / f"paper-{name}.png", dpi=130)
