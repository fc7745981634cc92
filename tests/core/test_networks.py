import numpy as np
import pytest

from inpaint_app.core.jobs.steps import finish
from inpaint_app.core.networks import runner
from inpaint_app.core.networks.exposure import Exposure
from inpaint_app.core.networks.table import NETWORKS, SEGMENTER, WEIGHTS


@pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)
def test_each_row_describes_its_weights(network):
    outputs = runner.run(network, np.zeros((network.inputs, 5, 21)))
    assert outputs.shape == (network.outputs, 5, 21)
    assert np.isfinite(outputs).all()


def test_the_weights_are_small_and_all_in_use():
    assert set(WEIGHTS.iterdir()) == {network.path for network in NETWORKS.values()}
    assert sum(path.stat().st_size for path in WEIGHTS.iterdir()) < 10e6


def test_tiles_leave_no_seam(monkeypatch):
    planes = np.zeros((4, 100, 190), np.float32)
    planes[:3] = np.random.default_rng(0).normal(0.4, 0.01, (100, 190))
    planes[:3, 40:42] = 1
    monkeypatch.setattr(runner, "_TILE", 64)
    tiled = finish(runner.tiled_steps(SEGMENTER, (100, 190), lambda box: planes[:, *box.slices]))
    whole = runner.run(SEGMENTER, planes)
    assert (whole[0, 40:42] > 0).mean() > 0.9
    assert np.mean((tiled[0] > 0) != (whole[0] > 0)) < 0.002


def test_an_exposure_can_be_undone():
    sepia = np.linspace(0.2, 0.7, 400, dtype=np.float32).reshape(20, 20, 1) ** (0.8, 1, 1.3)
    exposure = Exposure.of(sepia := sepia.astype(np.float32))
    undone = exposure.undone(exposure.tones_at(sepia, (20, 20)))
    assert np.allclose(np.moveaxis(undone, 0, 2), sepia, atol=1e-4)
