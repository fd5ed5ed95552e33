"""A design tool as a stage: its settings from ``params.yaml``, its answer as JSON and a page."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

from thermofit import __version__
from thermofit.errors import InputError, describe_error
from thermofit.reports.constants import show_parameter
from thermofit.results import Parameter, Provenance, Result, Row
from thermofit.results.page import Heading, Page, Section, TableView
from thermofit.results.stored import read_result
from thermofit.results.strict_json import dumps, plain
from thermofit.workspace import stages
from thermofit.workspace.layout import (
    PARAMS,
    Outputs,
    StudyPaths,
    Workspace,
    design_folder,
    design_receipt,
)
from thermofit.workspace.params import Params, check_name
from thermofit.workspace.raw_files import sha256_of

if TYPE_CHECKING:
    from thermofit.design import Answer

ANSWER = "answer.json"
_HEADINGS = (
    Heading("meaning", "Quantity"),
    Heading("value", "Value"),
    Heading("unit", "Unit"),
    Heading("interval", "95 % interval"),
)


def study_of_design(params: Params, name: str) -> str | None:
    block = params.designs[name]
    return str(block["study"]) if isinstance(block, Mapping) and "study" in block else None


def design_stage(workspace: Workspace, params: Params, name: str) -> Outputs:
    """Like a study's stages, it records a failure instead of raising it."""
    from thermofit.design import run_tool
    from thermofit.reports.study_page import build_report

    receipt: dict[str, object] = {}
    try:
        receipt = _inputs(workspace, params, name)
        results = [read_result(workspace / path) for path in _result_paths(params, name)]
        for result in filter(stages.failure_of, results):
            raise InputError(f"It builds on study '{result.study}', which failed. Mend that one.")
        block = params.designs[name]
        given = {key: value for key, value in block.items() if key not in ("tool", "study")}
        files = answer_files(name, run_tool(str(block["tool"]), given, results))
    except Exception as error:
        receipt["failure"] = describe_error(error)
        broken = stages.failed(name, {}, stages.Ingested((), False), describe_error(error))
        files = build_report(broken, Page(name))
    return {design_folder(name): files, design_receipt(name): dumps(receipt)}


def design_status(workspace: Workspace, params: Params, name: str) -> tuple[str, str]:
    """Its verdict and summary; or ``failed`` or ``stale``, and the cause."""
    folder = workspace / design_folder(name)
    try:
        check_name(name, params.designs, "Design")
        inputs = _inputs(workspace, params, name)
        receipt = json.loads((workspace / design_receipt(name)).read_bytes())
        failure = receipt.pop("failure", None)
        if receipt != inputs:
            return "stale", "Its settings or its study have changed since it was run."
        if failure:
            return "failed", failure
        answer = json.loads((folder / ANSWER).read_bytes())
    except InputError as error:
        return "failed", str(error)
    except (OSError, ValueError):
        return "stale", "It has not been run."
    return answer["verdict"], " ".join(answer["summary"])


def answer_files(name: str, answer: "Answer") -> dict[str, bytes]:
    """The answer on the same page as a study's report, and as JSON."""
    from thermofit.reports.study_page import build_report

    provenance = Provenance(__version__, plain(answer.settings), (), answer.simulated)
    result = Result(
        name, "design", provenance, answer.tables, answer.units, findings=tuple(answer.findings)
    )
    values = TableView("answer", "", _HEADINGS, tuple(value_rows(answer)))
    given = tuple({"key": key, "value": str(value)} for key, value in answer.settings.items())
    settings = TableView("given", "", (Heading("key", "Setting"), Heading("value", "Given")), given)
    sections = (
        Section("Answer", tables=(values,)),
        *answer.sections,
        Section("Basis", tuple(basis(answer)), tables=(settings,)),
    )
    page = Page(answer.title, tuple(answer.summary), sections=sections, method=tuple(answer.method))
    return {**build_report(result, page), ANSWER: dumps(answer.to_dict())}


def value_rows(answer: "Answer") -> list[Row]:
    rows = []
    for name, item in answer.values.items():
        row = {"meaning": item.meaning or name, "value": item.value, "unit": "", "interval": ""}
        if not isinstance(item.value, str):
            parameter = Parameter(item.value, ci95=item.ci95, unit=item.unit)
            shown = show_parameter(name, parameter, item.shown_unit, item.difference)
            row |= {"value": shown.value, "unit": shown.unit, "interval": shown.interval}
        rows.append(row)
    return rows


def basis(answer: "Answer") -> list[str]:
    return [
        f"From fit '{source.fit}' of study '{source.study}' ({source.verdict}"
        f"{', simulated data' if source.simulated else ''})."
        for source in answer.sources
    ]


def _result_paths(params: Params, name: str) -> list[str]:
    study = study_of_design(params, name)
    if study is None or "tool" not in params.designs[name]:
        raise InputError(f"{PARAMS}, design '{name}': give it a 'tool' and a 'study'.")
    params.require(study, f"in design '{name}', ")
    chain = params.chain(study)
    for link in chain:
        check_name(link)
    return [StudyPaths.of(link).result for link in chain]


def _inputs(workspace: Workspace, params: Params, name: str) -> dict[str, object]:
    paths = [workspace / path for path in _result_paths(params, name)]
    results = [sha256_of(path) if path.exists() else None for path in paths]
    return {"settings": plain(params.designs[name]), "results": results}
