"""Rival models of any kind of study: their ranking as a table and as a section of the report."""

from collections.abc import Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Outcome, solve
from thermofit.fitting.selection.names import LABELS, Criterion
from thermofit.fitting.selection.ranking import Ranking
from thermofit.fitting.selection.rivals import Rival, rank_rivals
from thermofit.results import Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.study import Analysis

__all__ = ["Ranking", "Rival", "add_ranking", "rank_rivals", "ranking_rows", "rival_of"]

MOST_ROWS = 64
ROWS_SHOWN = 8
_ON_LOG_SCALE: tuple[Criterion, ...] = ("bic", "aic", "aicc", "kic", "hq")


def rival_of(name: str, outcome: Outcome, *, refit: bool = False) -> Rival:
    """A finished fit as a rival. ``refit`` solves each fold in full, not by one linear step."""
    problem = outcome.problem

    def scale(fitted: Array) -> Array:
        size = fitted if problem.relative else 1.0
        if problem.sigma is None:
            return np.broadcast_to(size, fitted.shape)
        return problem.sigma * size / (problem.observed if problem.relative else 1.0)

    def weighted(fitted: Array) -> Array:
        with np.errstate(all="ignore"):
            gap = problem.observed - fitted
            if problem.relative:
                gap = fitted * np.log(problem.observed / fitted)
            return gap / scale(fitted)

    def residuals_from(rows: Array) -> Array:
        solution = solve(problem.starting_at(outcome.values).subset(rows))
        with np.errstate(all="ignore"):
            return weighted(np.broadcast_to(problem.model(solution.values), outcome.fitted.shape))

    with np.errstate(all="ignore"):
        jacobian = outcome.jacobian / scale(outcome.fitted)[:, None]
    refitter = residuals_from if refit else None
    return Rival(name, weighted(outcome.fitted), len(outcome.names), jacobian, refitter)


def ranking_rows(ranking: Ranking, key: str = "model") -> list[Row]:
    """The best models and each criterion's winner, best first."""
    winners = ranking.winners
    rows = []
    for place, index in enumerate(ranking.order()):
        name = ranking.names[index]
        if place < MOST_ROWS or name in winners.values():
            rows.append(
                {
                    "rank": place + 1,
                    key: name,
                    "parameters": ranking.sizes[index],
                    "rss": ranking.rss[index],
                    **{
                        str(criterion): scores[index]
                        for criterion, scores in ranking.scores.items()
                    },
                    "survival": None if ranking.survival is None else ranking.survival[index],
                    "preferred_by": ", ".join(c for c in winners if winners[c] == name),
                }
            )
    return rows


def add_ranking(
    analysis: Analysis,
    ranking: Ranking,
    table: str = "rivals",
    title: str = "Rival models",
    key: str = "model",
    text: Sequence[str] = (),
) -> None:
    """Store the ranking as ``table``, whose column ``key`` names the model, and add its section."""
    rows = ranking_rows(ranking, key)
    analysis.add_table(table, rows, {})
    sentences = (_choice(ranking), _agreement(ranking), _dependence(ranking), *text)
    section = Section(title, tuple(filter(None, sentences)), tables=(_view(ranking, table),))
    analysis.sections.append(section)


def _choice(ranking: Ranking) -> str:
    sentence = (
        f"Of {len(ranking.names):,} models, {LABELS[ranking.by]} ranks '{ranking.best}' first."
    )
    if ranking.survival is None:
        return sentence
    share = 100 * ranking.survival[ranking.order()[0]]
    how = "that leave out one row each" if ranking.jackknife else "of a bootstrap"
    return f"{sentence} It stays first in {share:.0f} % of the resamples {how}."


def _agreement(ranking: Ranking) -> str:
    winners = ranking.winners
    others = dict.fromkeys(name for name in winners.values() if name != ranking.best)
    if not others:
        return f"All {len(winners)} criteria agree." if len(winners) > 1 else ""
    agreeing = sum(name == ranking.best for name in winners.values())
    dissent = "; ".join(f"'{name}' by {_backers(ranking, name)}" for name in others)
    sentence = f"{agreeing} of {len(winners)} criteria agree. Preferred instead: {dissent}."
    if any(winners.get(c, ranking.best) != ranking.best for c in ("consistency", "variability")):
        sentence += (
            " Consistency and variability ask only whether two halves of the data give the same"
            " model, not whether it fits, so they lean to the smallest one."
        )
    return sentence


def _backers(ranking: Ranking, name: str) -> str:
    return ", ".join(LABELS[by] for by, winner in ranking.winners.items() if winner == name)


def _dependence(ranking: Ranking) -> str:
    sampling, sentences = ranking.sampling, []
    if sampling.whitened:
        sentences.append("The rows share errors, so the scores are of generalised least squares.")
    if sampling.effective_n < sampling.n:
        sentences.append(
            f"The residuals are correlated, so the {sampling.n:,} points count as"
            f" {sampling.effective_n:,.0f} independent ones."
        )
    if "cv" in ranking.scores and sampling.run_count > 1:
        sentences.append(f"Cross-validation keeps each of the {sampling.run_count} runs whole.")
    return " ".join(sentences)


def _view(ranking: Ranking, table: str) -> TableView:
    order, winners, scores = ranking.order(), ranking.winners, ranking.scores
    shown = [by for by in dict.fromkeys((ranking.by, "bic", "aicc", "cv")) if by in scores]
    rows = []
    for place, index in enumerate(order):
        name = ranking.names[index]
        if place >= ROWS_SHOWN and name not in winners.values():
            continue
        row: Row = {"rank": place + 1, "model": name, "parameters": int(ranking.sizes[index])}
        for by in shown:
            score = scores[by][index] - (scores[by][order[0]] if by in _ON_LOG_SCALE else 0)
            score = np.sqrt(abs(score)) if by == "cv" else score
            row[by] = float(score) if np.isfinite(score) else None
        row["wins"] = None if ranking.survival is None else float(100 * ranking.survival[index])
        row["backers"] = "all" if set(winners.values()) == {name} else _backers(ranking, name)
        rows.append(row)
    headings = (
        Heading("rank", "Rank", decimals=0),
        Heading("model", "Model"),
        Heading("parameters", "Constants", decimals=0),
        *map(_heading, shown),
        Heading("wins", "Resamples won", "%", decimals=0),
        Heading("backers", "First by"),
    )
    caption = "Lower is better. Δ is against the first row, and under 2 it is no evidence."
    return TableView(f"{table}-ranking", "Ranking", headings, tuple(rows), caption)


def _heading(by: Criterion) -> Heading:
    if by in _ON_LOG_SCALE:
        return Heading(by, f"Δ {LABELS[by]}", decimals=1)
    return Heading(by, "Held-out RMS error" if by == "cv" else LABELS[by])
