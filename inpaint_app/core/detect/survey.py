"""Goes through a scan level by level, and gathers its marks."""

from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from inpaint_app.core.detect.levels import Level, bands, finest_level, halved
from inpaint_app.core.detect.marks import Marks
from inpaint_app.core.detect.suspects import Surroundings, Suspects
from inpaint_app.core.steps import Steps
from solvers._threads import core_count, parallel_map

_BANDS_PER_CORE = 3  # between two reports of progress


class Surveyed(NamedTuple):
    level: Level
    roughness: np.ndarray  # of each cell
    tones: tuple[Marks, Marks]


def survey_steps(pixels: np.ndarray, level_count: int) -> Steps[list[Surveyed]]:
    surveyed: list[Surveyed] = []
    work, done = sum(0.25**number for number in range(level_count)), 0.0
    for number in range(level_count):
        yield done
        level = halved(surveyed[-1].level) if surveyed else finest_level(pixels)
        surroundings, waiting, parts = Surroundings(level), bands(level.shape[0]), []
        share, batch = 0.25**number / work / len(waiting), _BANDS_PER_CORE * core_count()
        for first in range(0, len(waiting), batch):
            yield done + share * first
            with threadpool_limits(1):
                parts += parallel_map(surroundings.judge, waiting[first : first + batch])
        done += share * len(waiting)
        suspects = Suspects.joined(parts)
        light, dark = (Marks(suspects, tone, level) for tone in (True, False))
        surveyed.append(Surveyed(level, surroundings.roughness, (light, dark)))
    return surveyed
