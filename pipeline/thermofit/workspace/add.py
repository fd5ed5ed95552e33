"""``thermofit add``: copy files into a study, and write its block into ``params.yaml``."""

import codecs
from collections.abc import Sequence
from pathlib import Path

from thermofit.errors import InputError
from thermofit.studies import registry
from thermofit.workspace.layout import PARAMS, StudyPaths, Workspace
from thermofit.workspace.params import Params, check_name
from thermofit.workspace.params_text import with_study
from thermofit.workspace.raw_files import expand, marked_simulated, sha256_of
from thermofit.workspace.standalone import suggest_settings
from thermofit.workspace.writing import copy_file
from thermofit.workspace.yaml_files import read_text


def add_study(workspace: Workspace, name: str, paths: Sequence[Path], kind: str | None) -> str:
    """Changes nothing unless all is well. Returns what to tell the user."""
    if kind is not None:
        registry.settings_of(kind, "--kind")
    with workspace.locked():
        text = read_text(workspace / PARAMS)
        params = Params.parse(text)
        check_name(name, params.studies)
        files = expand(paths)
        copies = _plan_copies(files, workspace / StudyPaths.of(name).raw)
        lines = [f"Copied {len(copies)} of {len(files)} file(s) to {StudyPaths.of(name).raw}/."]
        if name in params.studies:
            _check_same_kind(params, name, kind)
            new_text = text
        else:
            block, doubt = _new_block(files, kind)
            new_text = with_study(text, name, block)
            lines += [f"Added '{name}' to {PARAMS} as a {block['kind']} study.", *doubt]
        for target, source in copies.items():
            copy_file(source, target, workspace.scratch)
        if new_text != text:
            marked = (workspace / PARAMS).read_bytes().startswith(codecs.BOM_UTF8)
            workspace.write({PARAMS: new_text.encode("utf-8-sig" if marked else "utf-8")})
    try:
        Params.parse(new_text).settings(name)
    except InputError as error:
        return "\n".join([*lines, str(error), "Then run 'dvc repro'."])
    return "\n".join([*lines, f"Check its settings in {PARAMS}, then run 'dvc repro'."])


def _new_block(files: Sequence[Path], kind: str | None) -> tuple[dict[str, object], list[str]]:
    """The block, and why the files could not be read, if a setting may yet mend that."""
    marks = {"simulated": True} if marked_simulated(files) else {}
    try:
        return suggest_settings(files, kind) | marks, []
    except InputError as error:
        if kind is None:
            raise InputError(
                f"{error}\nNothing was added. To add the files as they are, give --kind."
            ) from None
        return {"kind": kind, **marks}, [str(error)]


def _plan_copies(files: Sequence[Path], folder: Path) -> dict[Path, Path]:
    copies: dict[Path, Path] = {}
    for file in files:
        target = folder / file.name
        present = copies.get(target) or (target if target.exists() else None)
        if present is None:
            copies[target] = file
        elif sha256_of(present) != sha256_of(file):
            raise InputError(
                f"{file} and {present} have one name but different content, and raw data is never "
                "overwritten. Rename one. Nothing was added."
            )
    return copies


def _check_same_kind(params: Params, name: str, kind: str | None) -> None:
    block = params.studies[name]
    present = block.get("kind") if isinstance(block, dict) else None
    if kind not in (None, present):
        raise InputError(
            f"'{name}' is already a {present} study. Choose another name, or edit {PARAMS}."
        )
