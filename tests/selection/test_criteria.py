"""Each criterion against statsmodels, scikit-learn, or its definition written out in full."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneGroupOut, LeaveOneOut, cross_val_predict

from thermofit.fitting.selection.names import LABELS
from thermofit.fitting.selection.ranking import SPLITS
from thermofit.fitting.selection.subsets import select_terms

TERMS = ["a", "b", "c", "d"]


def sample(rows=40, noise=0.3, seed=0):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(rows, 4)) + rng.normal(size=(rows, 1)) + [10, 0, -3, 500]
    return columns, 1 + columns[:, 0] - 0.7 * columns[:, 2] + noise * rng.normal(size=rows)


def scores_of(ranking, name):
    return {by: scores[ranking.names.index(name)] for by, scores in ranking.scores.items()}


def test_every_subset_has_the_rss_of_statsmodels():
    x, y = sample()
    ranking = select_terms(x, y, TERMS).ranking
    assert len(ranking.names) == 16
    for size in range(1, 5):
        for chosen in combinations(range(4), size):
            place = ranking.names.index(", ".join(TERMS[i] for i in chosen))
            expected = sm.OLS(y, sm.add_constant(x[:, chosen])).fit().ssr
            assert ranking.rss[place] == pytest.approx(expected, rel=1e-9)


def test_information_criteria_have_their_standard_forms():
    x, y = sample()
    small, full = (
        sm.OLS(y, sm.add_constant(x[:, [0, 2]])).fit(),
        sm.OLS(y, sm.add_constant(x)).fit(),
    )
    ours = scores_of(select_terms(x, y, TERMS).ranking, "a, c")
    gauss = 40 * (1 + np.log(2 * np.pi))  # statsmodels keeps this constant of the likelihood
    measures = sm.tools.eval_measures
    assert ours["aic"] == pytest.approx(small.aic - gauss)
    assert ours["bic"] == pytest.approx(small.bic - gauss)
    assert ours["aicc"] == pytest.approx(measures.aicc(small.llf, 40, 3) - gauss)
    assert ours["hq"] == pytest.approx(measures.hqic(small.llf, 40, 3) - gauss)
    assert ours["kic"] == pytest.approx(small.aic - gauss + 3)
    assert ours["adjusted_rss"] == pytest.approx(small.scale)
    assert ours["fpe"] == pytest.approx(small.ssr * 43 / 37)
    assert ours["cp"] == pytest.approx(small.ssr / full.scale + 6 - 40)
    assert ours["fisher"] == pytest.approx(full.compare_f_test(small)[0])


def test_split_criteria_follow_their_definitions():
    x, y = sample()
    ranking = select_terms(x, y, TERMS).ranking
    design = sm.add_constant(x[:, [0, 1]])
    whole, expected = np.linalg.lstsq(design, y)[0], np.zeros(4)
    for half in ranking.sampling.halves(SPLITS):
        for a, b in ((half, ~half), (~half, half)):
            from_a, from_b = (np.linalg.lstsq(design[part], y[part])[0] for part in (a, b))
            expected += [
                np.sum((y[b] - design[b] @ from_a) ** 2),
                np.sum((y - design @ from_a) ** 2),
                np.sum((design[b] @ (from_a - from_b)) ** 2),
                (whole - from_a) @ design[b].T @ design[b] @ (from_b - whole),
            ]
    ours = scores_of(ranking, "a, b")
    names = ("regularity", "stability", "consistency", "variability")
    assert [ours[name] for name in names] == pytest.approx(expected / SPLITS)


@pytest.mark.parametrize("runs", [None, np.repeat(["x", "y", "z"], 6)])
def test_cross_validation_matches_scikit_learn_and_keeps_a_run_whole(runs):
    x, y = sample(18)
    splitter = LeaveOneOut() if runs is None else LeaveOneGroupOut()
    held_out = cross_val_predict(LinearRegression(), x[:, [0, 2]], y, groups=runs, cv=splitter)
    ours = scores_of(select_terms(x, y, TERMS, runs=runs).ranking, "a, c")
    assert ours["cv"] == pytest.approx(np.mean((y - held_out) ** 2))


@pytest.mark.parametrize("by", LABELS)
def test_every_criterion_can_choose_and_keeps_the_real_terms(by):
    selection = select_terms(*sample(200, noise=0.02), TERMS, by, resamples=20)
    assert selection.ranking.by == by
    assert {"a", "c"} <= set(selection.kept)
    assert selection.ranking.survival.sum() == pytest.approx(1)


@pytest.mark.parametrize("search", ["all", "forward", "backward"])
def test_each_search_finds_the_true_terms(search):
    selection = select_terms(*sample(200), TERMS, search=search)
    assert (selection.kept, selection.search) == (("a", "c"), search)
    assert len(selection.ranking.names) == (16 if search == "all" else 11)
    assert selection.inclusion["a"] == 1 > 0.5 > selection.inclusion["b"]


def test_many_terms_are_searched_stepwise():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(3000, 25))
    y = x[:, 3] - x[:, 17] + 0.1 * rng.standard_t(3, size=3000)
    selection = select_terms(x, y, [f"x{i}" for i in range(25)], resamples=5)
    assert (selection.kept, selection.search) == (("x3", "x17"), "auto")


def test_exact_data_take_the_smallest_exact_model():
    assert select_terms(*sample(noise=0), TERMS).kept == ("a", "c")


def test_a_copy_of_a_term_is_not_taken_as_well():
    x, y = sample()
    x[:, 3] = 2 * x[:, 0]
    assert select_terms(x, y, TERMS).kept == ("a", "c")


def test_weights_give_the_rss_of_weighted_least_squares():
    x, y = sample()
    weights = np.linspace(1, 5, 40)
    weights /= np.sqrt(np.mean(weights**2))
    ranking = select_terms(x, y, TERMS, weights=weights).ranking
    assert ranking.rss[-1] == pytest.approx(sm.WLS(y, sm.add_constant(x), weights**2).fit().ssr)


@pytest.mark.parametrize("shared_by", ["rig", "neighbours"])
def test_shared_errors_neither_hide_a_real_term_nor_admit_a_false_one(shared_by):
    rigs, right = np.repeat(np.arange(10), 30), 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        slow = rng.normal(size=(10, 2))[rigs]
        if shared_by == "neighbours":
            slow = 0.3 * lfilter([1], [1, -0.95], rng.normal(size=(300, 2)), axis=0)
        x = np.column_stack([rng.normal(size=300), slow[:, 0]])
        y = 0.15 * x[:, 0] + slow[:, 1] + 0.1 * rng.normal(size=300)
        how = {"runs": rigs} if shared_by == "rig" else {"ordered": True}
        right += select_terms(x, y, ["real", "false"], resamples=0, **how).kept == ("real",)
    assert right >= 26


def test_few_rows_are_left_out_in_turn():
    x, y = sample(10, noise=0.8)
    ranking = select_terms(x, y, TERMS).ranking
    winners = [
        select_terms(np.delete(x, row, 0), np.delete(y, row), TERMS).ranking.best
        for row in range(10)
    ]
    assert ranking.survival.tolist() == [winners.count(name) / 10 for name in ranking.names]


def test_too_few_rows_for_a_criterion_fall_back_on_bic():
    ranking = select_terms(*sample(6), TERMS, "regularity").ranking
    assert ranking.by == "bic"
    assert "regularity" not in ranking.scores
