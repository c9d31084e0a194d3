"""Settings that every test shares."""

import os
import shutil
import tempfile

from hypothesis import settings

settings.register_profile("symfp", derandomize=True, deadline=None, database=None)
settings.load_profile("symfp")

# Tests neither read nor fill the user's own cache.
_CACHE = os.environ["SYMFP_CACHE_DIR"] = tempfile.mkdtemp(prefix="symfp-cache-")


def pytest_unconfigure():
    shutil.rmtree(_CACHE, ignore_errors=True)
