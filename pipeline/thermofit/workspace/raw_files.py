"""Which of a folder's files are data, and whether they are marked as simulated."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from thermofit.errors import InputError

SIMULATED_MARK = "SIMULATED.md"

_NOT_DATA_PREFIXES = (".", "~$")  # hidden files, and the locks of open workbooks
_NOT_DATA_SUFFIXES = (".md", ".dvc")
_NOT_DATA_NAMES = ("thumbs.db", "desktop.ini", "readme", "readme.txt", "source.txt", "notice.txt")


def data_files(folder: Path) -> list[Path]:
    """The data in a folder and its subfolders, in the order of the files' names."""
    found = [
        path
        for path in folder.rglob("*")
        if not any(part.startswith(_NOT_DATA_PREFIXES) for part in path.relative_to(folder).parts)
        and path.suffix.lower() not in _NOT_DATA_SUFFIXES
        and path.name.lower() not in _NOT_DATA_NAMES
        and not path.is_dir()
    ]
    return sorted(found, key=lambda path: (path.name, path))


def expand(paths: Iterable[Path]) -> list[Path]:
    """The files that a user named: a folder stands for its data, and ``*`` for any letters."""
    files = []
    for path in paths:
        if path.is_dir():
            found = data_files(path)
        elif path.exists():
            found = [path]
        else:
            # Windows shells leave patterns to the program.
            found = sorted(path.parent.glob(path.name)) if "*" in path.name else []
        if not found:
            cause = "holds no data file" if path.is_dir() else "does not exist"
            raise InputError(f"{path} {cause}. Check the path.")
        files += found
    return files


def marked_simulated(paths: Iterable[Path]) -> bool:
    return any((folder / SIMULATED_MARK).is_file() for folder in {path.parent for path in paths})


def sha256_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}. Check the file.") from None
