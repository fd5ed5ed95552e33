"""What the report of an ``exchanger`` study shows."""

from collections.abc import Mapping

import numpy as np

from thermofit.models.plate import Plate
from thermofit.prediction import predict
from thermofit.results import Fit
from thermofit.results.page import Axis, Chart, Heading, Mark, Section, TableView, series
from thermofit.studies.exchanger.correlations import Cloud, published_curves
from thermofit.studies.exchanger.wilson import Trial, Wilson
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.tables import BALANCE_VIEW
from thermofit.studies.shared.fit_charts import parity_chart, point_series, residual_chart
from thermofit.studies.study import Analysis

_HEADINGS = (
    Heading("line", "Line", decimals=0),
    Heading("hot_flow", "Hot flow", "kg/s"),
    Heading("cold_flow", "Cold flow", "kg/s"),
    Heading("duty", "Duty", "kW"),
    Heading("imbalance", "Imbalance", "%", 1),
    Heading("lmtd", "LMTD", "K", 2, difference=True),
    Heading("effectiveness", "Effectiveness", decimals=3),
    Heading("ntu", "NTU", decimals=2),
    Heading("ua", "UA", "kW/K"),
    Heading("ua_stderr", "± (1σ)", "kW/K", 2),
    Heading("u", "U", "W/m^2/K", 0),
)


def describe(
    analysis: Analysis,
    trial: Trial,
    wilson: Wilson | None,
    clouds: Mapping[str, Cloud],
    apparatus: Apparatus,
) -> None:
    usable = [name for name in clouds if analysis.fits[name].verdict != "rejected"]
    analysis.headline = [*usable, "wilson"]
    analysis.shown_units |= dict.fromkeys(("hot_temperature", "cold_temperature"), "degC")
    resistances = [name for name in analysis.fits["wilson"].parameters if name.startswith("r_")]
    analysis.shown_units |= dict.fromkeys(resistances, "K/kW")
    analysis.summary = _summary(analysis.fits["wilson"], trial, apparatus)
    if wilson:
        analysis.sections.append(_wilson_section(trial, wilson))
        analysis.method.append(
            "The Wilson fit takes 1/UA as the sum of the wall's and the films' resistances, with "
            "Nu = C·Re^m·Pr^n in each film, and fits the logarithm of UA, weighted by its "
            "uncertainty. Index 0 marks the test's mean flow and temperature."
        )
    if usable:
        charts = [
            _beside_published(n, analysis.fits[n], clouds[n], apparatus.plate) for n in usable
        ]
        tables = (_PUBLISHED,) if "published" in analysis.tables else ()
        analysis.sections.append(
            Section("Beside published correlations", (), tuple(charts), tables)
        )
    if charts := _enhancement_charts(analysis):
        analysis.sections.append(Section("Against a plain tube", charts=tuple(charts)))
    analysis.sections.append(_points_section(analysis, trial))


_PUBLISHED = TableView(
    "published",
    "Measured over published",
    (
        Heading("quantity", "Quantity"),
        Heading("correlation", "Correlation"),
        Heading("points", "Points in its range", decimals=0),
        Heading("ratio", "Median ratio", decimals=2),
        Heading("lowest", "Lowest", decimals=2),
        Heading("highest", "Highest", decimals=2),
    ),
)


def _summary(fit: Fit, trial: Trial, apparatus: Apparatus) -> list[str]:
    ua = trial.points.value.ua
    low, high = ua.min(), ua.max()
    text = f"UA runs from {low / 1e3:.3g} to {high / 1e3:.3g} kW/K"
    if apparatus.area:
        text += f", and U from {low / apparatus.area:,.0f} to {high / apparatus.area:,.0f} W/(m²·K)"
    sentences = [f"{text}. Usable points: {len(ua):,}."]
    m = fit.parameters["m"]
    if fit.verdict == "rejected" or m.status == "undetermined":
        return [*sentences, "These data give no Reynolds exponent; the findings say why."]
    low_end, high_end = m.ci95 or (None, None)
    interval = f" ({low_end:.3f} to {high_end:.3f})" if low_end and high_end else ""
    return [f"Heat transfer rises as the flow to the power {m.value:.3f}{interval}.", *sentences]


def _wilson_section(trial: Trial, wilson: Wilson) -> Section:
    ua, fitted = trial.points.value.ua, wilson.outcome.fitted
    films = sum(wilson.film(p) for p in wilson.form.passages if p is not wilson.form.merged)
    ends = np.array([0.0, np.max(films)])
    plot = Chart(
        "wilson-plot",
        "Wilson plot",
        Axis("Resistance of the films that vary", "K/kW"),
        Axis("1/UA", "K/kW"),
        (
            series("points", 1e3 * films, 1e3 / ua, "measured"),
            series("line", 1e3 * ends, 1e3 * (ends + np.mean(1 / fitted - films)), "fit"),
        ),
        caption="The intercept is the resistance that the flows do not change.",
    )
    parity = parity_chart("parity", Axis("UA", "kW/K"), ua / 1e3, fitted / 1e3)
    residuals = residual_chart(
        "residuals", Axis("UA, fitted", "kW/K"), fitted / 1e3, 100 * (ua / fitted - 1), "%"
    )
    return Section("Wilson fit", charts=(plot, parity, residuals))


def _beside_published(name: str, fit: Fit, cloud: Cloud, plate: Plate | None) -> Chart:
    grid = np.geomspace(cloud.reynolds.min(), cloud.reynolds.max(), 40)
    prandtl = np.full_like(grid, np.median(cloud.prandtl))
    is_nusselt = name == "nusselt"
    n = fit.values["n"] if is_nusselt else 0.0
    curve = predict(fit, {"Re": grid, "Pr": prandtl} if is_nusselt else {"Re": grid})
    moved = cloud.value * (prandtl[0] / cloud.prandtl) ** n
    drawn = [
        *point_series(cloud.reynolds, moved, cloud.side),
        series("line", grid, curve.value, "fit", colour=-1),
    ]
    for place, (author, values) in enumerate(published_curves(name, plate, grid, prandtl).items()):
        drawn.append(series("dashed", grid, values, author, colour=2 + place))
    return Chart(
        name,
        "Nusselt number" if is_nusselt else "Friction factor",
        Axis("Re", log=True),
        Axis(f"Nu at Pr = {prandtl[0]:.2g}" if is_nusselt else "Darcy ζ", log=True),
        tuple(drawn),
    )


def _enhancement_charts(analysis: Analysis) -> list[Chart]:
    rows = analysis.tables["points"]

    def column(name: str) -> list[float]:
        return [np.nan if row[name] is None else row[name] for row in rows]

    ratios = [
        (f"{label}, {side}", column(f"{side}_reynolds"), column(f"{side}_{key}_ratio"))
        for key, label in (("nusselt", "Nu/Nu0"), ("friction", "ζ/ζ0"))
        for side in ("hot", "cold")
        if f"{side}_{key}_ratio" in rows[0]
    ]
    charts = []
    if ratios:
        drawn = tuple(series("points", x, y, label, i) for i, (label, x, y) in enumerate(ratios))
        caption = "Nu0 = 0.023·Re^0.8·Pr^0.4 and ζ0 = 0.3164·Re^−0.25."
        axes = Axis("Re", log=True), Axis("Ratio to a plain tube", log=True)
        charts.append(Chart("enhancement", "Gain and its price", *axes, drawn, caption=caption))
    if "total_efficiency" in rows[0]:
        duty = np.array(column("duty")) / 1e3
        drawn = tuple(
            series("points", duty, column(f"{kind}_efficiency"), kind, colour)
            for colour, kind in enumerate(("hydraulic", "total"))
        )
        caption = "Hydraulic: the duty less the pumping power, over the duty. Total: that times ε."
        axes = Axis("Duty", "kW"), Axis("Efficiency")
        charts.append(Chart("efficiency", "Efficiency", *axes, drawn, caption=caption))
    return charts


def _points_section(analysis: Analysis, trial: Trial) -> Section:
    value, first = trial.points.value, analysis.tables["points"][0]
    number = np.arange(1, len(trial.points) + 1)
    ua, half = value.ua / 1e3, 1.96 * trial.points.stderr.ua / 1e3
    drawn = series("points", number, ua, low=ua - half, high=ua + half)
    charts = [Chart("ua", "UA of each point", Axis("Point"), Axis("UA", "kW/K"), (drawn,))]
    if np.isfinite(value.imbalance).all():
        axes = Axis("Point"), Axis("Hot less cold duty", "%")
        drawn = series("points", number, 100 * value.imbalance)
        charts.append(Chart("balance", "Heat balance", *axes, (drawn,), (Mark(0.0, axis="y"),)))
    headings = tuple(heading for heading in _HEADINGS if first.get(heading.key) is not None)
    tables = [TableView("points", "Reduced points", headings)]
    if "balance" in analysis.tables:
        tables.append(BALANCE_VIEW)
    return Section("Reduction", charts=tuple(charts), tables=tuple(tables))
