"""How the result's tables are shown."""

from dataclasses import replace

from thermofit.results.page import Heading, TableView
from thermofit.studies.study import Analysis


def _view(name: str, title: str, *headings: Heading) -> tuple[str, TableView]:
    return name, TableView(name, title, headings)


_RUN = Heading("run", "Run")
_VIEWS = (
    _view(
        "limits",
        "Limits",
        _RUN,
        Heading("profile", "Profile"),
        Heading("fluid", "Fluid"),
        Heading("highest_power", "Highest carried", "W"),
        Heading("dryout_power", "First that failed", "W"),
        Heading("capacity", "Q_max·L_eff", "W*m"),
        Heading("max_heat_flux", "Flux at Q_max", "kW/m^2"),
    ),
    _view(
        "plateaus",
        "Plateaus",
        _RUN,
        Heading("power", "Power", "W"),
        Heading("temperature_drop", "ΔT", "K", 2, difference=True),
        Heading("resistance", "R", "K/W"),
        Heading("resistance_ci95_low", "95 % from", "K/W"),
        Heading("resistance_ci95_high", "to", "K/W"),
        Heading("evaporator_resistance", "R evaporator", "K/W"),
        Heading("condenser_resistance", "R condenser", "K/W"),
        Heading("heat_flux", "q", "kW/m^2"),
        Heading("evaporator_coefficient", "α evaporator", "kW/m^2/K"),
        Heading("condenser_coefficient", "α condenser", "kW/m^2/K"),
        Heading("effective_conductivity", "λ effective", "kW/m/K"),
        Heading("regime", "Regime"),
    ),
    _view(
        "regimes",
        "Borders between regimes",
        _RUN,
        Heading("regime", "Start of"),
        Heading("power", "Power", "W"),
        Heading("power_ci95_low", "95 % from", "W"),
        Heading("power_ci95_high", "to", "W"),
        Heading("heat_flux", "q", "kW/m^2"),
        Heading("published_heat_flux", "Published q", "kW/m^2"),
    ),
    _view(
        "unsettled",
        "Steps that gave no resistance",
        _RUN,
        Heading("start", "From (s, or date)", decimals=0),
        Heading("end", "To", decimals=0),
        Heading("heater_power", "Heater", "W"),
        Heading("temperature_drop", "Last ΔT", "K", 2, difference=True),
        Heading("drift", "Drift in its later half", "K", 2, difference=True),
        Heading("cause", "Cause"),
    ),
    _view(
        "thermocouples",
        "Thermocouples",
        _RUN,
        Heading("name", "Column"),
        Heading("section", "Section"),
        Heading("offset", "Offset", "K", 3, difference=True),
        Heading("status", "Status"),
    ),
    _view(
        "correlations",
        "Mean deviation from the measured points",
        Heading("correlation", "Correlation"),
        Heading("points", "Points", decimals=0),
        Heading("pipes", "Pipes", decimals=0),
        Heading("mean_absolute_deviation", "Refitted", "%", 1),
        Heading("held_out_deviation", "One pipe left out", "%", 1),
        Heading("published_deviation", "Published", "%", 1),
        Heading("held_out_within_20_percent", "Left out, within ±20 %", "%", 0),
        Heading("published_within_20_percent", "Published, within ±20 %", "%", 0),
    ),
    _view(
        "constants",
        "Constants, published and refitted",
        Heading("correlation", "Correlation"),
        Heading("constant", "Constant"),
        Heading("published", "Published"),
        Heading("standing", "Standing"),
        Heading("value", "Refitted"),
        Heading("ci95_low", "95 % from"),
        Heading("ci95_high", "to"),
        Heading("status", "Status"),
    ),
)


def table_views(analysis: Analysis, *names: str) -> tuple[TableView, ...]:
    """Without the tables and the columns that are empty, or a lone run's name."""
    views = []
    for name in (name for name in names if analysis.tables[name]):
        view = dict(_VIEWS)[name]
        filled = {k for row in analysis.tables[name] for k, cell in row.items() if cell is not None}
        if len(analysis.tables["limits"]) == 1:
            filled.discard("run")
        views.append(replace(view, headings=tuple(h for h in view.headings if h.key in filled)))
    return tuple(views)
