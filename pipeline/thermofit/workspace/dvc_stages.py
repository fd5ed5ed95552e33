"""The stages as DVC runs them, one process each, passing their work on through files."""

import json
import os
import sys

from thermofit.errors import InputError, suggest
from thermofit.results.stored import read_result, restore
from thermofit.workspace import code, stages
from thermofit.workspace.layout import CODE, Outputs, StudyPaths, Workspace
from thermofit.workspace.params import Params, check_name


def run_stage(workspace: Workspace, step: str, name: str | None) -> None:
    # DVC hands the stage's name over in the environment, so a study's name never meets a shell.
    name = name or os.environ.get("DVC_STAGE", "").partition("@")[2]
    steps = ("check", "publish", *_NAMED_STEPS)
    if step not in steps:
        raise InputError(f"There is no stage '{step}'. {suggest(step, steps)}")
    params = Params.read(workspace)
    with workspace.locked():
        if step == "check":
            workspace.write(_check(workspace, params))
        elif step == "publish":
            from thermofit.workspace.publish import publish

            publish(workspace, params)
        else:
            check_name(name)
            if step != "design":
                params.require(name)
            workspace.write(_NAMED_STEPS[step](workspace, params, name))


def _check(workspace: Workspace, params: Params) -> Outputs:
    """Every stage waits for this one, since DVC deletes outputs by the names that it is given."""
    for name in params.studies:
        check_name(name, params.studies)
    for name in params.designs:
        check_name(name, params.designs, "Design")
    for name in params.studies:
        try:
            params.settings(name)
        except InputError as error:
            print(error, file=sys.stderr)  # that study will fail, and the others go on
        # DVC stops at a missing folder, whereas an empty one fails its own study alone.
        (workspace / StudyPaths.of(name).raw).mkdir(parents=True, exist_ok=True)
    (workspace / "data/fits").mkdir(parents=True, exist_ok=True)
    digests = {
        f"{name}.{stage}": digest.encode()
        for name, block in params.studies.items()
        for stage, digest in code.study_digests(block).items()
    }
    return {CODE: {**digests, "all": code.whole_digest().encode()}}


def _ingest(workspace: Workspace, params: Params, name: str) -> Outputs:
    return stages.ingest(workspace.root, params, name)[0]


def _link(workspace: Workspace, params: Params, name: str) -> Outputs:
    upstream = StudyPaths.of(params.chain(name)[1])
    return {StudyPaths.of(name).upstream: (workspace / upstream.result).read_bytes()}


def _fit(workspace: Workspace, params: Params, name: str) -> Outputs:
    from thermofit.readers import load_documents

    paths = StudyPaths.of(name)
    record = workspace / paths.ingested
    ingested = restore(stages.Ingested, json.loads(record.read_bytes()), record)
    documents = () if ingested.failure else tuple(load_documents(workspace / paths.tidy))
    upstream = read_result(workspace / paths.upstream) if name in params.uses else None
    outputs, result = stages.fit(params, name, ingested, documents, upstream)
    failure = stages.failure_of(result)
    print(f"{name}: failed. {failure}" if failure else f"{name}: {result.verdict}")
    return {**outputs}


def _report(workspace: Workspace, params: Params, name: str) -> Outputs:
    paths = StudyPaths.of(name)
    result, page = ((workspace / path).read_bytes() for path in (paths.result, paths.page))
    return stages.report(params, name, result, page)


def _design(workspace: Workspace, params: Params, name: str) -> Outputs:
    from thermofit.workspace.designs import design_stage

    return design_stage(workspace, params, name)


_NAMED_STEPS = {"ingest": _ingest, "link": _link, "fit": _fit, "report": _report, "design": _design}
