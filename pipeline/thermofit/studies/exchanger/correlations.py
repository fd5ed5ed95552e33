"""With geometry: the Nusselt and friction correlations, beside published ones and a plain tube."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Unknown, expression_problem, fit
from thermofit.models import exchanger_published as published
from thermofit.models.plate import Plate
from thermofit.results import Model
from thermofit.studies.exchanger.passages import Passage
from thermofit.studies.exchanger.wilson import Wilson
from thermofit.studies.shared.exchange.fits import narrowed
from thermofit.studies.shared.exchange.reduction import Points
from thermofit.studies.shared.exchange.settings import Side
from thermofit.studies.study import Analysis

Drops = Mapping[Side, Array]  # pressure drops in Pa, by side


@dataclass(frozen=True)
class Cloud:
    """Measured Nu or ζ, of every passage whose geometry is known."""

    side: Array
    reynolds: Array
    prandtl: Array
    value: Array


def nusselt_numbers(points: Points, wilson: Wilson) -> dict[Side, Array]:
    """Each row's Nu. What the fit misses of 1/UA is shared among the films that follow C."""
    form = wilson.form
    shaped = [passage for passage in form.passages if form.coefficient(passage) == "C"]
    films = [wilson.film(passage) for passage in shaped]
    missed = 1 / points.value.ua - 1 / wilson.outcome.fitted
    return {
        passage.side: passage.duct.diameter
        / (passage.duct.area * passage.state.conductivity * film * (1 + missed / sum(films)))
        for passage, film in zip(shaped, films, strict=True)
        if passage.duct
    }


def friction_factors(passages: Sequence[Passage], drops: Drops) -> dict[Side, Array]:
    return {
        p.side: p.friction(p.duct, drops[p.side]) for p in passages if p.duct and p.side in drops
    }


def cloud_of(passages: Sequence[Passage], values: Mapping[Side, Array]) -> Cloud | None:
    parts = [
        (np.full(len(p.flow), p.side), p.reynolds(p.duct), p.state.prandtl, values[p.side])
        for p in passages
        if p.duct and p.side in values
    ]
    if not parts:
        return None
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    usable = columns[-1] > 0
    return Cloud(*(column[usable] for column in columns)) if usable.any() else None


def surface_columns(
    points: Points,
    passages: Sequence[Passage],
    drops: Drops,
    nusselt: Mapping[Side, Array],
    friction: Mapping[Side, Array],
) -> dict[str, Array]:
    """The dimensionless columns of the ``points`` table (after Khalatov et al. 2015)."""
    columns: dict[str, Array] = {}
    for passage in passages:
        side, prandtl = passage.side, passage.state.prandtl
        if passage.duct is None:
            continue
        reynolds = passage.reynolds(passage.duct)
        columns |= {f"{side}_reynolds": reynolds, f"{side}_prandtl": prandtl}
        if side in nusselt:
            ratio = nusselt[side] / published.plain_nusselt(reynolds, prandtl)
            columns |= {f"{side}_nusselt": nusselt[side], f"{side}_nusselt_ratio": ratio}
        if side in friction:
            ratio = friction[side] / published.plain_friction(reynolds)
            columns |= {f"{side}_friction": friction[side], f"{side}_friction_ratio": ratio}
    if pumped := [p.flow * drops[p.side] / p.state.density for p in passages if p.side in drops]:
        columns["hydraulic_efficiency"] = 1 - sum(pumped) / points.value.duty
        columns["total_efficiency"] = columns["hydraulic_efficiency"] * points.value.effectiveness
    return columns


def add_nusselt(analysis: Analysis, cloud: Cloud, in_tubes: bool) -> None:
    wilson = analysis.fits["wilson"]
    inputs = {"Re": cloud.reynolds, "Pr": cloud.prandtl}
    c, m, n = (wilson.values[name] for name in "Cmn")
    missed = np.log(cloud.value / (c * cloud.reynolds**m * cloud.prandtl**n))
    scatter = wilson.scatter and replace(wilson.scatter, sigma=float(np.sqrt(np.mean(missed**2))))
    forms = {"nusselt": ("Nu", "C*Re^m*Pr^n", "Nusselt correlation")}
    if in_tubes:
        ratio = "C/0.023*Re^(m - 0.8)*Pr^(n - 0.4)"
        forms["nusselt_ratio"] = "Nu_ratio", ratio, "Nu/Nu0, against a plain tube"
    for name, (response, expression, title) in forms.items():
        written = {"equation": f"{response} = {expression}", "latex": "", "title": title}
        model = Model(response, "", dict.fromkeys(inputs, ""), expression)
        analysis.add_fit(
            name, narrowed(wilson, "Cmn", inputs, model=model, scatter=scatter, **written)
        )
        if wilson.verdict != "ok":
            analysis.warn("from-wilson", "It shares the doubts about the Wilson fit.", name)


def add_friction(analysis: Analysis, cloud: Cloud, in_tubes: bool) -> None:
    unknowns = [
        Unknown("B", float(np.median(cloud.value)), meaning="friction coefficient", log=True),
        Unknown("k", 0.0, meaning="Reynolds exponent of friction"),
    ]
    inputs = {"Re": cloud.reynolds}
    problem = expression_problem("B*Re^k", inputs, cloud.value, unknowns, relative=True)
    model = Model("zeta", "", {"Re": ""}, "B*Re^k")
    outcome = fit(problem, model, title="Darcy friction factor", skip={"leverage", "significance"})
    analysis.add_fit("friction", outcome.fit, outcome.findings)
    if in_tubes and outcome.fit.verdict != "rejected":
        expression = "B/0.3164*Re^(k + 0.25)"
        ratio = replace(
            outcome.fit,
            model=Model("zeta_ratio", "", {"Re": ""}, expression),
            equation=f"zeta_ratio = {expression}",
            title="ζ/ζ0, against a plain tube",
        )
        analysis.add_fit("friction_ratio", ratio)
        if ratio.verdict != "ok":
            analysis.warn("from-friction", "It shares the friction fit's doubts.", "friction_ratio")


def published_curves(
    name: str, plate: Plate | None, reynolds: Array, prandtl: Array
) -> published.Curves:
    """The published counterparts of the fit ``nusselt`` or ``friction`` that reach these rows."""
    if name == "nusselt":
        curves = (
            published.plate_nusselt(plate, reynolds, prandtl)
            if plate
            else published.tube_nusselt(reynolds, prandtl)
        )
    else:
        curves = (
            published.plate_friction(plate, reynolds)
            if plate
            else published.tube_friction(reynolds)
        )
    return {author: curve for author, curve in curves.items() if np.isfinite(curve).any()}


def add_comparison(analysis: Analysis, clouds: Mapping[str, Cloud], plate: Plate | None) -> None:
    rows = []
    for name, cloud in clouds.items():
        for author, curve in published_curves(name, plate, cloud.reynolds, cloud.prandtl).items():
            ratio = (cloud.value / curve)[np.isfinite(curve)]
            spread = {"lowest": ratio.min(), "ratio": np.median(ratio), "highest": ratio.max()}
            rows.append({"quantity": name, "correlation": author, "points": len(ratio), **spread})
    if rows:
        analysis.add_table("published", rows, {})
