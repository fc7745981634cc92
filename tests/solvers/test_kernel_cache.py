import os
import subprocess
import sys
from pathlib import Path

_SOLVE = """
import hashlib, numpy, solvers
random = numpy.random.default_rng(0)
data, observed = random.random((48, 48, 3)), random.random((48, 48)) < 0.7
result = solvers.complete(data, observed, method="hq-patch")
print(hashlib.sha256(result.matrix).hexdigest())
"""


def test_cached_kernels_give_the_same_bits_as_new_ones(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command, checkout = [sys.executable, "-c", _SOLVE], Path(__file__).parents[2]
        digest = subprocess.check_output(command, env=environment, cwd=checkout)
        return digest, {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}

    compiled, cached = run(), run()
    assert compiled[1]
    assert cached == compiled
