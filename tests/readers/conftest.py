import pytest

from thermofit.readers import ReadOptions, read_file


@pytest.fixture
def read(tmp_path):
    """Writes text or bytes to a file, and reads it with the given settings."""

    def write_and_read(content, name="sample.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return write_and_read
