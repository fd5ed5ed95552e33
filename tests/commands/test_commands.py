import json
import sys

import numpy as np
import pytest

import thermofit
from tests.commands.running import PARAMS, Lab, line_csv, run

SETTINGS = {"kind": "formula", "formula": "y = a + b*x"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    (folder / "line.csv").write_text(line_csv(2))
    (folder / "line.yaml").write_text("kind: formula\nformula: y = a + b*x\n")
    (folder / "typo.yaml").write_text("kind: formula\nformla: y = a + b*x\n")
    (folder / "future.json").write_text('{"schema": 99}')
    return folder


@pytest.fixture(scope="module")
def printed(folder):
    command = ("thermofit", "fit", "line.csv", "--config", "line.yaml", "--json", "--out", "out")
    return run(*command, cwd=folder)


def test_fit_prints_the_result_and_nothing_else(folder, printed):
    assert printed.stderr == ""
    assert printed.stdout == (folder / "out/result.json").read_text(encoding="utf-8")
    assert (folder / "out/report.html").is_file()
    slope = json.loads(printed.stdout)["fits"]["formula"]["parameters"]["b"]
    assert slope["value"] == pytest.approx(2)
    assert slope["stderr"] == pytest.approx((0.08 / 6 / 42) ** 0.5)


def test_analyse_and_load_give_what_the_command_gives(folder, printed):
    result = thermofit.analyse([folder / "line.csv"], SETTINGS)
    loaded = thermofit.load(folder / "out/result.json")
    assert result.to_dict() == loaded.to_dict() == json.loads(printed.stdout)
    answer = loaded.predict("formula", x=np.array([[2.0, 20.0]]))
    np.testing.assert_allclose(answer.value, [[5, 41]])
    assert answer.in_range.tolist() == [[True, False]]


def test_predict_gives_the_textbook_interval(folder, printed):
    command = ("thermofit", "predict", "out/result.json", "formula", "x=4.5", "--json")
    answer = json.loads(run(*command, cwd=folder).stdout)
    half = 2.446912 * (0.08 / 6 / 8) ** 0.5  # Student's t for 6 degrees of freedom
    assert answer["ci95"] == pytest.approx([10 - half, 10 + half])
    assert answer["prediction95"] == pytest.approx([10 - 3 * half, 10 + 3 * half])
    assert (answer["unit"], answer["in_range"]) == ("K", True)


def test_inspect_lists_the_columns(folder):
    seen = json.loads(run("thermofit", "inspect", "line.csv", "--json", cwd=folder).stdout)
    assert [(c["name"], c["unit"]) for c in seen["tables"][0]["columns"]] == [
        ("x", "s"),
        ("y", "K"),
    ]
    assert "8 rows" in run("thermofit", "inspect", "line.csv", cwd=folder).stdout


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit missing.csv --config line.yaml", "missing.csv does not exist"),
        ("fit line.csv --config typo.yaml", "Did you mean 'formula'?"),
        ("fit line.csv --config line.yaml --kind tga", "Give only one"),
        ("fit line.csv --config line.yaml --out line.csv/out", "cannot be written"),
        ("predict out/result.json formla x=1", "Did you mean 'formula'?"),
        ("predict out/result.json formula x", "not NAME=VALUE"),
        ("predict line.csv formula x=1", "not JSON"),
        ("predict future.json formula x=1", "Upgrade thermofit"),
        ("design plat", "Did you mean 'plate'?"),
        ("run", "thermofit init"),
    ],
)
def test_a_fault_is_one_message_and_status_2(folder, printed, command, message):
    done = run("thermofit", *command.split(), cwd=folder, status=2)
    assert message in done.stderr
    assert done.stdout == ""


def test_help_loads_no_heavy_library():
    imported = run(sys.executable, "-X", "importtime", "-m", "thermofit", "--help").stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numpy", "pandas", "pydantic"))


def test_add_recognises_the_kind_and_keeps_the_comments(tmp_path, real):
    lab = Lab.create(tmp_path / "lab")
    source = real / "instruments/netzsch_tga.txt"
    lab.run("thermofit", "add", "fibre", source)
    assert lab.read("params.yaml").startswith(PARAMS + "\n  fibre:\n    kind: tga\n")
    assert (lab.root / "data/raw/fibre" / source.name).read_bytes() == source.read_bytes()


def test_add_never_overwrites_raw_data(tmp_path):
    lab = Lab.create(tmp_path / "lab")
    before = lab.snapshot("data")
    (tmp_path / "a.csv").write_text(line_csv(9))
    (tmp_path / "b.csv").write_text(line_csv(9))
    files = (tmp_path / "b.csv", tmp_path / "a.csv")
    assert "never overwritten" in lab.run("thermofit", "add", "first", *files, status=2).stderr
    assert "Rename it" in lab.run("thermofit", "add", "../up", *files, status=2).stderr
    assert lab.snapshot("data") == before
    lab.run("thermofit", "add", "first", files[0])
    assert lab.read("data/raw/first/b.csv") == line_csv(9)
    assert lab.read("params.yaml") == PARAMS


def test_init_again_changes_nothing(tmp_path):
    lab = Lab.create(tmp_path / "lab")
    before = lab.snapshot(".")
    lab.run("thermofit", "init", ".")
    assert lab.snapshot(".") == before
    assert lab.run("dvc", "config", "core.analytics").stdout.strip() == "false"
