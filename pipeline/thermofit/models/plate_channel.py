"""A one-pass counterflow plate exchanger that fouls on its cold side, resolved along the channel.

The model is Matsegora's (Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2). Arrays are
(rows, cells), and the cells run from the cold inlet to the cold outlet. Each cell is solved
exactly for its own U and heat capacities, so with constant properties any grid gives ε-NTU.
"""

from dataclasses import astuple, dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.models.exchanger import log_mean, mean_decay
from thermofit.models.fouling import Deposition, yeap
from thermofit.models.plate import Plate, nusselt, shear_stress, wall_friction
from thermofit.properties import Fluid, State

NARROWEST = 0.05  # the share of the gap that always stays open
TOLERANCE = 1e-8
MOST_SWEEPS = 80


@dataclass(frozen=True)
class Channel:
    plate: Plate
    hot: Fluid
    cold: Fluid
    deposit_conductivity: float = 1.0  # W/m/K; it sets how far a resistance narrows the gap
    nu_factor: float | Array = 1.0  # on both films; one number, or one a row
    cells: int = 16


@dataclass(frozen=True)
class Inlets:
    """One value a row: the flows of the whole pack in kg/s, and temperatures in K."""

    hot_flow: Array
    cold_flow: Array
    hot_in: Array
    cold_in: Array


@dataclass(frozen=True)
class Profiles:
    """Temperatures in each cell, of the streams and of the surfaces that they touch."""

    hot: Array
    cold: Array
    hot_wall: Array
    surface: Array


@dataclass(frozen=True)
class Rating:
    hot_out: Array
    cold_out: Array
    duty: Array
    u: Array  # duty/(area·LMTD), as the four end temperatures would show it
    rf: Array
    shear: Array  # on the cold side, as are the gap and the state
    gap: Array
    state: State
    profiles: Profiles

    @property
    def surface(self) -> Array:
        return self.profiles.surface

    def apparent_rf(self, clean: "Rating") -> Array:
        """The fouling resistance that the overall U shows."""
        return 1 / self.u - 1 / clean.u


def rate(channel: Channel, inlets: Inlets, rf: Array | float = 0.0) -> Rating:
    """The steady state under a given deposit: one number, or an array (rows, cells)."""
    rating = _sweep(channel, inlets, rf, _first_guess(channel, inlets))
    for _ in range(MOST_SWEEPS):
        last, rating = rating, _sweep(channel, inlets, rf, rating.profiles)
        if _settled(last.u, rating.u):
            break
    return rating


def foul_steadily(
    channel: Channel, deposition: Deposition, inlets: Inlets, time: Array | float, steps: int = 24
) -> Rating:
    """Each row's state after ``time`` in s from clean, with its inlets held steady."""
    rating = rate(channel, inlets)
    rf = rating.rf
    # Steps grow, because the deposit changes fastest at first.
    for share in np.diff(np.linspace(0, 1, steps + 1) ** 2):
        step = share * _down(time)
        middle = _advance(rf, *_growth(channel, deposition, rating), step / 2)
        rating = _sweep(channel, inlets, middle, rating.profiles)
        rf = _advance(rf, *_growth(channel, deposition, rating), step)
    return rate(channel, inlets, rf)


def foul_along(
    channel: Channel, deposition: Deposition, inlets: Inlets, steps: Array, kept: Array
) -> Rating:
    """One history, whose rows are time steps of ``steps`` seconds; the state midway through each.

    ``kept`` is the share of the deposit that enters each step: 1, but after a cleaning. All
    steps are swept at once and the sweeps repeated, which costs far less than marching in time.
    """
    rating = _sweep(channel, inlets, 0.0, _first_guess(channel, inlets))
    step = _down(steps)
    for _ in range(MOST_SWEEPS):
        source, decay = _growth(channel, deposition, rating)
        survives, gain = np.exp(-decay * step) * _down(kept), _advance(0.0, source, decay, step)
        before = np.zeros_like(gain)
        before[1:] = _accumulate(survives, gain)[:-1]
        middle = _advance(before * _down(kept), source, decay, step / 2)
        last, rating = rating, _sweep(channel, inlets, middle, rating.profiles)
        if _settled(last.u, rating.u):
            break
    return rating


def _accumulate(factor: Array, term: Array) -> Array:
    """``x[i] = factor[i]*x[i-1] + term[i]`` from zero, by doubling the reach of each pass."""
    factor, total, reach = factor.copy(), term.copy(), 1
    while reach < len(total):
        total[reach:] += factor[reach:] * total[:-reach]
        factor[reach:] = factor[reach:] * factor[:-reach]
        reach *= 2
    return total


def _growth(channel: Channel, deposition: Deposition, rating: Rating) -> tuple[Array, Array]:
    """dR_f/dt near the present state, as ``source - decay*R_f``."""
    constants = Deposition(*map(_down, astuple(deposition)))
    state, gap = rating.state, rating.gap
    laid = yeap(constants, rating.surface, rating.shear, state.density, state.viscosity, 2 * gap)
    removal = constants.b * rating.shear
    # A thicker deposit raises the shear and cools its own surface. Counting an estimate of
    # that in both terms changes no solution, and keeps long steps stable.
    narrowing = 4 * channel.deposit_conductivity / gap
    feedback = removal * rating.rf * narrowing + laid * (narrowing + _down(rating.u)) / 2
    return laid + feedback * rating.rf, removal + feedback


def _advance(rf: Array | float, source: Array, decay: Array, step: Array) -> Array:
    return rf + step * mean_decay(decay * step) * (source - decay * rf)


def _sweep(channel: Channel, inlets: Inlets, rf: Array | float, guess: Profiles) -> Rating:
    """New temperatures, from properties at the old ones."""
    plate = channel.plate
    deposit = np.broadcast_to(rf, guess.cold.shape)
    gap = np.maximum(plate.gap - 2 * deposit * channel.deposit_conductivity, NARROWEST * plate.gap)
    hot_flow, cold_flow = _down(inlets.hot_flow), _down(inlets.cold_flow)
    hot, hot_film, _ = _film(
        channel, channel.hot, hot_flow / plate.hot_channels, plate.gap, guess.hot, guess.hot_wall
    )
    cold, cold_film, shear = _film(
        channel, channel.cold, cold_flow / plate.cold_channels, gap, guess.cold, guess.surface
    )
    cell_area = plate.area / channel.cells
    conductance = cell_area / (1 / hot_film + 1 / cold_film + plate.wall_resistance + deposit)
    hot_rate, cold_rate = hot_flow * hot.heat_capacity, cold_flow * cold.heat_capacity

    # The streams' difference decays exponentially over each cell. Its size at the cold inlet
    # follows from the hot stream's inlet at the other end.
    decay = conductance * (1 / cold_rate - 1 / hot_rate)
    passed = np.cumsum(decay, axis=1)
    heat = conductance * np.exp(decay - passed) * mean_decay(decay)
    cold_end = (inlets.hot_in - inlets.cold_in) / (1 + np.sum(heat / hot_rate, axis=1))
    heat *= _down(cold_end)
    rise, fall = heat / cold_rate, heat / hot_rate
    cold_cells = _down(inlets.cold_in) + np.cumsum(rise, axis=1) - rise / 2
    hot_cells = _down(inlets.cold_in + cold_end) + np.cumsum(fall, axis=1) - fall / 2
    flux, duty = heat / cell_area, heat.sum(axis=1)
    return Rating(
        hot_out=inlets.cold_in + cold_end,
        cold_out=inlets.cold_in + rise.sum(axis=1),
        duty=duty,
        u=duty / (plate.area * log_mean(cold_end, cold_end * np.exp(-passed[:, -1]))),
        rf=deposit,
        shear=shear,
        gap=gap,
        state=cold,
        profiles=Profiles(
            hot_cells, cold_cells, hot_cells - flux / hot_film, cold_cells + flux / cold_film
        ),
    )


def _film(
    channel: Channel, fluid: Fluid, flow: Array, gap: Array | float, bulk: Array, wall: Array
) -> tuple[State, Array, Array]:
    """One side's properties, film coefficient and wall shear, from the flow in one channel."""
    plate = channel.plate
    # A wall may be hotter than the fluid's table reaches, though the stream is not.
    state = fluid.at(np.clip(bulk, *fluid.limits))
    ratio = state.viscosity / fluid.property_at("viscosity", np.clip(wall, *fluid.limits))
    reynolds = plate.reynolds(flow, state.viscosity)
    friction = wall_friction(reynolds, plate.angle, plate.aspect)
    nu = nusselt(reynolds, state.prandtl, friction, plate.enlargement, ratio)
    velocity = flow / (state.density * gap * plate.width)
    film = _down(channel.nu_factor) * nu * state.conductivity / (2 * gap)
    return state, film, shear_stress(friction, state.density, velocity)


def _first_guess(channel: Channel, inlets: Inlets) -> Profiles:
    shape = np.broadcast(*astuple(inlets)).size, channel.cells
    middle = np.broadcast_to(_down((inlets.hot_in + inlets.cold_in) / 2), shape)
    return Profiles(middle, middle, middle, middle)


def _settled(last: Array, new: Array) -> bool:
    return not np.any(np.abs(new / last - 1) > TOLERANCE)


def _down(values: Array | float) -> Array:
    """One number, or one a row, as a column that spans the cells."""
    return np.reshape(values, (-1, 1))
