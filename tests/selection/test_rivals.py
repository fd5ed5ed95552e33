"""Ranking models of any form."""

import numpy as np
import pytest
from scipy.signal import lfilter

from thermofit.fitting import expression_problem, fit
from thermofit.studies.shared.rivals import Rival, add_ranking, rank_rivals, rival_of
from thermofit.studies.study import Analysis


def polynomials(x, y, most=5):
    designs = [np.vander(x, size) for size in range(1, most + 1)]
    return [
        Rival(f"degree {size}", y - design @ np.linalg.lstsq(design, y)[0], size + 1, design)
        for size, design in enumerate(designs)
    ]


def correlated_line(seed, rows=600):
    x = np.linspace(0, 1, rows)
    noise = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=rows + 100))[100:]
    return x, 1 + 3 * x + 0.05 * noise


def test_correlated_noise_is_not_taken_for_structure():
    def right(ordered):
        rivals = (polynomials(*correlated_line(seed)) for seed in range(60))
        return sum(rank_rivals(r, ordered=ordered, resamples=0).best == "degree 1" for r in rivals)

    assert right(ordered=True) >= 45
    assert right(ordered=False) <= 15


def test_effective_n_is_that_of_the_process():
    ranking = rank_rivals(polynomials(*correlated_line(0, 20_000)), ordered=True, resamples=0)
    assert ranking.sampling.effective_n == pytest.approx(20_000 * 0.1 / 1.9, rel=0.25)


def test_rigs_with_offsets_count_as_few_points():
    rng, rigs = np.random.default_rng(0), np.repeat(np.arange(12), 30)
    x = rigs / 12 + 0.01 * rng.normal(size=360)
    y = x + 0.05 * rng.normal(size=12)[rigs] + 0.005 * rng.normal(size=360)
    ranking = rank_rivals(polynomials(x, y, 3), runs=rigs)
    assert 11 < ranking.sampling.effective_n < 16
    assert all(
        len(set(held[rigs == rig])) == 1 for held in ranking.sampling.folds() for rig in range(12)
    )


@pytest.mark.parametrize("relative", [False, True])
def test_one_linear_step_stands_in_for_a_full_refit(relative):
    x = np.linspace(0.5, 10, 60)
    y = 3 * -np.expm1(-x / 2) * np.random.default_rng(0).lognormal(0, 0.01, 60)
    formulas = {"saturating": "a*(1-exp(-x/b))", "hyperbola": "a*x/(b+x)", "line": "a+b*x"}
    fits = {
        k: fit(expression_problem(v, {"x": x}, y, relative=relative)) for k, v in formulas.items()
    }
    quick, full = (
        rank_rivals([rival_of(name, outcome, refit=refit) for name, outcome in fits.items()])
        for refit in (False, True)
    )
    assert quick.best == full.best == "saturating"
    assert quick.rss == pytest.approx([outcome.fit.statistics["rss"] for outcome in fits.values()])
    assert quick.scores["cv"] == pytest.approx(full.scores["cv"], rel=0.05)
    assert quick.survival[0] == 1


def test_residuals_alone_give_the_criteria_that_apply():
    x, y = correlated_line(0)
    bare = [Rival(r.name, r.residuals, r.parameters) for r in polynomials(x, y, 2)]
    ranking = rank_rivals([*bare, Rival("failed", x * np.nan, 3)], by="cv")
    assert (ranking.by, ranking.best, len(ranking.names)) == ("bic", "degree 1", 2)
    assert "cv" not in ranking.scores


def test_the_report_shows_where_criteria_disagree():
    x = np.linspace(-1, 1, 200)
    noise = polynomials(x, np.random.default_rng(0).normal(size=200), 3)[-1].residuals
    curve = polynomials(x, x**2, 2)[-1].residuals
    # A curvature that is worth 3.5 in deviance: more than AIC's penalty, less than BIC's.
    y = 5 * x + noise + curve * np.sqrt(3.5 / 200 * (noise @ noise) / (curve @ curve))
    analysis = Analysis()
    add_ranking(analysis, rank_rivals(polynomials(x, y, 3)))
    first, second, _ = analysis.tables["rivals"]
    assert (first["model"], second["model"]) == ("degree 1", "degree 2")
    assert "aic" in second["preferred_by"].split(", ")
    assert 0.3 < first["survival"] < 0.9
    assert "'degree 2' by AIC" in " ".join(analysis.sections[0].text)
