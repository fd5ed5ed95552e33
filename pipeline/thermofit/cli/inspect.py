"""``thermofit inspect``."""

from pathlib import Path
from typing import Any

from thermofit.cli.terminal import print_json, print_table, print_text, working
from thermofit.readers import describe
from thermofit.reports.numbers import number
from thermofit.workspace.standalone import read_as_given
from thermofit.workspace.yaml_files import read_study_block


def inspect_file(file: Path, config: Path | None, as_json: bool) -> None:
    with working(f"Reading {file.name}"):
        (document,) = read_as_given([file], read_study_block(config) if config else {})
    seen = describe(document)
    if as_json:
        print_json(seen)
        return
    encoding = f", {seen['encoding']}" if seen["encoding"] else ""
    print_text(f"{file.name}: {seen['format']}{encoding}")
    for table in document.tables:
        info = table.info
        facts = [
            f"{table.rows:,} rows",
            f"sample {info.sample}" if info.sample else "",
            f"{number(info.mass * 1e6, 6)} mg" if info.mass else "",
            f"exotherms {info.exo}" if info.exo else "",
        ]
        print()
        print_text(f"{table.name}: {', '.join(filter(None, facts))}")
        columns = next(item for item in seen["tables"] if item["name"] == table.name)["columns"]
        keys = ("name", "role", "unit", "min", "max")
        print_table([keys, *([_cell(column[key]) for key in keys] for column in columns)])
        for segment in info.segments:
            print_text(f"segment {segment.number}: {segment.text}", "  ")
    if document.notes:
        print()
    for note in document.notes:
        print_text(f"{note.level}: {note.message}")


def _cell(value: Any) -> str:
    return number(value, 6) if isinstance(value, float) else "" if value is None else str(value)
