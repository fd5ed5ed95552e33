import json
import shutil

import jsonschema
import pytest

import thermofit
from tests.commands.running import PARAMS, Lab, line_csv, run
from thermofit.workspace.code import PACKAGE

OUTPUTS = ("data/tidy", "data/fits", "reports")


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    lab = Lab.create(tmp_path_factory.mktemp("dvc") / "моя lab")
    lab.repro()
    lab.commit()
    return lab


@pytest.fixture
def lab(reproduced, tmp_path):
    return Lab(shutil.copytree(reproduced.root, tmp_path / "моя lab"))


def test_raw_files_become_reports_and_constants(reproduced):
    assert (reproduced.slope("first"), reproduced.slope("second")) == (2, 3)
    assert list((reproduced.root / "data/tidy/first").glob("*.parquet"))
    assert 'href="first/report.html"' in reproduced.read("reports/index.html")
    constants = json.loads(reproduced.read("reports/constants/constants.json"))
    schema = json.loads(reproduced.read("reports/constants/constants.schema.json"))
    jsonschema.validate(constants, schema)
    loaded = thermofit.load(reproduced.root / "reports/constants/constants.json")
    assert loaded.to_dict() == constants
    assert loaded.predict("second/formula", x=4).value == pytest.approx(13)
    assert reproduced.repro() == set()
    assert reproduced.run("git", "status", "--porcelain").stdout == ""


def test_thermofit_run_writes_the_same_bytes(reproduced, tmp_path):
    other = Lab.create(tmp_path / "other")
    other.run("thermofit", "run")
    assert other.snapshot(*OUTPUTS) == reproduced.snapshot(*OUTPUTS)


def test_a_changed_file_reruns_its_study_alone_and_the_move_is_shown(lab):
    lab.write("data/raw/first/a.csv", line_csv(2.5))
    assert lab.repro() == {"ingest@first", "fit@first", "report@first", "publish"}
    moves = json.loads(lab.run("dvc", "metrics", "diff", "--json").stdout)
    slope = moves["data/fits/first/metrics.json"]["formula.b.value"]
    assert (slope["old"], slope["new"]) == (2, 2.5)
    assert "beyond its uncertainty" in lab.read("reports/index.html")
    lab.run("dvc", "plots", "show")
    assert "data/fits/first/plot.csv" in lab.read("dvc_plots/index.html")


def test_a_changed_setting_reruns_its_study_alone(lab):
    lab.write("params.yaml", "\ufeff" + PARAMS + "    fixed: {a: 1e-4}\n")
    assert not any(stage.endswith("@first") for stage in lab.repro())
    assert lab.slope("second") > 3
    assert "second.fixed.a" in lab.run("dvc", "params", "diff").stdout


def test_a_broken_study_is_shown_as_failed_and_the_others_finish(lab):
    lab.write("params.yaml", PARAMS.replace("formula: y", "formla: y", 1))
    lab.write("data/raw/second/a.csv", line_csv(4))
    assert lab.run("dvc", "repro", status=None).returncode != 0
    assert lab.slope("second") == 4
    assert lab.published() == {"second"}
    for page in ("reports/index.html", "reports/first/report.html"):
        assert "Did you mean &#39;formula&#39;" in lab.read(page)
    assert "first/report.html" not in lab.read("reports/index.html")


def test_a_new_package_version_is_noticed(lab, tmp_path):
    alias = lab.run("dvc", "config", "remote.thermofit.url").stdout.strip()
    assert alias == PACKAGE.as_posix()
    (tmp_path / "VERSION").write_text("99.0.0\n")
    lab.run("dvc", "config", "--local", "remote.thermofit.url", tmp_path)
    assert set(json.loads(lab.run("dvc", "status", "--json").stdout)) == {"check"}


@pytest.mark.parametrize("name", ["x; touch hacked", "$(touch hacked)", "../../victim"])
def test_a_studys_name_reaches_neither_a_shell_nor_another_folder(lab, name):
    victim = lab.root.parent / "victim" / "kept.txt"
    victim.parent.mkdir()
    victim.write_text("kept")
    lab.write("params.yaml", PARAMS.replace("second:", f"{json.dumps(name)}:"))
    assert lab.run("dvc", "repro", "--keep-going", status=None).returncode != 0
    assert "Rename it" in lab.run("thermofit", "run", status=2).stderr
    assert victim.read_text() == "kept"
    assert not list(lab.root.parent.rglob("hacked"))
    assert lab.published() == {"first"}


def test_raw_data_travels_through_a_remote_to_a_second_clone(tmp_path):
    lab = Lab.create(tmp_path / "lab")
    lab.run("dvc", "remote", "add", "--default", "storage", tmp_path / "storage")
    lab.run("dvc", "add", "data/raw/first")
    lab.repro()
    lab.commit()
    lab.run("dvc", "push")
    run("git", "clone", "--quiet", lab.root, tmp_path / "clone")
    clone = Lab(tmp_path / "clone")
    assert not (clone.root / "data/raw/first").exists()
    clone.run("dvc", "pull")
    assert clone.snapshot("data", "reports") == lab.snapshot("data", "reports")
    assert clone.repro() == set()
