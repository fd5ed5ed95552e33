"""Write files and folders so that a reader finds the old content or the new, never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from thermofit.errors import InputError

PARTIAL = ".partial"


def write_file(target: Path, content: bytes, scratch: Path | None = None) -> None:
    with _staged(target, scratch) as staged:
        _write(staged, content)
        staged.replace(target)


def write_folder(target: Path, files: Mapping[str, bytes], scratch: Path | None = None) -> None:
    """Replace the folder, and all that it held, with these files."""
    with _staged(target, scratch) as staged:
        new, old = staged / "new", staged / "old"
        new.mkdir(parents=True)
        for name, content in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            _write(new / name, content)
        if target.exists():
            target.rename(old)
        try:
            new.rename(target)
        except OSError:
            if old.exists():
                old.rename(target)
            raise


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Into a folder of the user's, whose other files stay. None is placed until all are written."""
    with _staged(folder / next(iter(files)), None) as staged:
        staged.mkdir()
        for index, content in enumerate(files.values()):
            _write(staged / str(index), content)
        for index, name in enumerate(files):
            (folder / name).parent.mkdir(exist_ok=True)
            (staged / str(index)).replace(folder / name)


def copy_file(source: Path, target: Path, scratch: Path | None = None) -> None:
    with _staged(target, scratch) as staged:
        shutil.copyfile(source, staged)
        staged.replace(target)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _staged(target: Path, scratch: Path | None) -> Iterator[Path]:
    """A free path on the target's own disk, from which a rename is atomic."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        apart = scratch is not None and scratch.stat().st_dev == target.parent.stat().st_dev
        staged = (scratch if scratch and apart else target.parent) / f".{uuid.uuid4().hex}{PARTIAL}"
        try:
            yield staged
        finally:
            if staged.is_dir():
                shutil.rmtree(staged, ignore_errors=True)
            elif staged.exists():
                staged.unlink()
    except OSError as error:
        raise cannot_write(target, error) from None


def cannot_write(target: Path, error: OSError) -> InputError:
    return InputError(
        f"{target} cannot be written: {error.strerror or error}. Make sure that the disk has room, "
        "that the folder is writable and that no other program holds the file, then run again."
    )
