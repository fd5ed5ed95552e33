"""The criterion kind, through the public interface."""

from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import curve_fit

import thermofit
from benchmarks.tables import analyse_columns
from simulations.criterion import many_groups, tube_points, write_columns
from thermofit.errors import InputError
from thermofit.readers import ReadOptions, read_file
from thermofit.studies.criterion.recognise import recognise

RAW = Path(__file__).parents[2] / "data" / "raw"
POINTS = tube_points(seed=0)


def analyse(columns=POINTS, **settings):
    usual = {"kind": "criterion", "response": "Nu", "groups": ["Re", "Pr"]}
    return analyse_columns(columns, usual | settings)


def statuses(result):
    return {name: item.status for name, item in result.fits["criterion"].parameters.items()}


def message(result, code):
    return " ".join(finding.message for finding in result.findings if finding.code == code)


def with_prandtl(values):
    values = values * np.ones(40)
    return POINTS | {"Pr": values, "Nu": POINTS["Nu"] * (values / POINTS["Pr"]) ** 0.4}


def test_the_published_shell_coefficient():
    settings = {"response": "alpha_shell", "groups": ["heat_flux", "boiling_pressure [MPa]"]}
    files = list((RAW / "ammonia-shell").glob("*.csv"))
    fit = thermofit.analyse(files, {"kind": "criterion", **settings}).fits["criterion"]
    assert fit.values["heat_flux"] == pytest.approx(0.7022, abs=5e-5)
    assert fit.values["boiling_pressure"] == pytest.approx(0.2129, abs=5e-5)
    assert fit.model.inputs == {"heat_flux": "kW/m^2", "boiling_pressure": "MPa"}
    assert fit.validity["heat_flux"] == (6.22, 10.64)


def test_the_log_fit_and_its_predictions_are_those_of_statsmodels():
    logs = sm.add_constant(np.log([POINTS["Re"], POINTS["Pr"]]).T)
    theirs, result = sm.OLS(np.log(POINTS["Nu"]), logs).fit(), analyse()
    fit = result.fits["criterion"]
    assert (fit.verdict, result.findings) == ("ok", ())
    assert "logarithms" in fit.method
    assert fit.parameters["C"].ci95 == pytest.approx(np.exp(theirs.conf_int()[0]))
    assert [fit.parameters[name].stderr for name in ("Re", "Pr")] == pytest.approx(theirs.bse[1:])
    expected = theirs.get_prediction([[1, np.log(5e4), np.log(4)]])
    ours = result.predict("criterion", Re=5e4, Pr=4)
    assert ours.ci95 == pytest.approx(np.exp(expected.conf_int()[0]))
    assert ours.prediction95 == pytest.approx(np.exp(expected.conf_int(obs=True)[0]))


def test_deviations_are_shares_of_the_measured_value():
    result = analyse(tube_points(seed=0, noise=0.15))
    gaps = np.array([abs(row["fitted"] / row["Nu"] - 1) for row in result.tables["points"]])
    statistics = result.fits["criterion"].statistics
    assert statistics["mean_absolute_deviation"] == pytest.approx(gaps.mean())
    assert statistics["within_10_percent"] == np.mean(gaps <= 0.1) < 1
    assert statistics["within_20_percent"] == np.mean(gaps <= 0.2) < 1


def test_the_direct_fit_is_that_of_scipy():
    groups = [POINTS["Re"], POINTS["Pr"]]
    values, covariance = curve_fit(
        lambda x, c, m, n: c * x[0] ** m * x[1] ** n, groups, POINTS["Nu"], [0.02, 0.8, 0.4]
    )
    fit = analyse(error_model="direct", errors="independent").fits["criterion"]
    assert list(fit.values.values()) == pytest.approx(values, rel=1e-4)
    assert np.array(fit.covariance.matrix) == pytest.approx(covariance, rel=1e-3)
    assert "directly" in fit.method


def test_log_and_direct_fits_that_disagree_are_both_named():
    x = np.linspace(1, 10, 10)
    result = analyse({"Re": x, "Nu": x**2.4 + 8}, groups=["Re"])
    assert f"{np.polyfit(np.log(x), np.log(x**2.4 + 8), 1)[0]:.3g} in logarithms" in message(
        result, "log-direct-disagree"
    )
    assert result.fits["criterion"].verdict == "caution"


@pytest.mark.parametrize("select", [None, "bic"])
@pytest.mark.parametrize("wobble", [0, 0.005])
def test_a_constant_group_is_undetermined_and_the_rest_still_predicts(wobble, select):
    result = analyse(with_prandtl(5 + 5 * wobble * np.sin(np.arange(40))), select=select)
    assert statuses(result) == {"C": "undetermined", "Re": "fitted", "Pr": "undetermined"}
    assert result.fits["criterion"].verdict == "caution"
    assert message(result, "undetermined").startswith("Pr ")
    there = result.predict("criterion", Re=5e4, Pr=5)
    assert there.ci95[0] < 0.023 * 5e4**0.8 * 5**0.4 < there.ci95[1]
    assert not result.predict("criterion", Re=5e4, Pr=7).in_range
    assert result.tables["next_runs_gain"][2]["gain"] == "becomes determined"


def test_a_fixed_exponent_settles_a_constant_group():
    result = analyse(with_prandtl(5.0), groups=["Re"], fixed={"Pr": 0.4})
    assert statuses(result) == {"C": "fitted", "Re": "fitted", "Pr": "fixed"}
    low, high = result.fits["criterion"].parameters["C"].ci95
    assert low < 0.023 < high


def test_a_group_that_is_a_rounded_product_of_others_is_named_with_them():
    columns = POINTS | {"Pe": [float(f"{x:.4g}") for x in POINTS["Re"] * POINTS["Pr"]]}
    result = analyse(columns, groups=["Re", "Pr", "Pe"])
    assert statuses(result) == {"C": "fitted"} | dict.fromkeys(("Re", "Pr", "Pe"), "undetermined")
    assert "n(Re) + n(Pe) = 0.79" in message(result, "undetermined")
    chosen = analyse(columns, groups=["Re", "Pr", "Pe"], select="bic")
    assert list(statuses(chosen)) == ["C", "Re", "Pr"]
    assert "Pe is proportional to Re·Pr" in message(chosen, "structure-ambiguous")


def test_groups_are_dropped_only_on_request():
    columns, groups = many_groups(0, 300, [0.8, 0, 0, -0.2, 0]), ["g1", "g2", "g3", "g4", "g5"]
    assert list(statuses(analyse(columns, groups=groups))) == ["C", *groups]
    result = analyse(columns, groups=groups, select="BIC")
    assert list(statuses(result)) == ["C", "g1", "g4"]
    assert len(result.tables["structures"]) == 32
    assert result.tables["structures"][0]["groups"] == "g1, g4"


def test_a_group_that_only_marks_the_rig_fails_cross_validation():
    rng, rigs = np.random.default_rng(3), np.repeat(np.arange(4), 25)
    columns = tube_points(seed=1, rows=100, noise=0.01)
    columns["Nu"] *= np.array([1.0, 0.97, 0.95, 1.15])[rigs]
    columns["size"] = np.array([1.0, 2, 3, 4])[rigs] * rng.lognormal(0, 0.001, 100)
    settings = {"groups": ["Re", "Pr", "size"], "select": "cv"}
    assert "size" in statuses(analyse(columns, **settings, errors="independent"))
    by_rig = analyse(columns | {"rig": [f"R{rig}" for rig in rigs]}, **settings)
    assert "size" not in statuses(by_rig)
    statistics = by_rig.fits["criterion"].statistics
    assert statistics["held_out_deviation"] > 1.2 * statistics["mean_absolute_deviation"]


def test_stated_uncertainties_weight_the_rows():
    share = np.tile([1.0, 10.0], 20)
    logs = sm.add_constant(np.log([POINTS["Re"], POINTS["Pr"]]).T)
    theirs = sm.WLS(np.log(POINTS["Nu"]), logs, share**-2).fit()
    fit = analyse(POINTS | {"u [%]": share}, uncertainty="u").fits["criterion"]
    assert fit.values["Re"] == pytest.approx(theirs.params[1])


def test_an_overlay_from_ht():
    result = analyse(overlay=["Dittus-Boelter", "turbulent_Gnielinski"])
    row = result.tables["points"][0]
    assert row["turbulent_Dittus_Boelter"] == pytest.approx(
        0.023 * row["Re"] ** 0.8 * row["Pr"] ** 0.4
    )
    own, other = (row["mean_absolute_deviation"] for row in result.tables["overlays"])
    assert own < 0.05 < other


def test_unusable_rows_are_counted_by_cause():
    nusselt = [-1.0, "", *POINTS["Nu"][2:]]
    result = analyse(POINTS | {"Nu": nusselt, "remark": ["", "x"] * 20})
    assert result.fits["criterion"].statistics["n"] == 38
    assert sorted(row["rows"] for row in result.tables["set_aside"]) == [1, 1]


def test_as_many_constants_as_points_have_no_intervals():
    result = analyse({name: values[:3] for name, values in POINTS.items()})
    assert all(item.ci95 is None for item in result.fits["criterion"].parameters.values())
    assert result.fits["criterion"].verdict == "caution"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"groups": ["Re", "Prr"]}, "Did you mean 'Pr'"),
        ({"groups": ["Re", "Nu"]}, "twice"),
        ({"fixed": {"Sc": 0.3}}, "not a group"),
        ({"fixed": {"C": 0}}, "above zero"),
        ({"select": "bicc"}, "Did you mean 'bic'"),
        ({"overlay": "Ditus"}, "turbulent_Dittus_Boelter"),
        ({"overlay": "laminar_entry_Seider_Tate"}, "overlay_arguments"),
        ({"next_runs": {"ranges": {"Ra": [1, 2]}}}, "names no input"),
    ],
)
def test_mistakes_are_explained(settings, words):
    with pytest.raises(InputError, match=words):
        analyse(**settings)


def test_a_table_of_groups_is_recognised(tmp_path):
    def suggestion(columns):
        return recognise([read_file(write_columns(tmp_path / "a.csv", columns), ReadOptions())])

    assert suggestion(POINTS).settings == {"response": "Nu", "groups": ["Re", "Pr"]}
    assert suggestion({"Reading": [1.0, 2.0], "Number": [3.0, 4.0]}) is None
