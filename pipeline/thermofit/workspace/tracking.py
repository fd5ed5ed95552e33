"""The small files that git keeps, by which DVC and the index tell what moved since a commit."""

import csv
import io
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from thermofit.results import Result
from thermofit.results.page import Page
from thermofit.results.strict_json import dumps
from thermofit.workspace.layout import StudyPaths

_MOST_PLOTTED = 400
_PLOTTED_STYLES = ("points", "line", "dashed", "bars")


@dataclass(frozen=True)
class Committed:
    commit: str
    metrics: dict[str, Any]  # by study


def metrics(result: Result) -> bytes:
    """``{fit: {constant: {value, stderr}}}``, for ``dvc metrics diff``."""
    return dumps(
        {
            fit_name: {
                name: {"value": _steady(item.value), "stderr": _steady(item.stderr, 3)}
                for name, item in fit.parameters.items()
            }
            for fit_name, fit in result.fits.items()
            if fit.verdict != "rejected"
        }
    )


def plot(page: Page) -> bytes:
    """The report's first chart, for ``dvc plots show``."""
    charts = [chart for section in page.sections for chart in section.charts]
    drawn = [s for c in charts[:1] for s in c.series if s.style in _PLOTTED_STYLES and not s.right]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["x", "y", "series"])
    for item in drawn:
        every = max(1, -(-len(item.x) * len(drawn) // _MOST_PLOTTED))
        label = (item.label or item.style).lstrip("=+-@\t\r ")
        pairs = list(zip(item.x, item.y, strict=True))[::every]
        writer.writerows((_steady(x), _steady(y), label) for x, y in pairs if None not in (x, y))
    if not drawn:
        writer.writerow([0, 0, "nothing to plot"])  # DVC refuses a table with no rows
    return text.getvalue().encode(errors="replace")


def last_commit(root: Path, studies: list[str]) -> Committed | None:
    """The studies' metrics as git last recorded them; None where there is no commit, or no git."""
    asked = ["HEAD", *(f"HEAD:./{StudyPaths.of(study).metrics}" for study in studies)]
    try:
        answer = subprocess.run(
            ["git", "cat-file", "--batch"],
            input="\n".join(asked).encode() + b"\n",
            cwd=root,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    stream = io.BytesIO(answer.stdout)
    commit, *files = (_next_object(stream) for _ in asked)
    if commit is None:
        return None
    found = {study: _parsed(file[1]) for study, file in zip(studies, files, strict=True) if file}
    return Committed(commit[0][:7], found)


def _next_object(stream: io.BytesIO) -> tuple[str, bytes] | None:
    name, *_, size = stream.readline().split()
    return (name.decode(), stream.read(int(size) + 1)) if size.isdigit() else None


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:  # a merge conflict that was committed
        return {}


def _steady(value: float | None, digits: int = 7) -> float | None:
    """Rounded, so that another machine's last digits do not show as a change."""
    return None if value is None else float(f"{value:.{digits}g}")
