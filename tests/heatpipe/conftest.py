from pathlib import Path

import pytest

import thermofit


@pytest.fixture(scope="session")
def example():
    """The result of the simulated example study."""
    from simulations.heatpipe_study import settings

    files = sorted((Path(__file__).parents[2] / "data" / "raw" / "heat-pipes").glob("*.csv"))
    return thermofit.analyse(files, settings())
