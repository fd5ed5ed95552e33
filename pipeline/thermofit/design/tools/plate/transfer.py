"""A clean pack's overall coefficient and pressure drops, from fitted or published constants."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.design.answer import Answer
from thermofit.design.fitted import Fitted, use_fit
from thermofit.design.tools.plate.service import (
    ROWS,
    Outlets,
    Service,
    check_same_corrugation,
    plate_of,
)
from thermofit.design.tools.plate.settings import Settings
from thermofit.models.plate import Plate, friction_factor
from thermofit.models.plate_channel import Channel, rate
from thermofit.properties import State
from thermofit.results import Result

_PUBLISHED_SPREAD = 0.20  # how far the correlation lies from Martin's
_PUBLISHED_REYNOLDS = (500.0, 8000.0)
_PUBLISHED_ANGLES = (30.0, 60.0)


@dataclass(frozen=True)
class _Side:
    state: State
    channel_flow: float
    reynolds: Array

    @property
    def groups(self) -> dict[str, Array]:
        return {"Re": self.reynolds, "Pr": self.state.prandtl}


@dataclass(frozen=True)
class Transfer:
    service: Service
    nusselt: Fitted | None
    wall: Array | None  # as fitted together with that Nusselt correlation
    friction: Fitted | None
    factor: Array  # on the published Nu
    calibrated: bool  # whether a plant's log gave that factor

    def channel(self, plate: Plate) -> Channel:
        return Channel(
            plate, self.service.hot.fluid, self.service.cold.fluid, nu_factor=self.factor
        )

    def clean_u(self, plate: Plate) -> Array:
        if self.nusselt is None:
            return rate(self.channel(plate), self.service.inlets(ROWS)).u
        return self.fouled_u(plate, np.full(ROWS, 5000.0), np.zeros(ROWS))

    def fouled_u(self, plate: Plate, clean_u: Array, rf: Array) -> Array:
        """A deposit moves the streams' temperatures too, and fitted films follow them."""
        u = 1 / (1 / clean_u + rf)
        if self.nusselt is None:
            return u
        wall = plate.wall_resistance if self.wall is None else self.wall
        for _ in range(4):
            films = [
                self.nusselt.response(side.groups) * side.state.conductivity / plate.diameter
                for side in self._sides(plate, self.service.outlets(u * plate.area)).values()
            ]
            u = 1 / (1 / films[0] + 1 / films[1] + wall + rf)
        return u

    def pressure_drops(self, plate: Plate, outlets: Outlets) -> dict[str, Array]:
        """Over the corrugated field of each side, without the ports."""
        drops = {}
        for name, side in self._sides(plate, outlets).items():
            if self.friction is None:
                # Its error is unknown, so the draws would show only that of the temperatures.
                zeta = friction_factor(side.reynolds[:1], plate.angle, plate.aspect)
            else:
                zeta = self.friction.response(side.groups)
            mass_velocity = side.channel_flow / (plate.gap * plate.width)
            head = mass_velocity**2 / (2 * side.state.density[0])
            drops[name] = zeta * plate.length / plate.diameter * head
        return drops

    def check_range(self, plate: Plate, outlets: Outlets, answer: Answer) -> None:
        basis = "the published correlation"
        for name, side in self._sides(plate, outlets).items():
            point = {key: float(values[0]) for key, values in side.groups.items()}
            answer.add(f"reynolds_{name}", point["Re"], "", f"Reynolds number, {name} side")
            for fitted in filter(None, (self.nusselt, self.friction)):
                fitted.check_range(point, answer, f" on the {name} side")
            if self.nusselt is None and not self.calibrated:
                answer.check_range(
                    f"Re on the {name} side", point["Re"], _PUBLISHED_REYNOLDS, basis
                )
        if self.nusselt is not None:
            check_same_corrugation(plate, self.nusselt.result, answer)
        elif not self.calibrated:
            answer.check_range("The angle in degrees", plate.angle, _PUBLISHED_ANGLES, basis)

    def _sides(self, plate: Plate, outlets: Outlets) -> dict[str, _Side]:
        sides = {}
        for name, mean in zip(("hot", "cold"), self.service.means(outlets), strict=True):
            stream = getattr(self.service, name)
            state, flow = stream.state(mean), stream.flow / getattr(plate, f"{name}_channels")
            sides[name] = _Side(state, flow, plate.reynolds(flow, state.viscosity))
        return sides


def transfer_of(
    settings: Settings, service: Service, test: Result | None, local: Fitted | None, answer: Answer
) -> Transfer:
    test = test if plate_of(test) else None  # a tube's Nusselt number is of no use here
    nusselt = use_fit(answer, test, "nusselt", logs=("C",))
    friction = use_fit(answer, test, "friction", logs=("B",))
    nusselt, wall = _with_its_wall(nusselt) if nusselt else (None, None)
    transfer = Transfer(
        service,
        nusselt and nusselt.few(),
        wall if settings.wall_resistance is None else None,
        friction and friction.few(),
        draws.factor(_PUBLISHED_SPREAD, "nusselt")[:ROWS],
        calibrated=False,
    )
    if local is not None and local.fit.parameters["nu_factor"].status != "fixed":
        return replace(transfer, factor=local.parameters["nu_factor"], calibrated=True)
    if nusselt is None:
        answer.note(
            "published-constants",
            "The film coefficients are those of the published channel correlation (rebuilt, after "
            "Arsenyeva et al.), taken as good to ±20 %. A clean test would narrow the intervals.",
        )
    return transfer


def _with_its_wall(nusselt: Fitted) -> tuple[Fitted, Array | None]:
    """The films and the wall drawn together: a test knows their sum far better than either."""
    wilson, studied = nusselt.result.fits.get("wilson"), plate_of(nusselt.result)
    if studied is None or wilson is None or "r_wall" not in wilson.parameters:
        return nusselt, None
    joint = draws.parameters(wilson, nusselt.label, logs=("C",))
    wall = np.maximum(joint["r_wall"][:ROWS], 0) * studied.area
    return replace(nusselt, parameters=joint), wall
