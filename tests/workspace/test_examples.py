"""The shipped studies, run as one workspace."""

import json
import runpy
import shutil

import jsonschema
import numpy as np
import pytest

import thermofit
from tests.browser import chromium
from tests.commands.running import Lab, run
from thermofit.studies.registry import KINDS
from thermofit.workspace.params import Params


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("examples"))
    run("thermofit", "init", lab.root, "--examples")
    lab.run("thermofit", "run")
    return lab


@pytest.fixture(scope="module")
def constants(examples):
    return thermofit.load(examples.root / "reports/constants/constants.json")


def test_every_kind_has_an_example_that_is_cited_or_marked_as_simulated(examples):
    studies = Params.parse(examples.read("params.yaml")).studies
    assert {block["kind"] for block in studies.values()} == set(KINDS)
    for name in studies:
        raw = examples.root / "data/raw" / name
        simulated = (raw / "SIMULATED.md").exists()
        assert simulated != (raw / "SOURCE.md").exists()
        assert simulated == ("Simulated data" in examples.read(f"reports/{name}/report.html"))
        stored = examples.root / "data/fits" / name / "result.json"
        assert thermofit.load(stored).to_dict() == json.loads(stored.read_bytes())
        assert thermofit.load(stored).verdict != "rejected"


def test_the_constants_match_their_schema_and_every_doubt_is_explained(examples, constants):
    schema = json.loads(examples.read("reports/constants/constants.schema.json"))
    jsonschema.validate(constants.to_dict(), schema)
    for result in constants.studies.values():
        explained = {finding.fit for finding in result.findings}
        assert {name for name, fit in result.fits.items() if fit.verdict != "ok"} <= explained


def test_every_fit_predicts_from_the_stored_constants(constants):
    for result in constants.studies.values():
        for name, fit in result.fits.items():
            middle = {
                key: np.mean(fit.validity[key]) for key in fit.model.inputs if key in fit.validity
            }
            assert np.isfinite(result.predict(name, middle).value), (result.study, name)


def test_the_python_export_holds_every_fit(examples, constants):
    module = runpy.run_path(str(examples.root / "reports/constants/thermofit_constants.py"))
    assert len(module["FITS"]) == sum(len(result.fits) for result in constants.studies.values())
    ours = constants.predict("ammonia-resistance/formula", M=17).value
    assert module["ammonia_resistance_formula"](M=17) == pytest.approx(ours, rel=1e-12)


def test_a_changed_study_takes_along_what_builds_on_it(examples, tmp_path):
    lab = Lab(shutil.copytree(examples.root, tmp_path / "lab"))
    before = lab.read("reports/designs/new-heater/answer.json")
    (points,) = (lab.root / "data/raw/plate-test").glob("*.csv")
    points.write_bytes(b"".join(points.read_bytes().splitlines(keepends=True)[:-3]))
    progress = lab.run("thermofit", "run", "plate-test").stderr
    assert "[2/2] district-heating" in progress
    assert lab.read("reports/designs/new-heater/answer.json") != before


def test_a_report_prints_to_pdf(examples, tmp_path):
    page, pdf = examples.root / "reports/ammonia-resistance/report.html", tmp_path / "report.pdf"
    chromium(page, tmp_path / "profile", f"--print-to-pdf={pdf}")
    assert pdf.read_bytes().startswith(b"%PDF")
    assert "significant" in page.read_text(encoding="utf-8")
