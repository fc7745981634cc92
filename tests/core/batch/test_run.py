import gc
import tracemalloc

import numpy as np
from PIL import Image

from inpaint_app.core.batch import Advance, Existing, Job, Places, Report, plan_batch, run_batch
from inpaint_app.core.recipe import Recipe
from inpaint_app.core.restoration.pipeline import RestoreSettings
from tests.core.batch.archive import make_archive, names_in

RECIPE = Job(Recipe(RestoreSettings()))


def test_cancelling_inside_a_file_keeps_only_the_finished_ones(tmp_path):
    photos, masks, output = make_archive(tmp_path, 3)
    events = run_batch(plan_batch(Places([photos], output, masks)).tasks, RECIPE, Existing.REFUSE)
    next(e for e in events if isinstance(e, Advance) and e.share and e.task.source.stem == "1")
    events.close()
    assert names_in(output) == ["0.png"]


def test_small_files_side_by_side_give_what_each_gives_alone(tmp_path):
    photos, masks, output = make_archive(tmp_path, 5)
    (photos / "2.png").write_bytes((photos / "2.png").read_bytes()[:60])
    job = Job(Recipe().with_auto_restore())

    def reports(tasks):
        return [each for each in run_batch(tasks, job, Existing.REFUSE) if isinstance(each, Report)]

    together = reports(plan_batch(Places([photos], output, masks)).tasks)
    for task in plan_batch(Places([photos], tmp_path / "alone", masks)).tasks:
        reports([task])
    assert [(each.source.stem, bool(each.error)) for each in together] == [
        (str(number), number == 2) for number in range(5)
    ]
    for name in ("0.png", "1.png", "3.png", "4.png"):
        assert (output / name).read_bytes() == (tmp_path / "alone" / name).read_bytes()


def test_memory_does_not_grow_with_the_number_of_files(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (256, 256, 3), np.uint8)
    for index in range(12):
        Image.fromarray(pixels).save(tmp_path / f"{index}.bmp")
    Image.fromarray(np.pad([[True]], (100, 155))).save(mask := tmp_path / "mask.png")
    tasks = plan_batch(Places([tmp_path], tmp_path / "out", mask)).tasks
    list(run_batch(tasks[:1], RECIPE, Existing.REFUSE))  # loads the kernels, untraced
    events = run_batch(tasks, RECIPE, Existing.OVERWRITE)
    gc.disable()  # a picture must be freed at once, not at some later collection
    tracemalloc.start()
    try:
        held = [tracemalloc.get_traced_memory()[0] for each in events if isinstance(each, Report)]
    finally:
        tracemalloc.stop()
        gc.enable()
    assert held[11] - held[1] < pixels.nbytes
