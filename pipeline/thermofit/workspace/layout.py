"""Where things lie in a workspace, and the lock that lets one run at a time change them."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from thermofit.errors import InputError
from thermofit.workspace.writing import cannot_write, write_file, write_folder

PARAMS = "params.yaml"
INDEX = "reports/index.html"
CONSTANTS = "reports/constants"
CODE = ".thermofit/code"

# What a stage made: for each path in the workspace, a file's content or a folder's files.
Outputs = dict[str, bytes | dict[str, bytes]]


@dataclass(frozen=True)
class StudyPaths:
    """A study's places, from the workspace's root. ``dvc.yaml`` names the same ones."""

    raw: str
    tidy: str
    ingested: str
    upstream: str
    result: str
    page: str
    metrics: str
    plot: str
    receipt: str
    report: str

    @classmethod
    def of(cls, study: str) -> "StudyPaths":
        fits = f"data/fits/{study}"
        return cls(
            raw=f"data/raw/{study}",
            tidy=f"data/tidy/{study}",
            ingested=f"{fits}/inputs/ingested.json",
            upstream=f"{fits}/inputs/upstream.json",
            result=f"{fits}/result.json",
            page=f"{fits}/page.json",
            metrics=f"{fits}/metrics.json",
            plot=f"{fits}/plot.csv",
            receipt=f"{fits}/reported.json",
            report=f"reports/{study}",
        )


def design_folder(name: str) -> str:
    return f"reports/designs/{name}"


def design_receipt(name: str) -> str:
    return f"data/fits/designs/{name}.json"


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def here(cls) -> "Workspace":
        """The workspace that holds the current folder."""
        for folder in (Path.cwd(), *Path.cwd().parents):
            if (folder / PARAMS).is_file():
                return cls(folder)
        raise InputError(
            f"There is no {PARAMS} in this folder or above it. "
            "Change to a workspace, or make one with 'thermofit init DIR'."
        )

    def __truediv__(self, relative: str) -> Path:
        return self.root / relative

    @property
    def scratch(self) -> Path:
        return self.root / ".thermofit" / "scratch"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Waits for any other run. The system frees the lock if its holder is killed."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.root / ".thermofit" / "lock")
        try:
            self.scratch.parent.mkdir(exist_ok=True)
            try:
                lock.acquire(timeout=0)
            except Timeout:
                print("Waiting for another run in this workspace to end.", file=sys.stderr)
                lock.acquire()
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.mkdir(exist_ok=True)
        except OSError as error:
            raise cannot_write(self.scratch.parent, error) from None
        try:
            yield
        finally:
            lock.release()

    def write(self, outputs: Outputs) -> None:
        """In the order given. The caller holds the lock."""
        for relative, content in outputs.items():
            if isinstance(content, bytes):
                write_file(self / relative, content, self.scratch)
            else:
                write_folder(self / relative, content, self.scratch)
