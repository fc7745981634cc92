import numpy as np

from inpaint_app.core.spare import Spare


def test_each_copy_is_equal_and_its_own_whatever_was_reserved():
    large = np.random.default_rng(0).integers(0, 255, (4200, 4000), np.uint8)
    spare = Spare()
    spare.reserve(large)
    spare.reserve(large)
    copies = [spare.copy_of(large), spare.copy_of(large)]
    spare.reserve(large.T)
    copies.append(spare.copy_of(large))
    for index, copy in enumerate(copies):
        assert np.array_equal(copy, large)
        assert not any(np.shares_memory(copy, other) for other in [large, *copies[:index]])
