"""How the result's tables are shown, in the units of the trade."""

from thermofit.results.page import Heading, TableView
from thermofit.studies.study import Analysis

_RUN, _SAMPLE = Heading("run", "Run"), Heading("sample", "Sample")
_RATE = Heading("rate", "Rate", "K/min", difference=True)
_CONVENTION = Heading("convention", "Convention")
_HOLD = Heading("hold_temperature", "Hold", "°C", 1)


def _celsius(key: str, label: str) -> Heading:
    return Heading(key, label, "°C", 2)


def _interval(key: str, unit: str = "") -> tuple[Heading, ...]:
    ends = (Heading(f"{key}_ci95_low", "from", unit), Heading(f"{key}_ci95_high", "to", unit))
    return Heading(key, key, unit), *ends


def _plain(*keys: str) -> tuple[Heading, ...]:
    return tuple(Heading(key, key) for key in keys)


_VIEWS = {
    "runs": (
        "Peaks",
        _RUN,
        Heading("event", "Event"),
        _RATE,
        _HOLD,
        _celsius("onset_temperature", "Onset"),
        _celsius("peak_temperature", "Peak"),
        _celsius("second_peak_temperature", "Second peak"),
        _celsius("end_temperature", "End"),
        Heading("peak_heat_flow", "Height", "mW"),
        Heading("enthalpy", "Enthalpy", "J/g"),
        Heading("enthalpy_stderr", "± 1σ", "J/g", 2),
        Heading("crystallinity", "Crystallinity", "%", 1),
        Heading("half_time", "Half-time", "s"),
        Heading("baseline", "Baseline"),
    ),
    "avrami": (
        "Avrami constants",
        _RUN,
        _RATE,
        _HOLD,
        *_plain("n", "K", "f", "n1", "K1", "n2", "K2"),
    ),
    "mechanisms": (
        "The evidence for a second mechanism, and the reading of the exponents",
        _RUN,
        Heading("mechanisms", "Kept", decimals=0),
        Heading("evidence", "Fall in BIC", decimals=0),
        Heading("second_mechanism", "Second mechanism"),
        Heading("reading", "Reading"),
    ),
    "nucleation": (
        "Nucleation constants, with 95 % intervals",
        _SAMPLE,
        _CONVENTION,
        Heading("m", "m", decimals=0),
        *_interval("a", "K"),
        *_interval("K", "1/s"),
        Heading("r", "|r|", decimals=4),
        Heading("better", "Better fit"),
    ),
    "published": (
        "The publication's constants beside ours",
        _SAMPLE,
        Heading("m", "m", decimals=0),
        _CONVENTION,
        Heading("a", "a, ours", "K"),
        Heading("printed_a", "a, printed", "K"),
        Heading("K", "K, ours", "1/s"),
        Heading("printed_K", "K, printed", "1/s"),
        Heading("r", "|r|, ours", decimals=4),
        Heading("printed_r", "|r|, printed", decimals=4),
        Heading("agrees", "Agrees"),
    ),
    "held_out": (
        "Each rate left out of the Nakamura fit: the temperature at half conversion",
        _RUN,
        _RATE,
        _celsius("measured", "Measured"),
        _celsius("predicted", "Forecast"),
        Heading("error", "Error", "K", 2, difference=True),
        Heading("interpolated", "Between other rates"),
    ),
    "ozawa": (
        "Ozawa: ln[−ln(1 − α)] = lnK − m·ln V, with V in K/s",
        _SAMPLE,
        _celsius("temperature", "Temperature"),
        *_interval("m"),
        *_plain("lnK", "r2", "runs"),
    ),
    "mo": (
        "Mo: ln V = lnF − a·ln t, with V in K/s and t in s",
        _SAMPLE,
        Heading("conversion", "Conversion", decimals=1),
        *_interval("a"),
        *_plain("lnF", "r2"),
    ),
    "samples": (
        "Samples, with temperatures at one rate",
        _SAMPLE,
        Heading("filler", "Filler"),
        Heading("filler_fraction", "Content", "%"),
        _RATE,
        _celsius("onset_temperature", "Onset"),
        _celsius("peak_temperature", "Peak"),
        Heading("a_m1", "a, m = 1", "K"),
        Heading("a_m2", "a, m = 2", "K"),
        Heading("avrami_n", "Avrami n"),
        Heading("nakamura_n", "Nakamura n"),
        Heading("Kg", "Kg", "K^2"),
        Heading("crystallinity", "Crystallinity", "%", 1),
    ),
    "filler_trends": (
        "Change for each 1 % of filler, by a straight line",
        Heading("filler", "Filler"),
        Heading("constant", "Constant"),
        Heading("unit", "Unit"),
        Heading("change_per_percent", "Change"),
        *_interval("change_per_percent")[1:],
        Heading("significant", "Clear of zero"),
    ),
}


def views(analysis: Analysis, *names: str) -> tuple[TableView, ...]:
    """The named tables that have rows, without their empty columns."""
    shown = []
    for name in names:
        if rows := analysis.tables.get(name):
            title, *headings = _VIEWS[name]
            kept = [
                heading
                for heading in headings
                if isinstance(heading, Heading)
                and any(row[heading.key] is not None for row in rows)
            ]
            shown.append(TableView(name, str(title), tuple(kept)))
    return tuple(shown)
