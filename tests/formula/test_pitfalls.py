"""Inputs on which fitting tools are known to give a wrong number with confidence."""

import json

import numpy as np
import pytest

import thermofit
from benchmarks.formula_study import write_columns
from simulations.noisy_curves import SCENARIOS, first_order_noise

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(1, 10, 20)
NOISE = 0.05 * np.random.default_rng(0).normal(size=X.size)


def codes(result):
    return {finding.code: finding.message for finding in result.findings}


def test_a_time_constant_a_million_times_its_start(study):
    t = np.linspace(0, 6e6, 50)
    columns = {"t [s]": t, "Rf [m2 K/W]": 2e-4 * (1 - np.exp(-t / 2e6))}
    found = study(columns, formula="Rf = a*(1 - exp(-t/tau))", start={"a": 1e-4, "tau": 1})
    assert found.fits["formula"].values == pytest.approx({"a": 2e-4, "tau": 2e6})
    assert found.verdict == "ok"


def test_a_start_at_which_the_model_is_undefined(study):
    found = study({"x": X, "y": 2 * np.log(X + 3)}, formula="y = a*log(x - b)", start={"b": 50})
    assert found.fits["formula"].values == pytest.approx({"a": 2, "b": -3})
    assert "start-abandoned" in codes(found)


def test_a_model_that_is_undefined_everywhere_is_rejected(study):
    found = study({"x": X, "y": X}, formula="y = a*sqrt(-1 - x*b^2)")
    assert found.fits["formula"].verdict == "rejected"
    assert "finite" in codes(found)["fit-failed"]
    assert len(json.loads(json.dumps(found.to_dict(), allow_nan=False))["tables"]["points"]) == 20


def test_a_product_of_two_parameters(study):
    found = study({"x": X, "y": 3 * X + NOISE}, formula="y = a*b*x").fits["formula"]
    assert [p.status for p in found.parameters.values()] == ["undetermined"] * 2
    assert found.verdict == "caution"


@pytest.mark.parametrize("jitter", [0, 1e-6, 1e-4])
def test_a_group_that_is_constant_in_a_power_law(study, jitter):
    reynolds, prandtl = 5e3 * X, 4 * (1 + jitter * np.sin(7 * X))
    nusselt = 0.023 * reynolds**0.8 * prandtl**0.4 * (1 + NOISE / 3)
    found = study({"Re": reynolds, "Pr": prandtl, "Nu": nusselt}, formula="Nu = C*Re^m*Pr^n")
    parameters = found.fits["formula"].parameters
    assert [parameters[name].status for name in "Cmn"] == ["undetermined", "fitted", "undetermined"]
    assert parameters["m"].value == pytest.approx(0.8, abs=0.03)


def test_as_many_parameters_as_points(study):
    found = study({"x": [1, 2], "y": [1, 3]}, formula="y = a + b*x")
    parameters = found.fits["formula"].parameters
    assert [p.value for p in parameters.values()] == pytest.approx([-1, 2])
    assert all(p.stderr is None and p.ci95 is None for p in parameters.values())
    assert "no degrees of freedom" in codes(found)["no-degrees-of-freedom"]


@pytest.mark.parametrize(
    ("formula", "settings", "used"),
    [
        ("y = a*x^b", {}, "direct"),
        ("y = a*x^b", {"error_model": "relative"}, "log"),
        ("log(y) = a + b*log(x)", {}, "log"),
    ],
)
def test_a_power_law_whose_log_and_direct_fits_disagree(study, formula, settings, used):
    found = study({"x": X, "y": X**1.2 + 1e-3 * X**4.5}, formula=formula, **settings)
    assert f"The {used} fit is reported" in codes(found)["log-direct-disagree"]
    sound = study({"x": X, "y": X**1.2 * (1 + NOISE / 5)}, formula=formula, **settings)
    assert "log-direct-disagree" not in codes(sound)


@pytest.mark.parametrize("shuffled", [False, True])
def test_five_thousand_points_on_one_curve(study, shuffled):
    random = np.random.default_rng(0)
    time = np.linspace(0, 100, 5000)
    y = 5 * np.exp(-time / 30) + 0.05 * first_order_noise(random, time.size, 0.98)
    rows = random.permutation(time.size) if shuffled else slice(None)
    columns, formula = {"time [s]": time[rows], "y": y[rows]}, "y = a*exp(-time/tau)"
    honest = study(columns, formula=formula).fits["formula"]
    plain = study(columns, formula=formula, errors="independent").fits["formula"]
    assert honest.values == pytest.approx(plain.values)
    ratio = honest.parameters["tau"].stderr / plain.parameters["tau"].stderr
    assert ratio == pytest.approx(np.sqrt(1.98 / 0.02), rel=0.35)
    assert "serially correlated" in honest.method


def test_a_drift_is_found_though_the_input_is_in_random_order(study):
    random = np.random.default_rng(0)
    x = random.uniform(size=300)
    found = study({"x": x, "y": x + first_order_noise(random, 300, 0.85)}, formula="y = a + b*x")
    assert "serial-correlation" in codes(found)


def test_files_that_differ_count_as_runs(tmp_path):
    columns = SCENARIOS["6 runs that differ"].draw(np.random.default_rng(0))
    lines = []
    for run in range(6):
        x, y = (columns[name][columns["run"] == run] for name in "xy")
        write_columns(tmp_path / f"{run}.csv", {"x": x, "y": y})
        lines.append(np.polyfit(x, y, 1))
    settings = {"kind": "formula", "formula": "y = a + b*x"}
    found = thermofit.analyse(list(tmp_path.glob("*.csv")), settings).fits["formula"]
    between = np.std(lines, axis=0, ddof=1)[1] / np.sqrt(6)
    assert found.parameters["a"].stderr >= between
    assert found.parameters["a"].stderr == pytest.approx(0.3 / np.sqrt(6), rel=0.5)  # the true one


def test_a_blank_costs_a_row_only_in_a_used_column(study):
    columns = {
        "x": [0, 1, 2, 3, 4, 5],
        "y": [1, 3, np.nan, 4, 5, 5.5],
        "z": [1, np.nan, 1, 1, 1, 1],
    }
    found = study(columns, formula="y = a + b*log(x)")
    assert found.fits["formula"].statistics["n"] == 4
    assert found.tables["set_aside"] == [
        {"cause": "blank cell", "rows": 1},
        {"cause": "log(x) is not defined", "rows": 1},
    ]


def test_a_row_at_which_the_model_has_a_limit_is_kept(study):
    x = np.arange(8.0)
    y = np.append(0, 3 * np.exp(-2 / x[1:]))
    found = study({"x": x, "y": y}, formula="y = a*exp(-b/x)").fits["formula"]
    assert found.statistics["n"] == 8
    assert found.values == pytest.approx({"a": 3, "b": 2})


def test_a_misspelt_column_is_not_fitted_in_silence(study):
    found = study({"flow": X, "z": X**2, "y": X + NOISE}, formula="y = a + b*flwo + c*z")
    assert "Did you mean 'flow'?" in codes(found)["name-not-a-column"]
    assert "'x'" in codes(study({"x": X, "y": X}, formula="y = a + b*t"))["name-not-a-column"]


def test_a_pole_between_the_rows_is_reported(study):
    found = study({"x": X, "y": 1 / (X - 5.5) + NOISE}, formula="y = a/(x - b)")
    assert "x - b" in codes(found)["pole-in-range"]


@pytest.mark.parametrize("formula", ["y = a + b*x", "y = a*x/(b + x) + c", "y = a", "y = 2*x"])
@pytest.mark.parametrize(
    ("x", "y"), [(X, 0 * X), ([1], [2]), (0 * X + 1, X), (1e150 * X, 1e170 * X), (X, NOISE)]
)
def test_degenerate_tables_give_strict_json(study, formula, x, y):
    found = study({"x": x, "y": y}, formula=formula)
    stored = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    doubted = any(finding["level"] != "info" for finding in stored["findings"])
    assert doubted == (stored["fits"]["formula"]["verdict"] != "ok")
