"""A study's three stages. Each returns its outputs, and passes a failure on as one of them.

A study that fails still gets a result and a report, which give the cause. So DVC goes on to the
other studies, and no old result is left to stand in for the new one.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import thermofit
from thermofit.errors import InputError, describe_error
from thermofit.results import Finding, Provenance, Result, SourceFile
from thermofit.results.page import Page
from thermofit.results.stored import parse_result, restore
from thermofit.results.strict_json import dumps, plain
from thermofit.workspace import code, tracking
from thermofit.workspace.layout import Outputs, StudyPaths
from thermofit.workspace.params import Params
from thermofit.workspace.raw_files import SIMULATED_MARK, data_files, marked_simulated, sha256_of

if TYPE_CHECKING:
    from thermofit.readers import Document

FAILED = "failed"


@dataclass(frozen=True)
class Ingested:
    """What the ingest stage tells the fit stage, beside the tables."""

    files: tuple[SourceFile, ...]
    simulated: bool
    failure: str | None = None


def raw_files(root: Path, name: str) -> list[Path]:
    raw = StudyPaths.of(name).raw
    files = data_files(root / raw)
    if not files:
        raise InputError(f"Study '{name}' has no data. Put its files in {raw}/.")
    return files


def describe_raw(root: Path, name: str) -> Ingested:
    files = raw_files(root, name)
    marked = marked_simulated([*files, root / StudyPaths.of(name).raw / SIMULATED_MARK])
    return Ingested(tuple(SourceFile(path.name, sha256_of(path)) for path in files), marked)


def ingest(
    root: Path, params: Params, name: str
) -> "tuple[Outputs, Ingested, tuple[Document, ...]]":
    from thermofit.readers import save_documents
    from thermofit.studies.engine import read_documents

    paths = StudyPaths.of(name)
    ingested = Ingested((), simulated=False)
    try:
        settings = params.settings(name)
        ingested = describe_raw(root, name)
        documents = read_documents(raw_files(root, name), settings)
        with tempfile.TemporaryDirectory() as folder:
            save_documents(documents, Path(folder))
            saved = filter(Path.is_file, sorted(Path(folder).rglob("*")))
            tidy = {path.relative_to(folder).as_posix(): path.read_bytes() for path in saved}
    except Exception as error:
        ingested = Ingested(ingested.files, ingested.simulated, _cause(error))
        documents, tidy = (), {"FAILED.txt": f"{ingested.failure}\n".encode(errors="replace")}
    return {paths.tidy: tidy, paths.ingested: dumps(ingested)}, ingested, documents


def fit(
    params: Params,
    name: str,
    ingested: Ingested,
    documents: "tuple[Document, ...]",
    upstream: Result | None,
) -> tuple[dict[str, bytes], Result]:
    from thermofit.studies.engine import run_study
    from thermofit.studies.study import Study

    block = params.block(name)
    try:
        if ingested.failure:
            raise InputError(ingested.failure)
        if upstream and failure_of(upstream):
            raise InputError(f"It builds on study '{upstream.study}', which failed. Mend that one.")
        study = Study(name, params.settings(name), documents, upstream)
        result, page = run_study(study, block, ingested.simulated)
        # With the files that held no table, so that the result can be checked against its folder.
        result = replace(result, provenance=replace(result.provenance, files=ingested.files))
    except Exception as error:
        result, page = failed(name, block, ingested, _cause(error)), Page(name)
    paths = StudyPaths.of(name)
    outputs = {
        paths.page: dumps(page, indent=None),
        paths.metrics: tracking.metrics(result),
        paths.plot: tracking.plot(page),
        paths.result: dumps(result.to_dict()),
    }
    return outputs, result


def report(params: Params, name: str, result_json: bytes, page_json: bytes) -> Outputs:
    """The receipt comes last, and says which result the report shows."""
    from thermofit.reports.study_page import build_report

    paths = StudyPaths.of(name)
    result = parse_result(result_json, Path(paths.result))
    receipt: dict[str, Any] = {
        "result": hashlib.sha256(result_json).hexdigest(),
        "code": code.study_digests(params.studies[name]),
    }
    try:
        files = build_report(result, restore(Page, json.loads(page_json), Path(paths.page)))
    except Exception as error:
        receipt["failure"] = f"Its report could not be drawn. {_cause(error)}"
        broken = failed(name, {}, Ingested((), False), receipt["failure"])
        files = build_report(broken, Page(name))
    return {paths.report: files, paths.receipt: dumps(receipt)}


def failed(name: str, block: Any, ingested: Ingested, cause: str) -> Result:
    settings = plain(block) if isinstance(block, Mapping) else {}
    provenance = Provenance(thermofit.__version__, settings, ingested.files, ingested.simulated)
    findings = (Finding("error", FAILED, cause),)
    return Result(name, str(settings.get("kind", "")), provenance, findings=findings)


def failure_of(result: Result) -> str | None:
    return next((f.message for f in result.findings if f.code == FAILED and f.fit is None), None)


def _cause(error: Exception) -> str:
    if os.environ.get("THERMOFIT_DEBUG") and not isinstance(error, InputError):
        raise error
    return describe_error(error)
