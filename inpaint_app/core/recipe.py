"""What is done to a picture, and in what order. The window, a batch and a cluster all run this."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from inpaint_app.core.detect import DetectSettings
from inpaint_app.core.document.checking import open_doubts, places_of
from inpaint_app.core.document.detection import findings_steps
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.render import prepare_steps
from inpaint_app.core.document.running import RunInput
from inpaint_app.core.document.staging import layer_steps
from inpaint_app.core.document.stains import StainLift
from inpaint_app.core.document.state import Mode
from inpaint_app.core.imaging.morphology import grown
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.jobs.errors import InpaintError
from inpaint_app.core.jobs.steps import Steps, relay
from inpaint_app.core.operations.operation import Request
from inpaint_app.core.operations.tone import TONE
from inpaint_app.core.restoration.pipeline import DEFAULT_SOLVER, RestoreSettings
from inpaint_app.core.stages.noise import NOISE
from inpaint_app.core.stages.stage import Stage
from inpaint_app.core.stages.table import Layer, Use, stages

FIND, FILL = "Find damage", "Fill"
Act = Callable[[Document], object]


@dataclass(frozen=True)
class Recipe:
    settings: RestoreSettings | None = None  # of the fill; without them nothing is filled
    detect: DetectSettings | None = None
    grow: int = 0
    stages: Mapping[str, float] = field(default_factory=dict)  # strengths, by name
    automatic: bool = False  # whether the other stages are tried, as their rows say
    operations: Request = field(default_factory=dict)

    def with_auto_restore(self) -> Recipe:
        return replace(
            self,
            settings=replace(self.settings or RestoreSettings(), grain=True),
            detect=self.detect or DetectSettings(),
            automatic=True,
            operations={"revive": True, **self.operations},
        )


AUTO_RESTORE = Recipe().with_auto_restore()


def auto_restore_of(document: Document, *, for_others: bool = False) -> Recipe:
    """With what the user has chosen on this document. Its own stages need no naming."""
    state, recipe = document.state, Recipe(document.settings).with_auto_restore()
    tone = state.adjustments[TONE]
    if state.auto_restored and not (tone.fading is not None and state.adjustments.is_on(TONE)):
        recipe = replace(recipe, operations={})
    elif for_others:
        recipe = replace(recipe, operations={"revive-strength": round(100 * tone.strength)})
    # What was found on this sheet before the fill is not forced on others.
    strengths = {
        stage.name: use.strength * use.on
        for stage in (stages() if for_others else ())
        if (use := state.stages.get(stage.name)) and not (stage.before_fill and use.on)
    }
    return replace(recipe, stages=strengths)


class Advance(NamedTuple):
    part: str  # such as "Find damage"
    share: float  # of the whole recipe
    act: Act | None = None  # what a part has just done, to be repeated on a snapshot's document


@dataclass
class Outcome:
    filled: int = 0  # pixels
    doubts: int = 0  # places
    done: list[str] = field(default_factory=list)  # besides filling, such as "removed wear"
    notices: list[str] = field(default_factory=list)


def recipe_steps(
    document: Document, recipe: Recipe, stains: np.ndarray | None = None
) -> Generator[Advance, None, Outcome]:
    """Edits the document, with an undo step for each part. In a thread, give it a snapshot."""
    work = _Parts(document, recipe)
    if document.state.mode is Mode.EXPERIMENT and (
        stains is not None or recipe.operations or recipe.stages
    ):
        raise InpaintError("it is an experiment, which takes no stains, stages, crop or tone")
    if settings := work.recipe.settings:
        document.set_settings(settings)
        yield Advance("", 0, partial(Document.set_settings, settings=settings))
    parts = work.in_order(stains)
    for index, (name, steps) in enumerate(parts):
        yield (begun := Advance(name, index / len(parts)))
        act = yield from relay(steps, partial(_further, begun, 1 / len(parts)))
        if act:
            act(document)
            yield Advance(name, (index + 1) / len(parts), act)
    work.outcome.doubts = len(open_doubts(document))
    return work.outcome


def _further(begun: Advance, span: float, share: float) -> Advance:
    return begun._replace(share=begun.share + span * share)


class _Parts:
    """Each only reads the document, and returns what is to be done to it."""

    def __init__(self, document: Document, recipe: Recipe) -> None:
        settings, self._restoring = recipe.settings, document.state.mode is Mode.RESTORE
        # In an experiment, and for a whole-matrix solver, removing noise is the solver's own work.
        if settings and settings.denoise and settings.solver == DEFAULT_SOLVER and self._restoring:
            wanted = {NOISE.name: 1.0, **recipe.stages}
            recipe = replace(recipe, settings=replace(settings, denoise=False), stages=wanted)
        self.recipe, self.outcome, self._document = recipe, Outcome(), document

    def in_order(self, stains: np.ndarray | None) -> list[tuple[str, Steps[Act | None]]]:
        recipe, parts = self.recipe, self._stages(before_fill=True)
        if recipe.detect:
            parts.append((FIND, self._find(recipe.detect)))
        if recipe.grow:
            parts.append(("Grow mask", self._grow()))
        if recipe.settings:
            parts.append((FILL, self._fill()))
        if stains is not None and stains.any():
            parts.append(("Lift stains", self._lift(stains)))
        parts += self._stages(before_fill=False)
        if recipe.operations:
            parts.append(("Finish", self._adjust()))
        return parts

    def _use_of(self, stage: Stage) -> Use | None:
        """What the recipe names comes first, then what the user has chosen, then the row."""
        use = self._document.state.stages.get(stage.name)
        if (strength := self.recipe.stages.get(stage.name)) is not None:
            return (use or Use())._replace(on=strength > 0, strength=strength or 1.0)
        return use or (Use() if self.recipe.automatic and stage.automatic else None)

    def _stages(self, *, before_fill: bool) -> list[tuple[str, Steps[Act | None]]]:
        chosen = filter(self._use_of, stages(before_fill=before_fill) if self._restoring else ())
        return [(stage.label, self._stage(stage)) for stage in chosen]

    def _stage(self, stage: Stage) -> Steps[Act | None]:
        document, use = self._document, self._use_of(stage) or Use()
        named = stage.name in self.recipe.stages
        if use.on and use.strength:
            asked = named or stage.name in document.state.stages
            layer = yield from layer_steps(document, stage, asked=asked, anew=self.recipe.automatic)
            if layer.pixels is not layer.basis:
                self.outcome.done += [f"removed {stage.name}"] * (named or self.recipe.automatic)
            elif named:
                self.outcome.notices.append(f"found no {stage.name} to remove")
            elif not asked:
                return None
            use = use._replace(layer=layer)
        return partial(Document.set_stage, stage=stage, use=use, step=stage.label)

    def _find(self, settings: DetectSettings) -> Steps[Act]:
        yield from relay(prepare_steps(self._document, with_stages=False), lambda _: 0.0)
        findings = yield from findings_steps(self._document)
        self.outcome.notices += findings.notices
        damage = findings.propose(settings)
        if self.recipe.automatic:  # or Revive would bring out the colour that leaked from them
            from inpaint_app.core.finishing.fringes import with_fringes  # loads SciPy

            damage = with_fringes(self._document.for_repair(self._document.source).whole(), damage)
        doubts = places_of(findings.analysis.doubtful(settings) > damage)
        return partial(Document.set_found, damage=damage, doubts=doubts, auto=self.recipe.automatic)

    def _grow(self) -> Steps[Act]:
        yield 0
        mask = grown(self._document.mask, self.recipe.grow)
        return partial(Document.mark, mask=mask, step="Grow mask")

    def _fill(self) -> Steps[Act | None]:
        yield from relay(prepare_steps(self._document, with_stages=False), lambda _: 0.0)
        run = RunInput.of(self._document)
        if not run.has_work:
            return None
        # With no stage between them, one solve gives both the fill and the noise's layer.
        used = [stage for stage in stages() if (use := self._use_of(stage)) and use.on]
        joint = self._restoring and used == [NOISE] and run.settings.solver == DEFAULT_SOLVER
        solved = replace(run, settings=replace(run.settings, denoise=True)) if joint else run
        last = yield from relay(solved.steps(previews=False), lambda each: each.step.progress)
        assert last  # there was work
        self.outcome.notices += map(str, last.result.warnings)
        self.outcome.filled = int(np.count_nonzero(run.missing))
        self.outcome.done += ["removed noise"] * run.settings.denoise
        result = run.result(run.compacted(last.image))
        if not joint:
            return partial(Document.set_result, result=result)
        layer = Layer(result.pixels, TiledImage(last.pixels), None, NOISE.tuning(run.settings))
        use = (self._use_of(NOISE) or Use())._replace(layer=layer)
        return lambda document: document.set_stage(NOISE, use, document.set_result(result))

    def _lift(self, stains: np.ndarray) -> Steps[Act]:
        lift = StainLift(self._document, Region.of(stains))
        lifted = yield from lift.steps()
        self.outcome.done.append("lifted stains")
        return lambda _: lift.apply(lifted)

    def _adjust(self) -> Steps[Act]:
        yield 0
        document, request = self._document, self.recipe.operations
        former, dpi = document.state.adjustments, document.picture.metadata.dpi
        adjusted, notices = former.as_requested(
            request, document.staged.whole(), document.mask, dpi
        )
        self.outcome.notices += notices
        self.outcome.done += ["adjusted"] * (adjusted != former)
        step = "Revive" if set(request) == {"revive"} else "Adjust"
        return lambda edited: edited.set_adjustments(
            edited.state.adjustments.with_changes(former, adjusted), step
        )
