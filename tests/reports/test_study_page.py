import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest

from tests.browser import chromium
from thermofit.reports.findings import condensed
from thermofit.reports.numbers import interval, with_uncertainty
from thermofit.reports.study_page import build_report
from thermofit.results import Finding, Fit, Model, Parameter, Provenance, Result, SourceFile
from thermofit.results.page import (
    Axis,
    Chart,
    FileSummary,
    Heading,
    Mark,
    Page,
    Section,
    TableView,
    series,
)
from thermofit.workspace.writing import write_files

HOSTILE = "=cmd|'<script>alert(1)</script>' $\\frac{$ ../Тест"


def study(name="wood", x=(1.0, 2.0, 3.0)):
    fit = Fit(
        "k = A*exp(-E/(8.314*T))",
        "Least squares.",
        "ok",
        {"E": Parameter(171234.5, 2140.0, (166900.0, 175560.0), "J/mol"), "A": Parameter(2.0)},
        validity={"T": (423.15, 823.15)},
        model=Model("k", "1/s", {"T": "K"}, "A*exp(-E/(8.314*T))"),
    )
    result = Result(
        name,
        "tga",
        Provenance("1", {}, (SourceFile(name, "0" * 64),)),
        {"runs": [{"file": name, "peak": 623.15}]},
        {"runs": {"peak": "K"}},
        {name: fit},
        (Finding("warning", "code", name),),
    )
    drawn = (series("points", x, np.sin(x), name), series("line", x, np.sin(x), "fit"))
    chart = Chart(name, name, Axis(name, "degC"), Axis("Mass"), drawn, (Mark(2, label=name),))
    table = TableView("runs", "Runs", (Heading("file", "File"), Heading("peak", "Peak", "degC", 1)))
    page = Page(
        name,
        (name,),
        (name,),
        {"E": "kJ/mol", "T": "degC"},
        (Section("Data", (), (chart,), (table,)),),
        files=(FileSummary(name, "csv", 3),),
    )
    return result, page


@pytest.fixture(scope="module")
def files():
    return build_report(*study())


def test_the_page_shows_rounded_constants_in_the_units_of_the_trade(files):
    html = files["report.html"].decode()
    for shown in ("171.2 ± 2.1", "166.9 to 175.6", "kJ/mol", "T 150 to 550 °C", "350.0"):
        assert shown in html


def test_every_link_is_a_file_of_the_report_and_nothing_comes_from_a_network(files):
    links = set(re.findall(r'(?:href|src)="(?!data:)([^"]*)"', files["report.html"].decode()))
    assert links == set(files) - {"report.html"}
    assert {"figures/wood.svg", "figures/wood.png", "tables/runs.csv"} <= links


def test_the_same_result_gives_the_same_bytes(files):
    assert build_report(*study()) == files


def test_simulated_data_is_marked(files):
    result, page = study()
    marked = replace(result, provenance=replace(result.provenance, simulated=True))
    assert b"Simulated data" in build_report(marked, page)["report.html"]
    assert b"Simulated data" not in files["report.html"]


def test_users_text_stays_text():
    files = build_report(*study(HOSTILE))
    assert b"<script" not in files["report.html"]
    assert all(re.fullmatch(r"(\w+/)?[\w-]+\.\w+", path, re.ASCII) for path in files)
    rows = list(csv.reader(io.StringIO(files["tables/runs.csv"].decode("utf-8-sig"))))
    assert rows == [["file", "peak [K]"], [f"'{HOSTILE}", "623.15"]]


def test_alike_findings_are_told_once_and_the_gravest_first():
    weak = [Finding("warning", "weak", f"Line {n} is weak.", f"f{n}") for n in range(9)]
    shared = [Finding("error", "balance", "No balance.", name) for name in ("a", "b")]
    assert [(finding.fit, finding.message) for finding in condensed([*weak, *shared])] == [
        ("a and b", "No balance."),
        ("f0", "Line 0 is weak."),
        ("f1", "Line 1 is weak."),
        ("f2, f3, f4, f5, f6, f7 and 1 more", "There are 7 more of this kind in result.json."),
    ]


def test_a_million_points_give_a_small_page():
    assert len(build_report(*study(x=np.arange(1e6)))["report.html"]) < 1_000_000


def test_thinning_keeps_a_narrow_peak():
    y = np.zeros(100_000)
    y[54_321] = 7.0
    assert max(series("line", np.arange(y.size), y).y) == 7.0


def test_a_browser_draws_the_equation_and_figure_with_the_answer_on_the_first_screen(
    files, tmp_path
):
    probe = """<script>addEventListener("load", () => document.title = JSON.stringify([
        [...document.images].filter(image => image.naturalWidth > 50).length,
        document.querySelector(".fit").getBoundingClientRect().bottom < innerHeight,
        document.documentElement.scrollWidth <= innerWidth]))</script>"""
    # The page forbids scripts, so the probe goes before its policy.
    probed = files["report.html"].replace(b"<head>", b"<head>" + probe.encode())
    write_files(tmp_path, {**files, "report.html": probed})
    page = tmp_path / "report.html"
    dom = chromium(page, tmp_path / "profile", "--window-size=1280,720", "--dump-dom").stdout
    assert "<title>[2,true,true]</title>" in dom


@pytest.mark.parametrize(
    ("value", "stderr", "shown"),
    [
        (0.08914, 0.0724, "0.089 ± 0.072"),
        (-2.4536, 2.337, "−2.5 ± 2.3"),
        (52134.0, 996.0, "52100 ± 1000"),
        (2.0e6, 3.1e4, "(2.000 ± 0.031)×10⁶"),
        (-0.0001, 0.5, "0.00 ± 0.50"),
        (1.5, None, "1.5"),
        (None, None, "–"),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, stderr, shown):
    assert with_uncertainty(value, stderr) == shown


def test_a_lopsided_interval_keeps_its_small_end():
    assert interval(0.0031, 480.0) == "0.0031 to 480"
