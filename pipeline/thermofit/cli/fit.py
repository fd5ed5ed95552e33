"""``thermofit fit``."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from thermofit.cli.terminal import print_findings, print_json, print_table, print_text, working
from thermofit.errors import InputError
from thermofit.reports.constants import show_constants, show_range
from thermofit.results import Result
from thermofit.results.page import Page
from thermofit.results.strict_json import dumps
from thermofit.workspace.raw_files import expand
from thermofit.workspace.standalone import analyse_files, suggest_settings
from thermofit.workspace.writing import write_files
from thermofit.workspace.yaml_files import read_study_block


def fit_files(
    files: list[Path], kind: str | None, config: Path | None, as_json: bool, out: Path | None
) -> None:
    block = _settings(files, kind, config)
    with working(f"Analysing as a {block['kind']} study"):
        result, page = analyse_files(files, block, str(config or "Settings (see --config)"))
    if out is not None:
        from thermofit.reports.study_page import build_report

        with working("Drawing the report"):
            write_files(out, {**build_report(result, page), "result.json": dumps(result.to_dict())})
    if as_json:
        print_json(result.to_dict())
        return
    _print_result(result, page)
    print(f"\nReport: {out / 'report.html'}" if out else "\nAdd --out DIR for the full report.")


def _settings(files: list[Path], kind: str | None, config: Path | None) -> Mapping[str, Any]:
    block = read_study_block(config) if config else {}
    if kind and block.get("kind", kind) != kind:
        raise InputError(f"--kind is '{kind}', but {config} says '{block['kind']}'. Give only one.")
    if kind or "kind" in block:
        return {"kind": kind, **block}
    if "formula" in block or "model" in block:
        return {"kind": "formula", **block}
    suggested = suggest_settings(expand(files), given=block)
    assumed = ", ".join(f"{key}: {value}" for key, value in suggested.items() if key not in block)
    print(f"No kind was given. Going by the files: {assumed}.", file=sys.stderr)
    return suggested


def _print_result(result: Result, page: Page) -> None:
    marked = ", simulated data" if result.provenance.simulated else ""
    print_text(f"{page.title} ({result.kind}{marked}): {result.verdict}")
    for paragraph in page.summary:
        print_text(paragraph)
    for name in page.headline:
        fit = result.fits[name]
        print()
        print_text(f"{name} ({fit.verdict}): {fit.equation}")
        print_table(
            [
                (item.name, item.value, item.unit, f"95 %: {item.interval}", item.status)
                for item in show_constants(fit, page.shown_units)
            ]
        )
        if valid := show_range(fit, page.shown_units):
            print_text(f"valid for {'; '.join(valid)}", "  ")
    print_findings(result.findings)
