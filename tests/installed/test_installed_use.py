"""thermofit as a user installs it: in a clean environment, away from the checkout."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.commands.running import ENVIRONMENT, Lab, run

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[2]
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    """What the wheel is built from, with no .git."""
    folder = tmp_path_factory.mktemp("download")
    for name in ("pipeline", "data/raw"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "params.yaml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def environment(tmp_path_factory, download):
    """Holds the wheel and only what it declares, at the pinned versions."""
    folder = tmp_path_factory.mktemp("installed") / "середовище 1"
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", download)
    run(sys.executable, "-m", "venv", folder)
    (wheel,) = (download / "dist").glob("*.whl")
    pins = ("--constraint", ROOT / "requirements.txt")
    run(folder / SCRIPTS / "python", "-m", "pip", "install", "--quiet", *pins, wheel)
    return folder


def with_path(environment):
    return ENVIRONMENT | {"PATH": os.pathsep.join([str(environment / SCRIPTS), os.defpath])}


def test_the_examples_and_a_vendors_file_run_from_the_wheel(environment, tmp_path):
    export = tmp_path / "export.txt"
    rows = (f"{n / 10}\t{30 + n}\t{10 - 4 / (1 + 1.2 ** (200 - n)):.4f}\n" for n in range(400))
    signals = "Nsig\t3\nSig1\tTime (min)\nSig2\tTemperature (°C)\nSig3\tWeight (mg)\n"
    export.write_text(f"CLOSED\nSize\t10\tmg\n{signals}StartOfData\n{''.join(rows)}", "utf-8")
    lab, env = Lab(tmp_path / "моя lab"), with_path(environment)
    run("thermofit", "init", lab.root, "--examples", env=env)
    lab.run("thermofit", "add", "mine", export, env=env)
    lab.run("dvc", "repro", env=env)
    mine = json.loads(lab.read("data/fits/mine/result.json"))
    assert mine["tables"]["runs"][0]["residue"] == pytest.approx(0.6, abs=1e-3)
    examples = {path.name for path in (ROOT / "data/raw").iterdir()}
    assert all((lab.root / "reports" / name / "report.html").is_file() for name in examples)
    assert "is ready" in lab.run("thermofit", "init", ".", env=env).stdout
    assert "extra" in lab.run("thermofit", "run", "--scheduler", "x", env=env, status=2).stderr


def test_it_installs_from_a_git_url(environment, download, tmp_path):
    source = Lab(shutil.copytree(download, tmp_path / "source"))
    source.run("git", "init", "--quiet")
    source.commit()
    pip = (environment / SCRIPTS / "python", "-m", "pip", "install", "--quiet")
    run(*pip, "--force-reinstall", "--no-deps", f"git+{source.root.as_uri()}")
    lab, env = Lab(tmp_path / "lab"), with_path(environment)
    run("thermofit", "init", lab.root, "--examples", env=env)
    lab.run("dvc", "repro", "report@ammonia-shell", env=env)
    assert "0.702" in lab.read("reports/ammonia-shell/report.html")
