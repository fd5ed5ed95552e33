"""Whether what is stored for a study still answers to its files and settings."""

import hashlib
import json
from dataclasses import dataclass
from typing import Literal

from thermofit.errors import InputError
from thermofit.results import Result
from thermofit.results.page import Page
from thermofit.results.stored import parse_result
from thermofit.results.strict_json import plain
from thermofit.workspace import code, stages
from thermofit.workspace.layout import StudyPaths, Workspace
from thermofit.workspace.params import Params

_MEND = "Run 'dvc repro' or 'thermofit run'."


@dataclass(frozen=True)
class Status:
    state: Literal["done", "failed", "stale"]
    cause: str = ""
    result: Result | None = None  # only where it is done
    page: Page | None = None  # its title and summary, without the figures
    same_code: bool = False


def status_of(workspace: Workspace, params: Params, name: str) -> Status:
    try:
        params.settings(name)
        raw = stages.describe_raw(workspace.root, name)
    except InputError as error:
        return Status("failed", str(error))
    paths = StudyPaths.of(name)
    try:
        receipt = json.loads((workspace / paths.receipt).read_bytes())
        stored = (workspace / paths.result).read_bytes()
        result = parse_result(stored, workspace / paths.result)
        whole = (workspace / paths.report / "report.html").is_file() and all(
            (workspace / path).exists() for path in (paths.tidy, paths.metrics, paths.plot)
        )
        page = json.loads((workspace / paths.page).read_bytes())
        ingested = json.loads((workspace / paths.ingested).read_bytes())
        upstream_current = _upstream_current(workspace, params, name)
    except (OSError, ValueError):
        whole = False
    if not whole or receipt.get("result") != hashlib.sha256(stored).hexdigest():
        return Status("stale", f"It has not been run to its end. {_MEND}")
    provenance = result.provenance
    if provenance.settings != plain(params.block(name)) or provenance.files != raw.files:
        return Status("stale", f"Its files or settings have changed since it was run. {_MEND}")
    if cause := stages.failure_of(result) or receipt.get("failure"):
        return Status("failed", cause)
    if not upstream_current:
        return Status("stale", f"The study that it builds on has changed. {_MEND}")
    same = (
        receipt.get("code") == code.study_digests(params.studies[name])
        and ingested["simulated"] == raw.simulated
    )
    return Status(
        "done", result=result, page=Page(page["title"], tuple(page["summary"])), same_code=same
    )


def _upstream_current(workspace: Workspace, params: Params, name: str) -> bool:
    upstream = params.upstream_of(name)
    if upstream is None:
        return True
    used = (workspace / StudyPaths.of(name).upstream).read_bytes()
    current = (workspace / StudyPaths.of(upstream).result).read_bytes()
    return used == current and status_of(workspace, params, upstream).state == "done"
