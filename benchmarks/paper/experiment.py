"""An experiment is a grid of trials, each averaged over seeded runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from tqdm import tqdm

from benchmarks.tables import Row
from solvers import METHODS, Result, complete

ROBUST = ("bmfc", "l1-pf", "ciht", "hq-pf", "hq-asd")  # the paper's five, in its order


@dataclass(frozen=True)
class Plan:
    """What the user asked for."""

    quick: bool
    runs: int
    seed: int
    literal: bool
    methods: Sequence[str] | None
    pictures: Path
    ratings: Sequence[Path]

    def methods_or(self, usual: Sequence[str]) -> Sequence[str]:
        return self.methods or usual

    def options(self, method: str, **options: Any) -> dict[str, Any]:
        """The arguments of a run: the options that the method has, of those given."""
        known = {"rank", "seed", *(option.name for option in METHODS[method].options)}
        chosen = {name: value for name, value in options.items() if name in known}
        return {"method": method, "literal": self.literal, **chosen}

    def solve(self, data: Any, observed: Any, method: str, **options: Any) -> Result:
        return complete(data, observed, **self.options(method, **options))

    def average(
        self, name: str, axes: dict[str, Sequence[Any]], trial: Callable[..., dict[str, float]]
    ) -> list[Row]:
        """Call `trial(*point, seed)` at each point of the grid. All points get the same seeds."""
        rows: list[Row] = []
        points = list(product(*axes.values()))
        with tqdm(total=len(points) * self.runs, desc=name, leave=False, disable=None) as bar:
            for point in points:
                outcomes = []
                for seed in self.seeds():
                    outcomes.append(trial(*point, seed))
                    bar.update()
                means = {key: fmean(outcome[key] for outcome in outcomes) for key in outcomes[0]}
                rows.append({**dict(zip(axes, point, strict=True)), **means, "runs": self.runs})
        return rows

    def seeds(self) -> Iterator[int]:
        return iter(range(self.seed, self.seed + self.runs))


def effort(result: Result) -> dict[str, float]:
    return {"iterations": result.history[-1].iteration, "seconds": result.history[-1].seconds}
