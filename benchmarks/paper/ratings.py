"""Table II, and figures 13 and 14: ratings, clean and corrupted."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from scipy import sparse

from benchmarks.paper import plots
from benchmarks.paper.experiment import ROBUST, Plan, effort
from benchmarks.paper.ratings_file import Ratings, read_ratings
from benchmarks.tables import Row

SPLITS = 5


def split_numbers(ratings: Ratings, seed: int) -> np.ndarray:
    """The split in which each rating is tested.

    MovieLens-100K's published splits are the fifths of its file. Other files are often sorted, so
    they are shuffled.
    """
    fifths = np.arange(len(ratings.values)) * SPLITS // len(ratings.values)
    is_100k = ratings.shape == (943, 1682) and len(fifths) == 100_000
    is_shuffled = all(np.mean(np.diff(ids) == 0) < 0.1 for ids in (ratings.users, ratings.items))
    return fifths if is_100k and is_shuffled else np.random.default_rng(seed).permutation(fifths)


def corrupted(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A tenth of the lowest ratings become the highest, and a tenth of the highest the lowest."""
    low, high = values.min(), values.max()
    hit = ((values == low) | (values == high)) & (rng.random(len(values)) < 0.1)
    return np.where(hit, low + high - values, values)


def table_two(plan: Plan) -> list[Row]:
    return _compare(plan, "Table II", (2,))


def ranks(plan: Plan) -> list[Row]:
    rows = _compare(plan, "ranks", (1, 5) if plan.quick else (1, 2, 3, 4, 5))
    for figure, noise in (("figure-13-ranks", "no"), ("figure-14-ranks-corrupted", "yes")):
        first_file = [r for r in rows if r["corrupted"] == noise and r["file"] == rows[0]["file"]]
        plots.curves(figure, first_file, "rank", "RMSE", log=False)
    return rows


def _compare(plan: Plan, name: str, rank_values: Sequence[int]) -> list[Row]:
    files = {f"{path.parent.name}/{path.name}": read_ratings(path) for path in plan.ratings}

    def trial(file: str, noise: str, method: str, rank: int, seed: int) -> dict[str, float]:
        ratings, outcomes = files[file], []
        numbers, rng = split_numbers(ratings, seed), np.random.default_rng(seed)
        for split in range(1 if plan.quick else SPLITS):
            test = numbers == split
            known = ratings.values[~test]
            known = corrupted(known, rng) if noise == "yes" else known
            places = (ratings.users[~test], ratings.items[~test])
            data = sparse.coo_array((known, places), ratings.shape)
            # The paper takes one least-squares step on ratings.
            switch = 1e4 if plan.literal else None
            result = plan.solve(data, None, method, rank=rank, seed=seed, switch_tolerance=switch)
            errors = result.predict(ratings.users[test], ratings.items[test]) - ratings.values[test]
            outcomes.append({"RMSE": float(np.sqrt(np.mean(errors**2))), **effort(result)})
        return {key: fmean(outcome[key] for outcome in outcomes) for key in outcomes[0]}

    methods = plan.methods_or(("pf", *ROBUST))
    axes = {"file": list(files), "corrupted": ("no", "yes"), "method": methods, "rank": rank_values}
    return plan.average(name, axes, trial)
