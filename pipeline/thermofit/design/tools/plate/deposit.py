"""The fouling resistance of a pack against time, from whichever law is at hand."""

from dataclasses import dataclass, fields, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.design.answer import Answer, NoAnswerError
from thermofit.design.fitted import Fitted, use_fit
from thermofit.design.tools.plate.service import (
    ROWS,
    Service,
    check_same_corrugation,
    plate_of,
)
from thermofit.design.tools.plate.settings import Settings
from thermofit.errors import InputError
from thermofit.models.fouling import Deposition
from thermofit.models.plate import Plate
from thermofit.models.plate_channel import Channel, foul_steadily, rate
from thermofit.results import Result
from thermofit.units import ZERO_CELSIUS, compatible

DAY = 86400.0
PUBLISHED_TIME = 28 * DAY  # the length of the paper's trial
_LAWS = ("local", "asymptotic", "linear", "falling_rate", "threshold")
_TEMPERATURE_SLACK = 2.0  # K; a log's inlets may be steadier than any design is precise
_CONDITIONS = {  # how a finding names each, and the offset of that unit
    "hot_in": ("The hot inlet in °C", ZERO_CELSIUS),
    "cold_in": ("The cold inlet in °C", ZERO_CELSIUS),
    "hot_flow": ("The hot flow in kg/s, scaled to the studied pack,", 0.0),
    "cold_flow": ("The cold flow in kg/s, scaled to the studied pack,", 0.0),
}
_NODES = 16  # times at which the channel model is solved, to draw a curve through


@dataclass(frozen=True)
class Deposit:
    """A fixed allowance, a fitted law, or with neither the published channel model."""

    service: Service
    allowance: Array | None = None
    law: Fitted | None = None

    @property
    def local(self) -> Fitted | None:
        return self.law if self.law and self.law.name == "local" else None

    @property
    def along_channel(self) -> bool:
        return self.allowance is None and (self.law is None or self.local is not None)

    @property
    def longest_time(self) -> float:
        return self.law.fit.validity["time"][1] if self.law else PUBLISHED_TIME

    def resistance(self, channel: Channel, times: Array) -> Array:
        """Draws for each of the rising ``times`` since a cleaning: (times, draws)."""
        if self.allowance is not None:
            return np.tile(self.allowance, (len(times), 1))
        if self.law and not self.local:
            point = self._conditions(channel.plate)
            return np.maximum(self.law.response({**point, "time": times[:, None]}), 0)
        if len(times) <= _NODES:
            return np.array([self._solved(channel, time) for time in times])
        from scipy.interpolate import PchipInterpolator

        # A spline would overshoot where the deposit levels off, and make a false least cost.
        nodes = np.geomspace(times[0], times[-1], _NODES)
        known = np.log(np.fmax(self.resistance(channel, nodes), 1e-15))
        return np.exp(PchipInterpolator(np.log(nodes), known)(np.log(times)))

    def check_range(self, plate: Plate, answer: Answer) -> None:
        if self.law is None:
            return
        log, conditions = self.law.result, self._conditions(plate)
        rows = log.tables.get("resistance", [])
        for name, (label, offset) in _CONDITIONS.items():
            logged = [row[name] for row in rows if row.get(name) is not None]
            if name in conditions and logged:
                low, high = self.law.fit.validity.get(name, (min(logged), max(logged)))
                slack = _TEMPERATURE_SLACK if offset else 0.0
                ends = low - offset - slack, high - offset + slack
                answer.check_range(label, conditions[name] - offset, ends, f"the log '{log.study}'")
        check_same_corrugation(plate, log, answer)
        if "cold_flow" not in conditions:
            answer.warn(
                "velocity-unknown",
                f"The study '{log.study}' has no plate geometry, so its velocity is unknown. Its "
                "law holds only at that velocity: a slower channel fouls faster.",
            )

    def check_time(self, what: str, time: float, answer: Answer) -> None:
        if self.allowance is None:
            basis = self.law.label if self.law else "the published trial"
            answer.check_range(f"{what} in days", time / DAY, (0, self.longest_time / DAY), basis)

    def _solved(self, channel: Channel, time: float) -> Array:
        drawn = self.law.parameters if self.law else {}
        names = [field.name for field in fields(Deposition) if field.name in drawn]
        constants = Deposition(**{name: np.maximum(drawn[name], 0) for name in names})
        if self.law:
            fitted = self.law.model.constants
            channel = replace(
                channel, deposit_conductivity=fitted["deposit_conductivity"], cells=fitted["cells"]
            )
        inlets = self.service.inlets(ROWS)
        return foul_steadily(channel, constants, inlets, time).apparent_rf(rate(channel, inlets))

    def _conditions(self, plate: Plate) -> dict[str, float]:
        """The design point, with the flows that give the studied pack the same velocities."""
        assert self.law
        hot, cold = self.service.hot, self.service.cold
        point = {"hot_in": hot.inlet, "cold_in": cold.inlet}
        studied = plate_of(self.law.result)
        if studied is not None:
            section = studied.width * studied.gap / (plate.width * plate.gap)
            point["hot_flow"] = hot.flow * section * studied.hot_channels / plate.hot_channels
            point["cold_flow"] = cold.flow * section * studied.cold_channels / plate.cold_channels
            side = self.law.result.provenance.settings.get("fouling_side", "cold")
            point["flow"] = point[f"{side}_flow"]
        return point


def deposit_of(settings: Settings, service: Service, log: Result | None, answer: Answer) -> Deposit:
    if settings.fouling_resistance is not None:
        return Deposit(service, settings.fouling_resistance.draws("fouling")[:ROWS])
    if log is None:
        if settings.law not in (None, "local"):
            raise InputError(f"design plate: the {settings.law} law needs a fouling study.")
        answer.warn(
            "published-fouling",
            "Fouling follows the published constants for one town's water (Matsegora 2017), in a "
            "rebuilt model. Other water may foul several times faster or slower, which the "
            "intervals leave out. Give a fouling study, or a fouling_resistance.",
        )
        return Deposit(service)
    law = use_fit(answer, log, *([settings.law] if settings.law else _best_first(log)))
    if law is None:
        raise NoAnswerError(
            "no-fouling-law",
            f"The study '{log.study}' has no {settings.law or 'fouling'} law that can be used. "
            "Choose another law, or give a fouling_resistance.",
        )
    if not compatible(law.model.unit, "m^2*K/W"):
        raise NoAnswerError(
            "no-area",
            f"The study '{log.study}' has no area, so its fouling law holds only for its own "
            "exchanger. Add 'area' or 'plate' to the study.",
        )
    return Deposit(service, law=law.few())


def _best_first(log: Result) -> list[str]:
    """By the study's ranking; but a sound channel model leads, as only it follows the velocity."""
    ranked = [row["model"] for row in log.tables.get("laws", [])]
    names = [
        name for name in dict.fromkeys([*ranked, *_LAWS]) if name in _LAWS and name in log.fits
    ]
    verdicts = {name: log.fits[name].verdict for name in names}
    return sorted(
        names,
        key=lambda name: (verdicts[name] == "rejected", (name, verdicts[name]) != ("local", "ok")),
    )
