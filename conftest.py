import os
from pathlib import Path

# The tests run in several processes, where threaded BLAS only gets in its own way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """The folder of public measured files, which are read in place."""
    default = Path(__file__).parent.parent / "shared" / "real"
    folder = Path(os.environ.get("THERMOFIT_REAL_DATA", default))
    if not folder.is_dir():
        pytest.skip("the public measured files are absent: set THERMOFIT_REAL_DATA to their folder")
    return folder
