"""Settings that every test shares."""

import gc
import os
import shutil
import tempfile

from hypothesis import settings

settings.register_profile("symfp", derandomize=True, deadline=None, database=None)
settings.load_profile("symfp")

# The workers already fill the cores. NumPy reads these when it loads, here and in child processes.
os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

# The oracle brings gmpy2. SymPy must do without it, as it does for users.
os.environ.update(SYMPY_GROUND_TYPES="python", MPMATH_NOGMPY="1")

# As in the command line: SymPy makes many objects and little garbage, so scan them seldom.
gc.set_threshold(250_000)


def pytest_configure(config):
    """Tests neither read nor fill the user's own cache. The workers of a run inherit one."""
    if not hasattr(config, "workerinput"):
        cache = os.environ["SYMFP_CACHE_DIR"] = tempfile.mkdtemp(prefix="symfp-cache-")
        config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))
