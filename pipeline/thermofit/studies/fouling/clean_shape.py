"""How the clean resistance follows the flows and temperatures, before the log has had its say.

A usual exchanger (two equal films with Nu ~ Re^0.7·Pr^0.4, and a wall) gives the nominal shape.
Any other departs from it by a sum of terms, each scaled so that a coefficient of 1 is ordinary.
"""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.models.exchanger import counterflow
from thermofit.studies.fouling.history import FILM_SHARE, FLOW_EXPONENT, History
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.settings import SIDES, Side

PRANDTL_EXPONENT = 0.4
# How far real exchangers stray from the nominal one: one standard deviation of each term.
SHARE_DOUBT = 0.28  # of one film's share, against the other's
TOTAL_SHARE_DOUBT = 0.12  # of both together, which leave the wall only a little
EXPONENT_DOUBT = 0.15
TEMPERATURE_DOUBT = 0.5
UNLIKENESS = 0.2  # the part of that in which the two films differ
INTERACTION_DOUBT = 0.04


@dataclass(frozen=True)
class Shape:
    nominal: Array  # the clean resistance over that at the reference conditions
    terms: Array  # rows x terms, all zero at the reference conditions


def reference_of(history: History) -> History:
    """The log's typical conditions, as a history of one row."""
    return history.each(lambda column: np.median(column, keepdims=True))


def shape_of(history: History, reference: History, apparatus: Apparatus) -> Shape:
    """The terms are taken at the temperatures that the flows and inlets alone would give.

    Measured outlets follow the fouling, so a term that followed them could explain it away.
    """
    imposed = _with_imposed_means(history, reference, apparatus)
    nominal = shape_as_logged(history, reference, apparatus).nominal
    return Shape(nominal, shape_as_logged(imposed, reference, apparatus).terms)


def shape_as_logged(history: History, reference: History, apparatus: Apparatus) -> Shape:
    nominal, terms, logs, warmth, films = np.ones(len(history)), [], [], [], []
    for side in history.sides:
        log = np.log(history.flow(side) / reference.flow(side))
        by_flow = np.exp(-FLOW_EXPONENT * log)
        now, usual = (_by_temperature(at, side, apparatus) for at in (history, reference))
        film = by_flow * now / usual
        nominal += FILM_SHARE * (film - 1)
        bend = FILM_SHARE * EXPONENT_DOUBT * film * log
        terms += [bend, EXPONENT_DOUBT * bend * log]
        logs.append(log)
        films.append(film - 1)
        warmth.append(FILM_SHARE * TEMPERATURE_DOUBT * (film - by_flow))
    terms += [np.sum(warmth, axis=0), SHARE_DOUBT * (films[0] - sum(films[1:]))]
    if len(logs) == 2:
        terms += [UNLIKENESS * (warmth[0] - warmth[1]), INTERACTION_DOUBT * logs[0] * logs[1]]
        terms.append(TOTAL_SHARE_DOUBT * (films[0] + films[1]))
    return Shape(nominal, np.column_stack(terms))


def _by_temperature(history: History, side: Side, apparatus: Apparatus) -> Array:
    fluid = apparatus.fluid(side)
    state = fluid.at(np.clip(history.mean(side), *fluid.limits))
    return state.viscosity**FLOW_EXPONENT / (state.conductivity * state.prandtl**PRANDTL_EXPONENT)


def _with_imposed_means(history: History, reference: History, apparatus: Apparatus) -> History:
    rates = [
        history.flow(side)
        * apparatus.fluid(side).property_at("heat_capacity", reference.mean(side))
        if side in history.sides
        else np.full(len(history), np.inf)
        for side in SIDES
    ]
    films = [
        (history.flow(side) / reference.flow(side)) ** -FLOW_EXPONENT for side in history.sides
    ]
    resistance = reference.resistance * (1 + FILM_SHARE * sum(film - 1 for film in films))
    ua = (apparatus.area or 1.0) / resistance
    least = np.minimum(*rates)
    span = history.hot_in - history.cold_in
    half_duty = counterflow(ua / least, least / np.maximum(*rates)) * least * span / 2
    return replace(
        history,
        hot_mean=history.hot_in - half_duty / rates[0],
        cold_mean=history.cold_in + half_duty / rates[1],
    )


def ridge(trend: Array, terms: Array, target: Array, misfit: float) -> tuple[Array, Array]:
    """Coefficients of a free ``trend`` and of the terms, which are drawn towards zero."""
    count = terms.shape[1]
    prior = np.c_[np.zeros((count, trend.shape[1])), misfit * np.eye(count)]
    design = np.r_[np.c_[trend, terms], prior]
    found = np.linalg.lstsq(design, np.r_[target, np.zeros(count)])[0]
    return found[:-count], found[-count:]
