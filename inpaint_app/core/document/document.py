"""Everything that the user has made of one picture, and every step that changes it."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from inpaint_app.core.damage.noise import NoiseSettings
from inpaint_app.core.document.change import Change
from inpaint_app.core.document.composite import Composite
from inpaint_app.core.document.degradation import Degradation, following_noise
from inpaint_app.core.document.history import Edit, Flip, History
from inpaint_app.core.document.opacity import Opacity
from inpaint_app.core.document.staged import Staged
from inpaint_app.core.document.state import Mode, Restoration, State
from inpaint_app.core.files import WRITE_SUFFIXES, Picture, usual_opacity, working_picture
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_app.core.operations.table import Adjustments
from inpaint_app.core.restoration.pipeline import RestoreSettings
from inpaint_app.core.stages.stage import Stage
from inpaint_app.core.stages.table import Layer, Use, Uses, stages
from inpaint_base.box import Box

Mask = np.ndarray | Region
Step = Edit | str  # a step to add to, such as that of a drag, or the label of a new one


class Document:
    """The original, its retouching and its adjustments.

    Only `mask` changes in place, so a thread may read `state` while editing goes on. Each editing
    method records a step and tells `listener` what changed.
    """

    def __init__(
        self, picture: Picture, name: str = "picture", picture_path: Path | None = None
    ) -> None:
        self.picture = picture  # as its file held it
        self.working = working_picture(picture)  # as it is shown and retouched
        self._usual_opacity = 0.0 if picture.alpha is None else usual_opacity(picture.alpha)
        self.name, self.picture_path = name, picture_path
        self.project_path: Path | None = None
        suffix = picture_path.suffix if picture_path else ""
        self.export_suffix = suffix if suffix.lower() in WRITE_SUFFIXES else ".png"
        self.original = TiledImage(self.working.pixels)
        self.shape: tuple[int, int] = self.original.shape[0], self.original.shape[1]
        self.mask = np.zeros(self.shape, bool)
        self._nowhere = nowhere = TiledImage.empty_mask(self.shape)
        self.state = State(self.original, self.original, nowhere, nowhere, nowhere)
        self.settings = RestoreSettings(grain=True)
        self._other_settings: RestoreSettings | None = None  # of the mode that is not active
        self.blanks_holes = True  # a project of format 1 exports none, until it is edited
        self.history = History()
        self.listener: Callable[[Change], object] = _ignore
        self._degradation: Degradation | None = None

    @property
    def degradation(self) -> Degradation | None:
        """Of an experiment. It keeps its former noise until `set_degradation` brings the new."""
        state, held = self.state, self._degradation
        if state.mode is not Mode.EXPERIMENT:
            held = None
        elif not held or held.clean is not state.kept or held.noise.alters > state.noise.alters:
            held = Degradation.without_noise(state.kept)
        self._degradation = held
        return held

    @property
    def awaits_noise(self) -> bool:
        held = self.degradation
        return held is not None and self.state.noise.alters and held.noise != self.state.noise

    @property
    def source(self) -> TiledImage:
        """What a solver is given: the kept picture, with its noise in an experiment."""
        return held.noisy if (held := self.degradation) else self.state.kept

    @property
    def retouched(self) -> Composite:
        return Composite(self.source, self.state.result, self.mask)

    @property
    def staged(self) -> Staged:
        """The retouched picture with its stages: what the operations are given."""
        return Staged(self.retouched, self.state, stages())

    def for_repair(self, picture: Composite | TiledImage) -> Staged:
        """With the stages before the fill. Repairs are made from this, and take no such stage."""
        return Staged(picture, self.state, stages(before_fill=True))

    @property
    def opacity(self) -> Opacity | None:
        if self.picture.alpha is None:
            return None
        alpha = TiledImage(self.picture.alpha)
        return Opacity(alpha, self._usual_opacity, self.state.kept_fills, self.retouched)

    @property
    def last_pass(self) -> TiledImage:
        """The picture before the result, or else before what was last kept or painted."""
        return self.source if self.state.result else self.state.previous

    @property
    def run_settings(self) -> RestoreSettings:
        """Grain is an error to PSNR, so an experiment goes without it."""
        measuring = self.state.mode is Mode.EXPERIMENT
        return replace(self.settings, grain=False) if measuring else self.settings

    def beside(self, ending: str) -> Path:
        """A name for a file made from this one: in its folder, or relative if it has none."""
        origin = self.project_path or self.picture_path
        return (origin.parent if origin else Path()) / f"{self.name}{ending}"

    def snapshot(self) -> Document:
        """A copy without history that later edits do not reach."""
        twin = copy.copy(self)
        twin.mask, twin.history, twin.listener = self.mask.copy(), History(), _ignore
        return twin

    def set_settings(self, settings: RestoreSettings) -> None:
        """They only say how the next run is made, so they are no step."""
        if settings != self.settings:
            self.settings = settings
            self.listener(Change(settings=True))

    def set_infrared(self, infrared: np.ndarray) -> None:
        """It belongs to the original and changes no pixel, so it is no step."""
        self.picture = replace(self.picture, infrared=infrared)
        self.listener(Change(source=True))

    def set_degradation(self, degradation: Degradation) -> None:
        self._degradation = degradation
        self.listener(Change(pixels=(Box.whole(self.shape),), source=True))

    def mark(self, mask: Mask, step: Step, *, erase: bool = False) -> Edit:
        box, pixels = Region.of(mask).clipped(self.shape)
        marked = self.mask[box.slices]
        if erase:
            return self._commit(step, flipped=Region(box, pixels & marked))
        state = self._with_planes(self.state, Region(box, pixels), spared=False, bare=False)
        changed = None if state is self.state else state
        return self._commit(step, changed, Region(box, pixels > marked))

    def spare(self, mask: Mask, step: Step) -> Edit:
        """Unmark it, and keep Auto restore off it from now on."""
        region = Region.of(mask).clipped(self.shape)
        state = self._with_planes(self.state, region, spared=True)
        if state is self.state or state.mode is not Mode.RESTORE:
            return self.mark(region, step, erase=True)
        marked = region.pixels & self.mask[region.box.slices]
        return self._commit(step, state, Region(region.box, marked))

    def set_found(self, damage: np.ndarray, doubts: tuple[Region, ...], *, auto: bool) -> None:
        """Mark what a recipe has found, apart from what the user has spared."""
        state = replace(self.state, doubts=doubts, auto_restored=auto or self.state.auto_restored)
        new = (damage > self.mask) > np.asarray(state.spared)
        self._commit("Find damage", state, Region.of(new))

    def amend(self, edit: Edit | None, mask: Mask, label: str, *, erase: bool = False) -> Edit:
        """Mark this in place of what `edit` marked, if that is still the latest step."""
        self.retract(edit)
        return self.mark(mask, label, erase=erase)

    def replace_mask(self, mask: np.ndarray, step: Step) -> Edit:
        return self._commit(step, flipped=Region.of(mask ^ self.mask))

    def set_mode(self, mode: Mode, step: Step | None = None) -> None:
        """Each mode keeps its own result and its own solver."""
        if mode is not self.state.mode:
            self._commit(step or f"Switch to {mode}", replace(self.state, mode=mode))

    def set_noise(self, noise: NoiseSettings, step: Step | None = None) -> None:
        state, names = self.state, (field.name for field in fields(noise))
        if changed := [
            name for name in names if getattr(noise, name) != getattr(state.noise, name)
        ]:
            noisy = replace(state, noise=noise, results=state.results_without(Mode.EXPERIMENT))
            self._commit(step or self.step_of("Noise", changed), noisy)

    def set_adjustments(self, adjustments: Adjustments, step: Step) -> None:
        if adjustments != self.state.adjustments:
            adjustments.placement(self.shape)  # refuses a crop that lies outside
            self._commit(step, replace(self.state, adjustments=adjustments))

    def set_stage(self, stage: Stage, use: Use, step: Step) -> None:
        if use != self.state.stages.get(stage.name):
            self._commit(step, replace(self.state, stages=self._stages_with(stage, use)))

    def set_layer(self, stage: Stage, layer: Layer) -> None:
        """It follows from the latest step, and so joins that."""
        if use := (former := self.state).stages.get(stage.name):
            self.state = replace(former, stages=self._stages_with(stage, use._replace(layer=layer)))
            if edit := self.history.next_undo:
                edit.state = edit.state or former
                self.history.charge(edit, self.state.bytes_apart_from(former))
            self.listener(Change.between(former, self.state, None)._replace(history=False))

    def set_result(self, result: Restoration) -> Edit:
        results = {**self.state.results, self.state.mode: result}
        return self._commit("Run", replace(self.state, results=results))

    def keep(self) -> None:
        """Make the result the picture that the next pass starts from, and unmark its fills."""
        state, retouched = self.state, self.retouched
        if state.result and state.mode is Mode.RESTORE:
            fills = Region.of(retouched.all_fills())
            kept = replace(state, kept=retouched.flattened(), previous=state.kept, results={})
            self._commit("Keep result", self._with_planes(kept, fills, kept_fills=True), fills)

    def paint(
        self,
        step: Step,
        touched: Region,
        values: np.ndarray,
        *,
        covered: np.ndarray | None = None,
        original: bool = False,
    ) -> Edit:
        """Set pixels of the retouched picture for good. The rest of a result stays unkept.

        `values` and `covered` fill the box of `touched`. What is `covered` has been replaced, by a
        repair or by the `original`, and so is unmarked, like the fills that were painted over.
        """
        edit, state, box = self._edit(step), self.state, touched.box
        if state.mode is not Mode.RESTORE or not touched.pixels.any():
            return edit
        fills = touched.pixels & self.retouched.fills(box)
        covered = np.zeros(box.shape, bool) if covered is None else covered
        results: dict[Mode, Restoration] = {}
        if result := state.result:
            pixels, filled = result.pixels.written(touched, values), result.filled
            filled = filled.written(Region(box, touched.pixels & filled.read(box)), False)
            results[state.mode] = replace(result, pixels=pixels, filled=filled)
        previous = (edit.state or state).kept
        state = replace(state, kept=state.kept.written(touched, values), results=results)
        state = replace(state, previous=previous)
        state = self._with_planes(state, Region(box, fills), kept_fills=True)
        state = self._with_planes(
            state, Region(box, covered), kept_fills=not original, spared=original, bare=original
        )
        return self._commit(edit, state, Region(box, fills | covered & self.mask[box.slices]))

    def revert(self) -> None:
        """Bring the original's pixels back everywhere, and unmark them. Adjustments stay."""
        state, nowhere = self.state, self._nowhere
        has_work = (
            state.results or state.stages or state.auto_restored or state.spared is not nowhere
        )
        if state.kept is self.original and not has_work and not self.mask.any():
            return
        plain = replace(
            state, kept=self.original, results={}, stages={}, doubts=(), auto_restored=False
        )
        plain = replace(plain, kept_fills=nowhere, spared=nowhere, bare=nowhere)
        self._commit("Start over", replace(plain, previous=state.kept), Region.of(self.mask.copy()))

    def step_of(self, label: str, control: object) -> Edit:
        """The latest step if the same control made it, as in a slider's drag; or else a new one."""
        latest = self.history.next_undo
        if (
            latest
            and not self.history.next_redo
            and (latest.label, latest.control) == (label, control)
        ):
            return latest
        return Edit(label, control)

    def is_latest(self, edit: Edit | None) -> bool:
        return edit is not None and edit is self.history.next_undo

    def undo(self) -> None:
        if self.history.next_undo:
            self._swap(self.history.step_back())

    def redo(self) -> None:
        if self.history.next_redo:
            self._swap(self.history.step_forward())

    def retract(self, edit: Edit | None) -> None:
        """Take `edit` back without a trace, if it is the latest step."""
        if edit and self.is_latest(edit):
            self.history.forget_latest()
            self._swap(edit)

    def _with_planes(self, state: State, region: Region, **values: bool) -> State:
        """With these of its masks set or cleared in a region. It is `state` if none changes."""
        for name, value in values.items():
            plane, box = getattr(state, name), region.box
            if plane is not self._nowhere:
                flipped = Region(box, region.pixels & (plane.read(box) != value))
            elif value:
                flipped = region
            else:
                continue
            if flipped.pixels.any():
                state = replace(state, **{name: plane.written(flipped, value)})
        return state

    def _stages_with(self, stage: Stage, use: Use) -> Uses:
        """A stage's first layer outdates those after it, which may have taken the same things."""
        uses = dict(self.state.stages)
        is_first = use.layer and not uses.get(stage.name, Use()).layer
        if use.layer and is_first and use.layer.pixels is not use.layer.basis:
            for name in uses.keys() - {each.name for each in stages(before=stage)}:
                uses[name] = uses[name]._replace(layer=None)
        return {**uses, stage.name: use}

    def _edit(self, step: Step) -> Edit:
        """A step that was undone or built upon in the meantime goes on as a new one."""
        if isinstance(step, str):
            return Edit(step)
        is_new = not step.flips and step.state is None
        return step if is_new or self.history.can_extend(step) else Edit(step.label, step.control)

    def _commit(
        self, step: Step, state: State | None = None, flipped: Region | None = None
    ) -> Edit:
        edit, box = self._edit(step), None
        if flipped and flipped.pixels.any():
            box = flipped.box
            self.mask[box.slices] ^= flipped.pixels
            edit.flips.append(Flip.of(*flipped))
            self.history.record(edit, edit.flips[-1].bits.nbytes)
        if state:
            edit.state = edit.state or self.state
            held = state.bytes_apart_from(edit.state) + sum(flip.bits.nbytes for flip in edit.flips)
            self.history.record(edit, held - edit.nbytes)
        if state or box:
            self._enter(state or self.state, box)
        return edit

    def _swap(self, edit: Edit) -> None:
        touched = None
        for flip in edit.flips:
            flip.apply(self.mask)
            touched = flip.box.union(touched)
        state, edit.state = edit.state or self.state, edit.state and self.state
        self._enter(state, touched)

    def _enter(self, state: State, flipped: Box | None) -> None:
        former, settings, self.state = self.state, self.settings, state
        self.blanks_holes = True
        self.settings = following_noise(settings, former.active_noise, state.active_noise)
        if state.mode is not former.mode:  # an experiment's solver would ruin a real photo
            first = self.settings if state.mode is Mode.EXPERIMENT else RestoreSettings()
            other, self._other_settings = self._other_settings or first, settings
            self.settings = replace(other, quality=settings.quality, grain=settings.grain)
        change = Change.between(former, state, flipped)
        self.listener(change._replace(settings=self.settings != settings))


def _ignore(_: Change) -> None:
    pass
