"""Fitted constants and their equations, as files that other programs can use."""

from collections.abc import Sequence

from thermofit.design.exports.entries import collect_entries
from thermofit.design.exports.sources import render_sources
from thermofit.design.exports.workbook import render_workbook
from thermofit.results import Result

__all__ = ["render_exports"]


def render_exports(results: Sequence[Result]) -> dict[str, bytes]:
    """Each export's file name and content, for every fit that is not rejected."""
    entries = collect_entries(results)
    files = {name: text.encode("utf-8") for name, text in render_sources(entries).items()}
    return {**files, "thermofit_constants.xlsx": render_workbook(entries)}
