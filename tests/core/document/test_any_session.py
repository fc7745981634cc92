"""Random sessions on a document, checked against a plain model of its history."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from inpaint_app.core.damage.noise import NoiseSettings
from inpaint_app.core.document.checking import fill_at, nearest_fill, take_back
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.healing import StrokeFill
from inpaint_app.core.document.render import render
from inpaint_app.core.document.running import RunInput
from inpaint_app.core.document.state import Mode
from inpaint_app.core.files import Picture
from inpaint_app.core.finishing.tone import Tone
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.jobs.steps import finish
from inpaint_app.core.operations.geometry import GEOMETRY
from inpaint_app.core.operations.tone import TONE
from inpaint_app.core.project import read_project, write_project
from inpaint_app.core.restoration.pipeline import RestoreSettings
from inpaint_app.core.stages.table import Use
from inpaint_base.box import Box
from tests.core.stages.toys import TOYS, toy_stages  # noqa: F401

pytestmark = pytest.mark.usefixtures("toy_stages")

SHAPE = 24, 140  # two tiles wide
WHOLE = Box.whole(SHAPE)
ORIGINAL = np.random.default_rng(0).integers(65536, size=(*SHAPE, 3), dtype=np.uint16)
QUICK = RestoreSettings("asd", rank=1, options={"max_iterations": 2})

# They crowd around the seam between the tiles, so that strokes often overlap.
strokes = st.builds(
    lambda top, left, size: Region.filled(Box(top, left, top + size, left + size)).clipped(SHAPE),
    st.integers(-2, 10),
    st.integers(112, 132),
    st.integers(4, 11),
)


class AnySession(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.document = Document(Picture(ORIGINAL.copy(), ORIGINAL[..., 0].copy()))
        self.document.set_settings(QUICK)
        self.for_good = np.zeros(SHAPE, bool)  # what has been kept, healed or painted
        self.past, self.now, self.latest = [self.appearance()], 0, None
        self.changed = []
        self.document.listener = lambda change: self.changed.extend(change.pixels)
        self.screen = ORIGINAL.copy()

    def appearance(self):
        document = self.document
        pixels = render(document).pixels
        return pixels.shape, pixels.tobytes(), document.mask.tobytes(), self.for_good.copy()

    def note_step(self):
        if self.document.history.next_undo is not self.latest:
            self.now += 1
        elif self.document.history.next_redo:
            return
        self.past[self.now :] = [self.appearance()]
        self.latest = self.document.history.next_undo

    def travel(self, steps):
        self.now += steps
        self.for_good, self.latest = self.past[self.now][-1].copy(), self.document.history.next_undo

    def is_restoring(self):
        return self.document.state.mode is Mode.RESTORE

    @rule(stroke=strokes, erase=st.booleans())
    def stroke(self, stroke, erase):
        (self.document.spare if erase else self.document.mark)(stroke, "Stroke")
        self.note_step()

    @precondition(is_restoring)
    @rule(stage=st.sampled_from(TOYS), on=st.booleans(), strength=st.sampled_from([0.4, 1, 1.5]))
    def set_stage(self, stage, on, strength):
        use = self.document.state.stages.get(stage.name, Use())
        self.document.set_stage(stage, use._replace(on=on, strength=strength), "Stage")
        self.note_step()
        if on and use.layer:
            assert self.document.state.stages[stage.name].layer.learned == use.layer.learned

    @precondition(lambda self: self.is_restoring() and nearest_fill(self.document, WHOLE))
    @rule()
    def take_a_fill_back(self):
        place = nearest_fill(self.document, WHOLE)
        take_back(self.document, fill_at(self.document, *place))
        assert np.array_equal(self.document.retouched.read(WHOLE)[place], ORIGINAL[place])
        self.note_step()

    @rule(stroke=strokes)
    def mark_and_run(self, stroke):
        self.stroke(stroke, False)
        given = RunInput.of(self.document)
        *_, last = given.steps(previews=False)
        self.document.set_result(given.result(given.compacted(last.image)))
        solved = given.missing if given.staged else np.s_[:]
        assert np.array_equal(self.document.retouched.read(WHOLE)[solved], last.pixels[solved])
        self.note_step()

    @precondition(lambda self: self.is_restoring() and self.document.state.result)
    @rule()
    def keep(self):
        before = render(self.document).pixels
        self.for_good |= self.document.retouched.fills(WHOLE)
        self.document.keep()
        assert np.array_equal(render(self.document).pixels, before)
        self.note_step()

    @precondition(is_restoring)
    @rule(stroke=strokes)
    def heal(self, stroke):
        edit = self.document.mark(stroke, "Stroke")
        fill = StrokeFill(self.document, stroke)
        assert fill.apply(finish(fill.steps()), edit)
        assert not self.document.mask[stroke.box.slices].any()
        self.for_good[stroke.box.slices] = True
        self.note_step()

    @precondition(is_restoring)
    @rule(stroke=strokes)
    def paint_the_original_back(self, stroke):
        values = ORIGINAL[stroke.box.slices]
        self.document.paint("Restore", stroke, values, covered=stroke.pixels, original=True)
        self.for_good[stroke.box.slices] = False
        self.note_step()
        assert np.array_equal(self.document.staged.read(stroke.box), values)

    @rule()
    def switch_mode(self):
        self.document.set_mode(Mode.EXPERIMENT if self.is_restoring() else Mode.RESTORE)
        self.note_step()

    @precondition(lambda self: not self.is_restoring())
    @rule(level=st.sampled_from([0, 0.1]))
    def add_noise(self, level):
        self.document.set_noise(NoiseSettings(gaussian=level), "Noise")
        self.note_step()

    @rule(degrees=st.sampled_from([90, 2]), black=st.sampled_from([0, 0.1]))
    def adjust(self, degrees, black):
        former = self.document.state.adjustments
        turned = former.with_parameters(GEOMETRY, former[GEOMETRY].rotated(degrees, SHAPE))
        self.document.set_adjustments(turned.with_parameters(TONE, Tone(black=black)), "Adjust")
        self.note_step()

    @precondition(lambda self: self.now > 0)
    @rule()
    def undo(self):
        self.document.undo()
        self.travel(-1)

    @precondition(lambda self: self.now + 1 < len(self.past))
    @rule()
    def redo(self):
        self.document.redo()
        self.travel(1)

    @invariant()
    def it_looks_as_it_did_at_this_step(self):
        assert self.appearance()[:3] == self.past[self.now][:3]

    @invariant()
    def it_reopens_as_it_is(self):
        with tempfile.TemporaryDirectory() as folder:
            finish(write_project(self.document, Path(folder, "a.inpaint"), compress=False))
            reopened = read_project(Path(folder, "a.inpaint"))
        ours, theirs = render(self.document), render(reopened)
        assert np.array_equal(ours.samples(), theirs.samples())
        assert np.array_equal(reopened.mask, self.document.mask)

    @invariant()
    def only_what_is_marked_or_was_kept_differs(self):
        document = self.document
        if not document.state.active_noise.is_noisy:
            differs = (np.asarray(document.retouched.flattened()) != ORIGINAL).any(axis=2)
            assert not (differs & ~document.mask & ~self.for_good).any()

    @invariant()
    def a_view_that_redraws_what_it_is_told_stays_right(self):
        render(self.document)  # draws the noise, and renews the stages
        for box in self.changed:
            self.screen[box.slices] = self.document.staged.read(box)
        self.changed.clear()
        assert np.array_equal(self.screen, self.document.staged.whole())

    def teardown(self):
        for _ in self.past:
            self.document.undo()
        assert np.array_equal(render(self.document).pixels, ORIGINAL)
        assert not self.document.mask.any()
        for _ in self.past:
            self.document.redo()
        assert self.appearance()[:3] == self.past[-1][:3]


TestAnySession = AnySession.TestCase
TestAnySession.settings = settings(max_examples=12, stateful_step_count=25)
