"""One study's report: the page, its figures and its tables."""

import re
from dataclasses import dataclass

from thermofit.reports import tables
from thermofit.reports.constants import (
    ShownConstant,
    constants_rows,
    show_constants,
    show_range,
    show_statistics,
)
from thermofit.reports.figures import draw
from thermofit.reports.findings import condensed
from thermofit.reports.html import inline_svg, render
from thermofit.reports.typeset import equation_image
from thermofit.results import Finding, Result
from thermofit.results.page import Chart, Page, Section, TableView

REPORT = "report.html"

_MOST_HEADLINES = 6
_MOST_LISTED_FITS = 200


@dataclass(frozen=True)
class _ShownFit:
    name: str
    title: str
    verdict: str
    equation: str
    image: str | None
    constants: list[ShownConstant]
    valid_range: list[str]
    statistics: list[str]
    method: str
    findings: list[Finding]


@dataclass(frozen=True)
class _ShownFigure:
    chart: Chart
    image: str
    stem: str


@dataclass(frozen=True)
class _ShownSection:
    title: str
    text: tuple[str, ...]
    figures: list[_ShownFigure]
    tables: list[tables.ShownTable]


def build_report(result: Result, page: Page) -> dict[str, bytes]:
    """The report's files, by their paths inside its folder."""
    files = _Files(result)
    sections = [files.section(section) for section in page.sections]
    leading = [name for name in page.headline if name in result.fits][:_MOST_HEADLINES]
    others = [name for name in result.fits if name not in leading]
    html = render(
        "study.html",
        result=result,
        page=page,
        leading=[_show_fit(name, result, page, typeset=True) for name in leading],
        others=[_show_fit(name, result, page) for name in others[:_MOST_LISTED_FITS]],
        unlisted=max(0, len(others) - _MOST_LISTED_FITS),
        findings=condensed(finding for finding in result.findings if finding.fit not in leading),
        sections=sections,
        csv_files=[path for path in files.contents if path.endswith(".csv")],
        hashes={file.name: file.sha256 for file in result.provenance.files},
    )
    return {REPORT: html, **files.contents}


def _show_fit(name: str, result: Result, page: Page, typeset: bool = False) -> _ShownFit:
    fit = result.fits[name]
    image = equation_image(fit) if typeset else None
    return _ShownFit(
        name,
        fit.title or name,
        fit.verdict,
        fit.equation,
        inline_svg(image) if image else None,
        show_constants(fit, page.shown_units),
        show_range(fit, page.shown_units),
        show_statistics(fit),
        fit.method,
        [finding for finding in result.findings if finding.fit == name],
    )


class _Files:
    """Collects figures and CSV files under names that are safe and distinct on any system."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.contents: dict[str, bytes] = {}
        self.taken: set[str] = set()
        if result.fits:
            self.add_csv("constants", tables.as_csv(constants_rows(result), {}))
        self.stored = {
            name: self.add_csv(name, tables.as_csv(rows, result.units.get(name, {})))
            for name, rows in result.tables.items()
            if rows
        }

    def stem(self, folder: str, name: str) -> str:
        base = f"{folder}/{re.sub(r'[^0-9A-Za-z_]+', '-', name).strip('-')[:60] or folder}"
        stem, copy = base, 1
        while stem.lower() in self.taken:
            copy += 1
            stem = f"{base}-{copy}"
        self.taken.add(stem.lower())
        return stem

    def add_csv(self, name: str, content: bytes) -> str:
        path = self.stem("tables", name) + ".csv"
        self.contents[path] = content
        return path

    def section(self, section: Section) -> _ShownSection:
        return _ShownSection(
            section.title,
            section.text,
            [self.figure(chart) for chart in section.charts if chart.series],
            [self.table(view) for view in section.tables if view.rows or view.name in self.stored],
        )

    def figure(self, chart: Chart) -> _ShownFigure:
        stem = self.stem("figures", chart.name)
        images = draw(chart, self.result.provenance.simulated)
        self.contents |= {f"{stem}.{extension}": image for extension, image in images.items()}
        return _ShownFigure(chart, inline_svg(images["svg"]), stem)

    def table(self, view: TableView) -> tables.ShownTable:
        file = self.stored.get(view.name)
        if file is None:
            units = {heading.key: heading.unit for heading in view.headings}
            file = self.add_csv(view.name, tables.as_csv(view.rows or (), units))
        return tables.show(view, self.result, file)
