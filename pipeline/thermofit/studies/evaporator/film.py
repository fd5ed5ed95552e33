"""The criterion equation of a rotary film evaporator, and the trials that would improve it."""

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.models.evaporator_film import GROUPS
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.evaporator.film_reduction import as_film, reduce_film
from thermofit.studies.evaporator.roles import ROTARY_FILM, ROTARY_FILM_DERIVED
from thermofit.studies.evaporator.stated import compare_stated
from thermofit.studies.evaporator.trials import Trials
from thermofit.studies.shared.next_runs import Controls, Inputs, add_next_runs
from thermofit.studies.shared.power_law import FittedLaw, PowerLaw
from thermofit.studies.shared.power_law_data import COEFFICIENT, run_labels
from thermofit.studies.shared.power_law_report import add_power_law, point_columns

FIT = "criterion"
UNITS = {name: role.unit for name, role in (ROTARY_FILM | ROTARY_FILM_DERIVED).items()}
CONTROLS = {
    "feed": "kg/h",
    "speed": "rpm",
    "heat_flux": "kW/m^2",
    "viscosity": "Pa*s",
    "blades": "",
    "immersion": "mm",
}
VELOCITIES = ("film_velocity", "boiling_velocity")
METHOD = (
    "The film's thickness δ is Nusselt's for laminar flow at the feed rate. Re_c is on δ and the "
    "blade's velocity v; film_ratio and boil_ratio are the film's and the vapour's velocities over "
    "v; P = (l·z/πD)·(h/δ) describes the blades; α = q/ΔT, and Nu = α·δ/λ."
)


def analyse_film(trials: Trials) -> None:
    analysis = trials.analysis
    trials.check_roles(ROTARY_FILM_DERIVED)
    analysis.method.append(METHOD)
    everything = reduce_film(trials)
    trials.close()
    compare_stated(trials, everything, ROTARY_FILM_DERIVED)
    points = {name: values[trials.good] for name, values in everything.items()}
    columns = trials.identity(trials.good) | points
    if np.isfinite(points["Nu"]).all():
        fitted = _add_criterion(trials, points)
        columns |= point_columns(fitted)
    else:
        lacking = "conductivity" if np.isfinite(points["alpha"]).all() else "wall_temperature"
        analysis.warn("no-nusselt", f"Without '{lacking}' there is no Nu, and so no equation.")
        analysis.summary.append("The film's thickness, velocities and groups are worked out.")
    analysis.add_table("points", columns, {name: UNITS.get(name, "") for name in points})
    analysis.sections.append(_points_section(columns))


def _add_criterion(trials: Trials, points: dict[str, Array]) -> FittedLaw:
    settings, analysis = trials.settings, trials.analysis
    groups = {name: points[name] for name in GROUPS if name in points}
    for name in settings.fixed:
        if name not in (COEFFICIENT, *groups):
            choices = suggest(name, [COEFFICIENT, *groups])
            raise InputError(f"Setting 'fixed' holds '{name}', which is not a group. {choices}")
    law = PowerLaw(
        "Nu",
        points["Nu"],
        groups,
        settings.fixed,
        symbols={name: f"n{place}" for place, name in enumerate(GROUPS, start=1)},
        runs=run_labels(trials.table.take(trials.good), settings.columns),
        labels=[trials.name(row) for row in np.flatnonzero(trials.good)],
        ordered=True,
        errors=settings.errors,
    )
    fitted = add_power_law(
        analysis, law, FIT, settings.select, settings.search, keep_confounded=True
    )
    film, vapour = (
        f"{1e3 * points[k].min():.4g} to {1e3 * points[k].max():.4g}" for k in VELOCITIES
    )
    analysis.summary.append(
        f"The film ran at {film} mm/s, and the vapour left it at {vapour} mm/s."
    )
    if fitted.fit.verdict != "rejected":
        _add_next_trials(trials, points, fitted)
    return fitted


def _add_next_trials(trials: Trials, points: dict[str, Array], fitted: FittedLaw) -> None:
    analysis = trials.analysis
    usual = {name: np.median(values, keepdims=True) for name, values in points.items()}

    def groups(controls: Inputs) -> Inputs:
        found = as_film({**usual, **controls}).groups()
        return {name: np.asarray(found[name]) for name in fitted.law.groups}

    tried = {name: points[name] for name in CONTROLS if name in points}
    # Only another product moves Pr, and only another rotor moves P apart from the film's groups.
    widen = [
        lever
        for group, lever in (("Pr", "viscosity"), ("P", "immersion"))
        if group in fitted.undetermined
    ]
    controls = Controls(tried, UNITS, groups, CONTROLS, whole=("blades",))
    plan = trials.settings.next_runs
    add_next_runs(analysis, FIT, fitted.law.groups, plan, controls=controls, widen=widen)
    if "Pr" in fitted.constant:
        viscosity, prandtl = usual["viscosity"][0], usual["Pr"][0]
        analysis.note(
            "trial-needed",
            "These trials are of one product, so the Prandtl exponent cannot be determined. To "
            "settle it, repeat a few trials with a second product, or another concentration or "
            f"boiling temperature, whose viscosity is at most {viscosity / 2:.3g} or at least "
            f"{2 * viscosity:.3g} Pa·s (Pr about {prandtl / 2:,.0f} or {2 * prandtl:,.0f}).",
            FIT,
        )
    if "P" in fitted.undetermined:
        analysis.note(
            "trial-needed",
            "With one set of blades, P changes only through the film's thickness. To settle its "
            "exponent, repeat a few trials with another number of blades or another immersion.",
            FIT,
        )


def _points_section(columns: dict[str, Array]) -> Section:
    first = next(iter(columns))
    headings = (
        Heading(first, first.capitalize(), decimals=0),
        Heading("feed", "Feed", "kg/h"),
        Heading("speed", "Speed", "rpm"),
        Heading("heat_flux", "q", "kW/m^2"),
        Heading("film_thickness", "δ", "mm"),
        Heading("film_velocity", "Film", "mm/s"),
        Heading("blade_velocity", "Blade", "m/s"),
        Heading("boiling_velocity", "Vapour", "mm/s"),
        *(Heading(name, name) for name in ("Re_c", "Pr", "P") if name in columns),
        Heading("alpha", "α", UNITS["alpha"]),
        Heading("Nu", "Nu"),
    )
    return Section("The trials", tables=(TableView("points", "Reduced trials", headings),))
