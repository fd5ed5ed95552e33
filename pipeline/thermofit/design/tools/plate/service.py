"""The streams and the plate that a design is for, from its settings and its studies."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.design.answer import Answer
from thermofit.design.tools.plate.settings import Flow, Settings
from thermofit.errors import InputError
from thermofit.models.exchanger import counterflow
from thermofit.models.plate import Plate
from thermofit.models.plate_channel import Inlets
from thermofit.properties import Fluid, State, coolprop_fluid, restore_fluid
from thermofit.results import Result

ROWS = draws.FEW + 1  # the channel model is too dear for all the draws
SHAPE = ("length", "width", "gap", "angle", "aspect", "enlargement")


@dataclass(frozen=True)
class Stream:
    fluid: Fluid
    flow: float  # kg/s
    inlet: float  # K

    def state(self, temperature: Array) -> State:
        return self.fluid.at(np.clip(temperature, *self.fluid.limits))


@dataclass(frozen=True)
class Outlets:
    duty: Array
    hot: Array
    cold: Array


@dataclass(frozen=True)
class Service:
    hot: Stream
    cold: Stream

    def inlets(self, rows: int) -> Inlets:
        values = (self.hot.flow, self.cold.flow, self.hot.inlet, self.cold.inlet)
        return Inlets(*(np.full(rows, value) for value in values))

    def means(self, outlets: Outlets) -> tuple[Array, Array]:
        return (self.hot.inlet + outlets.hot) / 2, (self.cold.inlet + outlets.cold) / 2

    def outlets(self, ua: Array) -> Outlets:
        """By effectiveness and NTU, with heat capacities at the streams' mean temperatures."""
        outlets = Outlets(ua * 0, np.asarray(self.hot.inlet), np.asarray(self.cold.inlet))
        for _ in range(4):
            hot, cold = (
                stream.flow
                * stream.fluid.property_at("heat_capacity", mean.clip(*stream.fluid.limits))
                for stream, mean in zip((self.hot, self.cold), self.means(outlets), strict=True)
            )
            least = np.minimum(hot, cold)
            share = counterflow(ua / least, least / np.maximum(hot, cold))
            duty = share * least * (self.hot.inlet - self.cold.inlet)
            outlets = Outlets(duty, self.hot.inlet - duty / hot, self.cold.inlet + duty / cold)
        return outlets


def service_of(settings: Settings, studies: Sequence[Result]) -> Service:
    return Service(
        _stream("hot", settings.hot_fluid, settings.hot_flow, settings.hot_in, studies),
        _stream("cold", settings.cold_fluid, settings.cold_flow, settings.cold_in, studies),
    )


def _stream(
    side: str, name: str | None, flow: Flow, inlet: float, studies: Sequence[Result]
) -> Stream:
    fluid = coolprop_fluid(name) if name else _studied_fluid(side, studies)
    if not fluid.holds(np.asarray(inlet)):
        low, high = fluid.limits
        raise InputError(
            f"design plate: {side}_in is {inlet:.1f} K, but {fluid.name} is known only from "
            f"{low:.1f} to {high:.1f} K. Change the temperature or the fluid."
        )
    density = float(fluid.property_at("density", inlet)) if flow.by_volume else 1.0
    return Stream(fluid, flow.amount * density, inlet)


def _studied_fluid(side: str, studies: Sequence[Result]) -> Fluid:
    for study in studies:
        for fit in study.fits.values():
            if fit.model and f"{side}_fluid" in fit.model.constants:
                return restore_fluid(fit.model.constants[f"{side}_fluid"])
        given = study.provenance.settings.get(f"{side}_fluid")
        if isinstance(given, dict) and set(given) - {"name"}:
            raise InputError(
                f"design plate: the study '{study.study}' describes its own {side} fluid, which "
                f"this tool cannot take over. Add {side}_fluid, with a name that CoolProp knows."
            )
        if given:
            return coolprop_fluid(**given) if isinstance(given, dict) else coolprop_fluid(given)
    return coolprop_fluid()


def plate_of(result: Result | None) -> Plate | None:
    """The pack that a study was made on, where it had a plate geometry."""
    rows = result.tables.get("geometry") if result else None
    return Plate(**{field.name: rows[0][field.name] for field in fields(Plate)}) if rows else None


def chosen_plate(settings: Settings, studied: Plate | None) -> Plate:
    given = {name: getattr(settings, name) for name in (*SHAPE, "wall_resistance")}
    given = {name: value for name, value in given.items() if value is not None}
    if studied is not None:
        return replace(studied, **given)
    if missing := [name for name in ("length", "width", "gap") if name not in given]:
        raise InputError(
            f"design plate: the plate's size is unknown. Add {', '.join(missing)}, or give a "
            "study that has a 'plate' setting."
        )
    return Plate(**given)


def with_plates(plate: Plate, count: int) -> Plate:
    """A pack of ``count`` plates. An odd channel goes to the hot side."""
    return replace(plate, hot_channels=count // 2, cold_channels=(count - 1) // 2)


def plate_count(plate: Plate) -> int:
    return plate.hot_channels + plate.cold_channels + 1


def check_same_corrugation(plate: Plate, result: Result, answer: Answer) -> None:
    studied = plate_of(result) or plate
    changed = [
        name
        for name in ("angle", "aspect", "enlargement")
        if not np.isclose(getattr(plate, name), getattr(studied, name), rtol=0.01)
    ]
    if changed:
        answer.warn(
            "extrapolation",
            f"The plate differs from that of '{result.study}' in its {' and '.join(changed)}. "
            "Constants fitted on one corrugation do not hold for another.",
        )
