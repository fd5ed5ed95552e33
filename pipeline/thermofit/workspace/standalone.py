"""One study with no workspace, as ``thermofit fit`` and ``thermofit.analyse`` run it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from thermofit.errors import InputError, suggest
from thermofit.readers import Document
from thermofit.results import Result
from thermofit.results.page import Page
from thermofit.results.stored import read_result
from thermofit.settings import validate
from thermofit.studies import registry
from thermofit.studies.engine import read_documents, run_study
from thermofit.studies.settings import StudySettings
from thermofit.studies.study import Study
from thermofit.wording import listed
from thermofit.workspace.raw_files import expand, marked_simulated


def analyse_files(
    paths: Sequence[Path], block: Mapping[str, Any], owner: str
) -> tuple[Result, Page]:
    settings = registry.check_settings(block, owner)
    files = expand(paths)
    uses = getattr(settings, "uses", None)
    upstream = read_result(Path(uses)) if uses else None
    study = Study(settings.kind, settings, read_documents(files, settings), upstream)
    result, page = run_study(study, block, marked_simulated(files))
    named = listed((document.name for document in study.documents), 1)
    return result, replace(page, title=settings.title or named)


def read_as_given(files: Sequence[Path], block: Mapping[str, Any]) -> tuple[Document, ...]:
    """Read by those of the settings that every kind shares, before the kind is known."""
    common = {key: value for key, value in block.items() if key in StudySettings.model_fields}
    return read_documents(files, validate(StudySettings, common | {"kind": ""}, "Settings"))


def suggest_settings(
    files: Sequence[Path], kind: str | None = None, given: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The settings that the files themselves suggest, beneath those that are ``given``."""
    given = given or {}
    documents = read_as_given(files, given)
    claim = registry.recognise(documents, [kind] if kind else registry.KINDS)
    if claim is not None:
        return {"kind": claim[0], **claim[1].settings, **given}
    if kind:
        return {"kind": kind, **given}
    raise InputError(
        f"The kind of study in {documents[0].name} was not recognised. Give it with --kind. "
        + suggest("", registry.KINDS)
    )
