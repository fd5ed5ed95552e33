"""A measured triacylglycerol composition beside the equilibrium one. Nothing is fitted."""

from collections import Counter
from dataclasses import asdict

import numpy as np

from thermofit.errors import InputError
from thermofit.models.catalogue.triacylglycerols import Agreement, agreement
from thermofit.readers import usable_rows
from thermofit.results.page import Axis, Chart, Heading, Section, TableView, series
from thermofit.studies.formula.named_recipe import Recipe
from thermofit.wording import listed

_HEADINGS = (
    Heading("species", "Species"),
    Heading("measured", "Measured", "%"),
    Heading("equilibrium", "At equilibrium", "%"),
    Heading("allowed", "Difference allowed", "%"),
    Heading("agrees", "Agrees"),
)


def compare_fats(recipe: Recipe) -> None:
    found, analysis = _agreements(recipe), recipe.analysis
    rows = [{**asdict(each), "agrees": each.agrees} for each in found]
    analysis.add_table("species", rows, dict.fromkeys(["measured", "equilibrium", "allowed"], ""))
    apart = [each.species for each in found if not each.agrees]
    analysis.summary.append(
        f"{len(found) - len(apart)} of {len(found)} triacylglycerols agree with equilibrium"
        + (f"; those that differ are {listed(apart, most=12)}." if apart else ".")
    )
    view = TableView("species", "", _HEADINGS)
    analysis.sections.append(Section("Composition", charts=(_chart(found),), tables=(view,)))
    analysis.method.append(
        "A species' share is the multinomial product of its three fatty acids' shares. Both "
        "compositions are brought to 100 % over the species measured. They agree where they differ "
        "by less than half the sum of the two errors."
    )


def _agreements(recipe: Recipe) -> list[Agreement]:
    settings, file = recipe.settings, recipe.table.file
    if not settings.fatty_acids or settings.fatty_acid_error is None:
        raise InputError(
            "The triacylglycerols model needs the settings fatty_acids, as in "
            "{P: 43.5 %, O: 40.4 %}, and fatty_acid_error, as in 3 %."
        )
    species, measured, error = recipe.require("species"), *map(recipe.column, ("measured", "error"))
    good, causes = usable_rows([species, measured, error])
    for cause, count in causes.items():
        recipe.analysis.set_aside(cause, count)
    names = [str(name) for name in species.values[good]]
    shares, errors = measured.values[good], error.values[good]
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise InputError(f"{file}: '{name}' is listed twice. Give one fat to a study.")
    if np.any(shares < 0) or np.any(errors < 0):
        raise InputError(f"{file}: a share or an error is negative. Mend it.")
    try:
        return agreement(
            settings.fatty_acids,
            dict(zip(names, shares.tolist(), strict=True)),
            dict(zip(names, errors.tolist(), strict=True)),
            settings.fatty_acid_error,
        )
    except ValueError as fault:
        raise InputError(f"{file}: {fault}") from None


def _chart(found: list[Agreement]) -> Chart:
    places = np.arange(len(found))
    measured, equilibrium, allowed = (
        100 * np.array([(each.measured, each.equilibrium, each.allowed) for each in found]).T
    )
    return Chart(
        "composition",
        "Measured and equilibrium composition",
        Axis("", categories=tuple(each.species for each in found)),
        Axis("Share", "%"),
        (
            series("bars", places, equilibrium, "equilibrium"),
            series(
                "points",
                places,
                measured,
                "measured",
                1,
                low=measured - allowed,
                high=measured + allowed,
            ),
        ),
        caption="A species agrees where its whisker reaches the top of its bar.",
        wide=True,
    )
