"""The last stage: the index of all studies, and their constants for design tools."""

from collections.abc import Collection, Mapping

from thermofit.design.exports import render_exports
from thermofit.errors import InputError
from thermofit.reports.index_page import Entry, build_index
from thermofit.reports.moved import moved_constants
from thermofit.results.page import Page
from thermofit.results.stored import catalogue_of, catalogue_schema
from thermofit.results.strict_json import dumps
from thermofit.workspace import tracking
from thermofit.workspace.designs import design_status, study_of_design
from thermofit.workspace.layout import CONSTANTS, INDEX, Workspace
from thermofit.workspace.params import Params
from thermofit.workspace.status import Status, status_of


def publish(
    workspace: Workspace,
    params: Params,
    answerable: Collection[str] | None = None,
    faults: Mapping[str, str] | None = None,
) -> None:
    """Publish what is current, and raise if an ``answerable`` study (any, by default) is not.

    ``faults`` are the causes of failures that left no record of their own.
    """
    statuses = {name: status_of(workspace, params, name) for name in params.studies}
    statuses |= {name: Status("failed", cause) for name, cause in (faults or {}).items()}
    results = [status.result for status in statuses.values() if status.result]
    studies = [_study_entry(name, status) for name, status in statuses.items()]
    designs = [_design_entry(workspace, params, name, statuses) for name in params.designs]
    exports = {
        "constants.json": dumps(catalogue_of(results)),
        "constants.schema.json": dumps(catalogue_schema()),
        **render_exports(results),
    }
    committed = tracking.last_commit(workspace.root, [result.study for result in results])
    moved = moved_constants(results, committed.metrics) if committed else []
    index = build_index(studies, designs, moved, committed.commit if committed else "", exports)
    workspace.write({INDEX: index, CONSTANTS: exports})
    print(f"Report: {workspace / INDEX}")
    owed = [entry for entry in studies if answerable is None or entry.name in answerable] + [
        entry
        for entry in designs
        if answerable is None or study_of_design(params, entry.name) in answerable
    ]
    causes = [f"{entry.name}: {entry.text}" for entry in owed if not entry.finished]
    if causes:
        raise InputError("\n".join([f"{len(causes)} of {len(owed)} gave no result.", *causes]))


def _study_entry(name: str, status: Status) -> Entry:
    result, page = status.result, status.page or Page(name)
    if result is None:
        return Entry(name, status.state, status.cause)
    warnings = sum(finding.level != "info" for finding in result.findings)
    summary = page.summary[0] if page.summary else ""
    return Entry(
        name,
        result.verdict,
        summary,
        page.title,
        result.kind,
        result.provenance.simulated,
        warnings,
    )


def _design_entry(
    workspace: Workspace, params: Params, name: str, statuses: Mapping[str, Status]
) -> Entry:
    verdict, text = design_status(workspace, params, name)
    study = study_of_design(params, name) or ""
    result = statuses[study].result if study in statuses else None
    if result is None and verdict != "failed":
        return Entry(name, "stale", f"Study '{study}', which it builds on, has no current result.")
    simulated = result is not None and result.provenance.simulated
    return Entry(name, verdict, text, kind=f"from {study}", simulated=simulated)
