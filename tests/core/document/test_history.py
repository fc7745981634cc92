import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from inpaint_app.core.damage.noise import NoiseSettings
from inpaint_app.core.document.document import Document
from inpaint_app.core.document.history import Edit, History
from inpaint_app.core.document.running import RunInput
from inpaint_app.core.document.state import Mode
from inpaint_app.core.files import Picture
from inpaint_app.core.imaging.region import Region
from inpaint_app.core.imaging.tiled import TiledImage
from inpaint_base.box import Box

SHAPE = (150, 203)


def blank(shape=SHAPE):
    return Document(Picture(np.zeros((*shape, 3), np.uint16)))


def state(document):
    return document.mask.tobytes(), np.asarray(document.source).tobytes(), document.state.noise


def change(document, edit, kind, rng):
    top, left = rng.integers(-20, SHAPE).tolist()
    box = Box(top, left, top + int(rng.integers(1, 140)), left + int(rng.integers(1, 140)))
    region = Region(box, rng.random(box.shape) < 0.6)
    if kind in ("mark", "erase"):
        document.mark(region, edit, erase=kind == "erase")
    elif kind == "replace":
        document.replace_mask(rng.random(SHAPE) < 0.3, edit)
    elif kind == "noise":
        document.set_noise(NoiseSettings(gaussian=rng.random()), edit)
    else:
        region = region.clipped(SHAPE)
        values = np.full((*region.box.shape, 3), rng.integers(65536), np.uint16)
        document.paint(edit, region, values, covered=region.pixels)


changes = st.lists(st.sampled_from(["mark", "erase", "replace", "noise", "paint"]), max_size=3)
steps = st.lists(changes | st.sampled_from(["undo", "redo"]), min_size=4, max_size=25)


@given(steps, st.integers(0, 2**16))
def test_any_sequence_of_edits_undoes_and_redoes_exactly(steps, seed):
    document, rng = blank(), np.random.default_rng(seed)
    states, now = [state(document)], 0
    for step in [*steps, *["undo"] * len(steps), *["redo"] * len(steps)]:
        if step == "undo":
            document.undo()
            now = max(now - 1, 0)
        elif step == "redo":
            document.redo()
            now = min(now + 1, len(states) - 1)
        else:
            edit = Edit("several changes")
            for kind in step:
                change(document, edit, kind, rng)
            if document.history.next_undo is edit:
                now += 1
                states[now:] = [state(document)]
        assert state(document) == states[now]
    assert not document.picture.pixels.any()


def test_a_step_costs_what_it_changed_and_not_the_picture():
    document = blank((2000, 2000))
    speck = Region.filled(Box(900, 900, 920, 920))
    document.mark(speck, "mark")
    assert document.history.nbytes <= 20 * 3
    given, repaired = RunInput.of(document), document.picture.pixels.copy()
    repaired[speck.box.slices] = 9
    document.set_result(given.result(given.compacted(TiledImage(repaired))))
    document.keep()
    assert np.array_equal(document.source, repaired)
    assert document.history.nbytes < repaired.nbytes / 40


def test_every_run_is_a_step_and_a_change_of_mode_loses_none():
    document = blank()
    document.mark(Region.filled(Box(0, 0, 9, 9)), "mark")
    given = RunInput.of(document)
    first, second = (given.result(TiledImage(document.picture.pixels + n)) for n in (1, 2))
    document.set_result(first)
    document.set_result(second)
    document.set_mode(Mode.EXPERIMENT)
    assert document.state.result is None
    document.set_mode(Mode.RESTORE)
    seen = [document.state.result]
    for move in [document.undo] * 4 + [document.redo] * 2:
        move()
        seen.append(document.state.result)
    assert seen == [second, None, second, first, None, first, second]


def test_the_oldest_steps_give_way_to_the_budget():
    document = blank()
    document.history = History(budget=250)
    for row in range(0, 100, 10):
        document.mark(Region.filled(Box(row, 0, row + 10, 64)), "80 bytes")
    assert document.history.nbytes == 240
    for _ in range(10):
        document.undo()
    assert Box.around(document.mask) == Box(0, 0, 70, 64)


def test_an_edit_that_changes_nothing_is_no_step():
    document = blank()
    document.mark(Region.filled(Box(0, 0, 9, 9)), "erase", erase=True)
    document.mark(Region.filled(Box(-9, -9, -1, -1)), "outside")
    assert document.history.next_undo is None
