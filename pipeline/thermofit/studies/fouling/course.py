"""From the files to the course of the resistance, in blocks and cycles, ready to be fitted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.fitting import Shift
from thermofit.studies.fouling.baseline import (
    Evidence,
    evidence_of,
    sensor_noise,
    with_smooth_sigma,
)
from thermofit.studies.fouling.clean_shape import Shape, reference_of, shape_of
from thermofit.studies.fouling.cleanings import find_cleanings, spikes
from thermofit.studies.fouling.cycles import Cycles, cycles_of
from thermofit.studies.fouling.history import History, blocks_of, history_of
from thermofit.studies.fouling.settings import Settings
from thermofit.studies.fouling.timeline import Timeline, timeline_of
from thermofit.studies.shared.exchange.apparatus import Apparatus, apparatus_of
from thermofit.studies.shared.exchange.balance import Balance, check_balance
from thermofit.studies.shared.exchange.readings import read_sheet
from thermofit.studies.shared.exchange.reduction import Points, misreadings
from thermofit.studies.shared.exchange.screening import TOO_SMALL, Screened, screen
from thermofit.studies.shared.exchange.tables import account_for_rows, describe_reduction
from thermofit.studies.study import Analysis, Study

FEWEST_ROWS = 8
PROPERTY_DOUBT = 0.001  # of a tabulated heat capacity, at best
LEAST_VARIATION = 0.05  # of a flow's logarithm, if it is to guide the weights
VAGUEST = 5.0  # a row's relative uncertainty, over the median one


@dataclass(frozen=True)
class Course:
    """Arrays have one entry for each block of rows."""

    blocks: History
    cycle: Array
    age: Array  # since the cycle began
    running_age: Array  # the same, without the time in which a flow was stopped
    shifts: Sequence[Shift]
    cycles: Cycles
    reference: History
    evidence: Evidence
    timeline: Timeline
    apparatus: Apparatus
    balance: Balance

    @property
    def unit(self) -> str:
        return "m^2*K/W" if self.apparatus.area else "K/W"

    @property
    def opens_cycle(self) -> Array:
        return np.r_[True, np.diff(self.cycle) != 0]


def trend_of(age: Array, cycle: Array) -> Array:
    """Columns that can follow any smooth law of fouling, from any start of each cycle."""
    root = np.sqrt(age / age.max())
    starts = cycle[:, None] == np.arange(cycle[-1] + 1)
    if len(age) < 100:
        return np.c_[starts, root, root**2]
    return np.c_[starts, starts * root[:, None], np.vander(root, 6)[:, :-2]]


def course_of(study: Study[Settings], analysis: Analysis) -> Course:
    settings = study.settings
    timeline, apparatus = timeline_of(study.documents, settings, analysis), apparatus_of(settings)
    seconds, table = timeline.seconds, timeline.table
    sheet = read_sheet(table, settings, apparatus, analysis)
    screened = screen(sheet, seconds, apparatus, settings, table.file)
    balance = check_balance(
        screened,
        seconds,
        lambda rows: timeline.stamps(seconds[rows]),
        settings.balance_tolerance,
        analysis,
    )
    history = history_of(balance.points, seconds, apparatus)
    reference = reference_of(history)
    shape = shape_of(history, reference, apparatus)
    kept = _steady_rows(history, shape, balance.points, screened, table.file)
    account_for_rows(analysis, screened.sieve, table)
    points, history = balance.points.take(kept), history.take(kept)
    shape = Shape(shape.nominal[kept], shape.terms[kept])
    describe_reduction(analysis, points, apparatus, settings)

    found, clean = find_cleanings(history, shape)
    cycles = cycles_of(
        timeline, history.time, screened.stopped, found, settings.cleanings, analysis
    )
    cycle = cycles.of_rows(len(history))
    grouped = blocks_of(history.time, _blocks_wanted(len(history), len(cycles), settings), cycle)
    blocks, cycle = grouped.of(history), cycle[grouped.starts]
    age = np.maximum(blocks.time - cycles.origins[cycle], 0.0)
    trend, shape = (
        trend_of(age, cycle),
        Shape(grouped.mean(shape.nominal), grouped.mean(shape.terms)),
    )
    flows = np.column_stack([np.log(blocks.flow(side)) for side in blocks.sides])
    varied = flows[:, flows.std(axis=0) > LEAST_VARIATION]
    blocks = with_smooth_sigma(blocks, np.c_[trend, varied])
    changes = _doubts(points, balance.doubt[kept], apparatus, settings)
    evidence = evidence_of(
        blocks,
        shape,
        reference,
        apparatus,
        sensor_noise(history, points.value.imbalance),
        trend,
        clean,
    )
    idle = np.r_[0.0, np.cumsum(np.diff(seconds) * screened.stopped[:-1])]
    rested = np.interp(blocks.time, seconds, idle) - np.interp(cycles.origins, seconds, idle)[cycle]
    shifts = [
        Shift(name, grouped.mean(share * history.resistance)) for name, share in changes.items()
    ]
    return Course(
        blocks,
        cycle,
        age,
        age - rested,
        shifts,
        cycles,
        reference,
        evidence,
        timeline,
        apparatus,
        balance,
    )


def _steady_rows(
    history: History, shape: Shape, points: Points, screened: Screened, file: str
) -> Array:
    relative = history.sigma / history.resistance
    screened.sieve.drop(TOO_SMALL, points.rows[relative > VAGUEST * np.median(relative)])
    screened.sieve.drop("spike in U", points.rows[spikes(history, shape)])
    kept = screened.sieve.good[points.rows]
    if kept.sum() < FEWEST_ROWS:
        causes = "".join(f"; {cause}: {rows:,}" for cause, rows in screened.sieve.causes.items())
        raise InputError(
            f"{file}: a fouling law needs {FEWEST_ROWS} usable rows or more (usable: {kept.sum()}"
            f"{causes}). To reduce single points, use the kind 'exchanger'."
        )
    return kept


def _blocks_wanted(rows: int, cycles: int, settings: Settings) -> int:
    """The channel model is dear, yet has to follow the flows' changes through a long log."""
    few, most = (rows // 10, 1500) if settings.plate else (rows // 4, 800)
    return int(np.clip(few, 150, max(most, min(30 * cycles, 3000))))


def _doubts(
    points: Points, duty_doubt: Array, apparatus: Apparatus, settings: Settings
) -> dict[str, Array]:
    """Each systematic error, as the share by which it moves each row's resistance."""
    shares = {"the fluids' properties": np.full(len(points), PROPERTY_DOUBT)}
    if duty_doubt.any():
        shares["the heat balance"] = duty_doubt
    for name, misread in misreadings(points, apparatus, settings.sensors).items():
        shares[name] = points.value.ua / misread.value.ua - 1
    return shares
