"""``thermofit design``."""

from pathlib import Path

from thermofit import design
from thermofit.cli.terminal import assignments, print_findings, print_json, print_table, print_text
from thermofit.errors import InputError
from thermofit.results import Result
from thermofit.results.stored import Catalogue, read_stored
from thermofit.workspace.designs import answer_files, basis, value_rows
from thermofit.workspace.writing import write_files
from thermofit.workspace.yaml_files import read_mapping


def run_design(
    tool: str | None,
    arguments: list[str],
    sources: list[Path],
    config: Path | None,
    as_json: bool,
    out: Path | None,
) -> None:
    if tool is None:
        print("The tools. 'thermofit design TOOL' lists the settings of one.")
        print_table(list(design.TOOLS.items()))
        return
    if not (arguments or sources or config or as_json or out):
        _list_settings(tool)
        return
    given = (read_mapping(config) if config else {}) | assignments(arguments)
    answer = design.run_tool(tool, given, [_read_source(path) for path in sources])
    if out is not None:
        write_files(out, answer_files(tool, answer))
    if as_json:
        print_json(answer.to_dict())
        return
    print_text(f"{answer.title}: {answer.verdict}")
    for paragraph in (*answer.summary, *basis(answer)):
        print_text(paragraph)
    print()
    print_table(
        [
            (row["meaning"], f"{row['value']} {row['unit']}", _interval(row["interval"]))
            for row in value_rows(answer)
        ]
    )
    print_findings(answer.findings)


def _interval(shown: str) -> str:
    return f"95 %: {shown}" if shown.strip("–") else ""


def _list_settings(tool: str) -> None:
    fields = design.tool_settings(tool).model_fields
    print_text(f"{tool}: {design.TOOLS[tool]}")
    print_text('Give each setting as NAME=VALUE, in quotes where it has a unit: "area=12 m^2".')
    for name, field in fields.items():
        needed = " (needed)" if field.is_required() else ""
        print_text(f"{field.alias or name}{needed}: {field.description or ''}", "  ")


def _read_source(path: Path) -> Result:
    stored = read_stored(path)
    if not isinstance(stored, Catalogue):
        return stored
    if len(stored.studies) != 1:
        raise InputError(
            f"{path} holds {len(stored.studies)} studies. "
            "Give --from the result of each one to use: data/fits/STUDY/result.json."
        )
    return next(iter(stored.studies.values()))
