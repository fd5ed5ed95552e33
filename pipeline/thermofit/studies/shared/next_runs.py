"""What to measure next: the few runs, within the allowed ranges, that would teach the most."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from pydantic import Field

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.fitting.planning import Plan, plan_runs
from thermofit.prediction import response
from thermofit.results import Fit, Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.settings import Block
from thermofit.studies.study import Analysis
from thermofit.units import parse_quantity, pretty

MOST_CANDIDATES = 4096
MOST_LEVELS = 201
WIDENING = 2.0
SETTLED = 0.2  # an undetermined constant needs its error cut to this share to count as determined
DECADE_SPAN = 20.0  # a range wider than this ratio is also searched on a logarithmic scale

Inputs = Mapping[str, Array]


class NextRuns(Block):
    runs: int = Field(default=3, ge=0, le=50, description="How many runs to suggest; 0 for none.")
    ranges: dict[str, tuple[float | str, float | str]] = Field(
        default={}, description="input: [low, high] that the rig allows; else the range measured."
    )

    def without(self, inputs: Collection[str]) -> "NextRuns":
        """These settings for a model from which some inputs have been dropped."""
        ranges = {key: ends for key, ends in self.ranges.items() if key not in inputs}
        return self.model_copy(update={"ranges": ranges})


@dataclass(frozen=True)
class Controls:
    """What an experimenter sets, where that is not the model's inputs themselves."""

    tried: Inputs  # the values so far
    units: Mapping[str, str]
    to_inputs: Callable[[Inputs], Inputs] = dict
    shown_units: Mapping[str, str] = field(default_factory=dict)
    whole: Collection[str] = ()  # counts, which take no fractions


def add_next_runs(
    analysis: Analysis,
    name: str,
    made: Inputs,
    settings: NextRuns,
    *,
    controls: Controls | None = None,
    sigma: Array | None = None,
    widen: Collection[str] = (),
    table: str = "next_runs",
) -> list[Row]:
    """Add the tables ``next_runs`` and ``next_runs_gain``, and their section, for fit ``name``.

    ``made`` holds the inputs of the rows fitted, and ``sigma`` their stated scatter. Unless the
    settings give its range, an input in ``widen`` may go from half to twice what was measured.
    A fit with nothing to gain adds nothing.
    """
    fit = analysis.fits[name]
    if fit.model is None:
        return []
    controls = controls or Controls(made, fit.model.inputs)
    widen = [key for key in widen if key in controls.tried and key not in settings.ranges]
    ranges = _ranges(controls, settings, widen)
    free = [key for key, parameter in fit.parameters.items() if parameter.status != "fixed"]
    if not (settings.runs and free and ranges and np.isfinite(list(fit.values.values())).all()):
        return []
    candidates = _candidates(ranges)
    candidates |= {key: candidates[key].round() for key in controls.whole if key in candidates}
    with np.errstate(all="ignore"):
        known, possible = (
            _slopes(fit, free, made),
            _slopes(fit, free, controls.to_inputs(candidates)),
        )
    usable = np.isfinite(possible).all(axis=1)
    if not (np.isfinite(known).all() and usable.any() and possible[usable].any()):
        return []
    plan = plan_runs(known * _weights(fit, sigma), possible[usable], settings.runs)
    rows = _run_rows(plan, {key: values[usable] for key, values in candidates.items()})
    gains = _gain_rows(plan, fit, free)
    analysis.add_table(table, rows, {key: controls.units.get(key, "") for key in ranges})
    analysis.add_table(f"{table}_gain", gains, {})
    analysis.sections.append(_section(table, controls, gains, _scope(settings, widen)))
    return rows


def _ranges(
    controls: Controls, settings: NextRuns, widen: Collection[str]
) -> dict[str, tuple[float, float]]:
    ranges = {}
    for key, values in controls.tried.items():
        factor = WIDENING if key in widen else 1.0
        ranges[key] = (float(np.min(values)) / factor, float(np.max(values)) * factor)
    for key, ends in settings.ranges.items():
        place = f"Setting 'next_runs.ranges.{key}'"
        if key not in ranges:
            raise InputError(f"{place} names no input of the fit. {suggest(key, ranges)}")
        try:
            low, high = sorted(_end(end, controls.units.get(key, "")) for end in ends)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if not np.isfinite([low, high]).all():
            raise InputError(f"{place} needs two finite ends.")
        ranges[key] = (low, high)
    return ranges


def _end(given: float | str, unit: str) -> float:
    """A bare number is in the input's own unit."""
    try:
        return float(given)
    except ValueError:
        return parse_quantity(given, unit)


def _candidates(ranges: Mapping[str, tuple[float, float]]) -> dict[str, Array]:
    """A grid over the ranges, or a seeded part of one where the inputs are many."""
    varied = max(sum(high > low for low, high in ranges.values()), 1)
    count = int(np.clip(MOST_CANDIDATES ** (1 / varied) + 1e-9, 2, MOST_LEVELS))
    levels = [_levels(low, high, count) for low, high in ranges.values()]
    if count**varied <= MOST_CANDIDATES:
        grid = np.array(list(product(*levels))).T
    else:
        rng = np.random.default_rng(0)
        grid = np.array([rng.choice(values, MOST_CANDIDATES) for values in levels])
    return dict(zip(ranges, grid, strict=True))


def _levels(low: float, high: float, count: int) -> Array:
    if 0 < DECADE_SPAN * low < high:
        half = count // 2
        return np.union1d(np.geomspace(low, high, half + 1), np.linspace(low, high, count - half))
    return np.unique(np.linspace(low, high, count))


def _slopes(fit: Fit, free: Sequence[str], inputs: Inputs) -> Array:
    """The response's derivatives by each parameter; of its logarithm where errors are relative."""
    assert fit.model is not None
    values, columns = fit.values, []
    for name in free:
        # A value that is zero within its error gives no scale of its own.
        step = 1e-5 * (max(abs(values[name]), min(fit.parameters[name].stderr or 0, 1)) or 1.0)
        above, below = (
            response(fit.model, values | {name: values[name] + move}, inputs)
            for move in (step, -step)
        )
        relative = fit.scatter is not None and fit.scatter.relative
        columns.append((np.log(above / below) if relative else above - below) / (2 * step))
    return np.column_stack(columns)


def _weights(fit: Fit, sigma: Array | None) -> Array | float:
    """A new run is taken to be independent, and as precise as the median one so far."""
    rows = fit.statistics.get("n") or 1
    share = float(np.sqrt(min((fit.statistics.get("n_effective") or rows) / rows, 1.0)))
    return share if sigma is None else share * (np.median(sigma) / sigma)[:, None]


def _run_rows(plan: Plan, candidates: Inputs) -> list[Row]:
    return [
        {"next_run": place + 1, **{key: float(values[index]) for key, values in candidates.items()}}
        for place, index in enumerate(plan.chosen)
    ]


def _gain_rows(plan: Plan, fit: Fit, free: Sequence[str]) -> list[Row]:
    sigma = fit.scatter.sigma if fit.scatter else None
    rows = []
    for name, before, after in zip(free, plan.before, plan.after[-1], strict=True):
        now = fit.parameters[name].stderr
        ratio = after / before if np.isfinite(before) and before > 0 else None
        expected = now * ratio if now and ratio else None
        is_open = ratio is None or fit.parameters[name].status == "undetermined"
        if np.isinf(after) or (is_open and (ratio or 0) > SETTLED):
            gain = "stays undetermined"
        elif ratio is None or is_open:
            gain, expected = "becomes determined", after * sigma if sigma else None
        else:
            gain = f"{100 * (1 - ratio):.0f} % narrower"
        rows.append(
            {
                "parameter": name,
                "unit": fit.parameters[name].unit,
                "stderr": now,
                "expected_stderr": expected,
                "ratio": ratio,
                "gain": gain,
            }
        )
    return rows


def _scope(settings: NextRuns, widen: Collection[str]) -> str:
    scope = "the ranges allowed" if settings.ranges else "the ranges already measured"
    return scope + (f", with half to twice the {' and '.join(widen)} so far" if widen else "")


def _section(table: str, controls: Controls, gains: Sequence[Row], within: str) -> Section:
    units = {**controls.units, **controls.shown_units}
    text = [
        f"Within {within}, these runs would narrow the intervals most, the most useful first."
        " They assume that the equation holds there, so they cannot test its form."
    ]
    still_open = [row["parameter"] for row in gains if row["gain"] == "stays undetermined"]
    if still_open:
        text.append(
            f"They do not determine {', '.join(still_open)}. Allow wider ranges under"
            " 'next_runs: {ranges: ...}', or more runs, or hold a constant with 'fixed'."
        )
    runs = TableView(
        table,
        "Suggested runs",
        (
            Heading("next_run", "Run", decimals=0),
            *(Heading(key, key, units.get(key, "")) for key in controls.tried),
        ),
    )
    gain = TableView(
        f"{table}_gain",
        "Expected gain",
        (
            Heading("parameter", "Constant"),
            Heading("stderr", "Standard error now"),
            Heading("expected_stderr", "After these runs"),
            *([Heading("unit", "Unit")] if any(row["unit"] for row in gains) else []),
            Heading("gain", "Interval"),
        ),
        tuple({**row, "unit": pretty(row["unit"])} for row in gains),
    )
    return Section("What to measure next", tuple(text), tables=(runs, gain))
