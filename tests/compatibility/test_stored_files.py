"""Files stored by each release open, whole. Add a folder for a new release; never edit one."""

import json
from pathlib import Path

import pytest

import thermofit
from thermofit.studies.registry import KINDS
from thermofit.workspace.params import Params

RELEASES = sorted(path for path in Path(__file__).parent.glob("*.*.*") if path.is_dir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def assert_holds(found, stored):
    """All that was stored is still there. A later release may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value)
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair)
    else:
        assert found == stored


def test_there_is_a_stored_result_of_every_kind():
    assert {path.stem for path in RELEASES[-1].glob("results/*.json")} == set(KINDS)


@each_release
def test_results_and_constants_open_whole(release):
    for path in [*release.glob("results/*.json"), release / "constants.json"]:
        assert_holds(thermofit.load(path).to_dict(), json.loads(path.read_bytes()))


@each_release
def test_stored_fits_still_predict_the_same(release):
    for case in json.loads((release / "predictions.json").read_bytes()):
        result = thermofit.load(release / "results" / f"{case['kind']}.json")
        assert result.predict(case["fit"], case["inputs"]).value == pytest.approx(case["value"])


@each_release
def test_settings_are_still_accepted(release):
    params = Params.parse((release / "params.yaml").read_text(encoding="utf-8"))
    assert {params.settings(name).kind for name in params.studies} <= set(KINDS)
    assert params.chain("district-heating") == ["district-heating", "plate-test"]
