import pytest

from tests.commands.running import Lab


@pytest.fixture
def lab(tmp_path):
    """A workspace with two small studies, in a folder whose name has spaces and Cyrillic."""
    return Lab.create(tmp_path / "моя lab")
