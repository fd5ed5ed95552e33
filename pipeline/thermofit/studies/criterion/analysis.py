"""From a table of groups to a criterion equation."""

from thermofit.arrays import Array
from thermofit.readers import stack
from thermofit.studies.criterion.overlay import overlays
from thermofit.studies.criterion.reading import read_law
from thermofit.studies.criterion.settings import Settings
from thermofit.studies.shared.next_runs import add_next_runs
from thermofit.studies.shared.power_law import PowerLaw, deviations
from thermofit.studies.shared.power_law_report import add_power_law, point_columns
from thermofit.studies.study import Analysis, Study

FIT = "criterion"


def analyse(study: Study[Settings]) -> Analysis:
    settings, analysis = study.settings, Analysis()
    law, table = read_law(stack(study.documents), settings, analysis)
    unit = law.units[law.response]
    shown = overlays(table, settings, unit, analysis)
    fitted = add_power_law(analysis, law, FIT, settings.select, settings.search, overlays=shown)
    _check_scales(law, analysis)
    values = {law.response: law.observed, **law.groups, **{o.name: o.values for o in shown}}
    analysis.add_table(
        "points",
        {"line": table.lines, **point_columns(fitted), **values},
        {"fitted": unit, "residual": unit, **{o.name: unit for o in shown}, **law.units},
    )
    if shown:
        rows = [{"correlation": o.name, **deviations(law.observed, o.values)} for o in shown]
        analysis.add_table("overlays", rows, {})
    if fitted.fit.verdict != "rejected":
        plan = settings.next_runs.without(set(law.groups) - set(fitted.law.groups))
        add_next_runs(
            analysis, FIT, fitted.law.groups, plan, sigma=_scatter(law), widen=fitted.constant
        )
    return analysis


def _scatter(law: PowerLaw) -> Array | None:
    """The stated scatter on the scale that is fitted."""
    return (
        law.sigma / law.observed
        if law.sigma is not None and law.error_model == "log"
        else law.sigma
    )


def _check_scales(law: PowerLaw, analysis: Analysis) -> None:
    offset = [name for name, unit in law.units.items() if unit in ("degC", "degF")]
    if offset:
        analysis.warn(
            "offset-scale",
            f"{', '.join(offset)} is on a scale with an arbitrary zero. That is sound for a "
            "difference; a power of a temperature needs kelvin.",
            FIT,
        )
