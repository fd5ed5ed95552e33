from functools import partial

import pytest

from benchmarks.formula_study import analyse_columns


@pytest.fixture
def study(tmp_path):
    """``study(columns, **settings)`` writes a CSV file and analyses it as a formula study."""
    return partial(analyse_columns, tmp_path)
