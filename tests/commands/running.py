"""Run the commands as a user does, each in a process of its own."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from thermofit.workspace.create import create_workspace

ENVIRONMENT = {
    **os.environ,
    "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    "DVC_NO_ANALYTICS": "1",
    **{f"GIT_{who}_NAME": "test" for who in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{who}_EMAIL": "test@example.invalid" for who in ("AUTHOR", "COMMITTER")},
}

PARAMS = """\
# Two straight lines.
studies:
  first:
    kind: formula
    formula: y = a + b*x   # a comment to keep
  second:
    kind: formula
    formula: y = a + b*x
"""


def line_csv(slope, first_x=1):
    """Points on y = 1 + slope*x, with errors that have no mean and no slope."""
    errors = (0.1, -0.1, -0.1, 0.1, -0.1, 0.1, 0.1, -0.1)
    rows = (f"{x},{1 + slope * x + error:.2f}\n" for x, error in enumerate(errors, first_x))
    return "x [s],y [K]\n" + "".join(rows)


def run(*command, cwd=None, status=0, env=ENVIRONMENT, **options):
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, encoding="utf-8", **options)
    assert status is None or done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@dataclass(frozen=True)
class Lab:
    root: Path

    @classmethod
    def create(cls, root):
        create_workspace(root, examples=False)
        lab = cls(root)
        lab.write("params.yaml", PARAMS)
        lab.write("data/raw/first/a.csv", line_csv(2))
        lab.write("data/raw/second/a.csv", line_csv(3))
        return lab

    def run(self, *command, **options):
        return run(*command, cwd=self.root, **options)

    def repro(self, status=0):
        """The stages that DVC ran, or restored from an earlier run."""
        printed = self.run("dvc", "repro", status=status).stdout
        return set(re.findall(r"(?:Running stage|Stage) '([^']+)'(?::| is cached)", printed))

    def commit(self):
        self.run("git", "add", "--all")
        self.run("git", "commit", "--quiet", "--message", "Record the results")

    def write(self, relative, text):
        path = self.root / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())

    def read(self, relative):
        return (self.root / relative).read_bytes().decode()

    def slope(self, study):
        result = json.loads(self.read(f"data/fits/{study}/result.json"))
        return round(result["fits"]["formula"]["parameters"]["b"]["value"], 6)

    def published(self):
        return set(json.loads(self.read("reports/constants/constants.json"))["studies"])

    def snapshot(self, *folders):
        files = (path for folder in folders for path in (self.root / folder).rglob("*"))
        return {str(f.relative_to(self.root)): f.read_bytes() for f in files if f.is_file()}
