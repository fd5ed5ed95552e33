"""From the records of a boiling bundle to its duty, U, film coefficients and what remains."""

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.models import evaporator_bundle as bundle
from thermofit.models.exchanger import log_mean
from thermofit.properties import coolprop_fluid
from thermofit.properties.saturation import fluid_name, saturated
from thermofit.readers import values_in
from thermofit.studies.evaporator.roles import BOILING_BUNDLE_DERIVED
from thermofit.studies.evaporator.stated import stated_column
from thermofit.studies.evaporator.trials import MOST_NAMED, Trials
from thermofit.units import ZERO_CELSIUS, compatible

TEMPERATURES = ("gas_in", "gas_out", "boiling_temperature")
TUBE_PROPERTIES = (
    "tube_diameter",
    "tubes",
    "gas_conductivity",
    "gas_viscosity",
    "gas_heat_capacity",
)
WATTS_PER_KCAL_HOUR = 1.163
UNBALANCED = "the heat balance does not close"


def reduce_bundle(trials: Trials) -> dict[str, Array]:
    """Every quantity of the records by name, in SI. A film that nothing gives is left out."""
    known = {name: trials.get(name) for name in TEMPERATURES}
    if trials.has("gas_flow"):
        known["gas_flow"] = trials.get("gas_flow", flow_unit(trials))
    known["lmtd"] = _mean_difference(*(known[name] for name in TEMPERATURES))
    _screen_temperatures(trials, known)
    if trials.has("area") or not trials.has("heat_flux"):
        known["area"] = trials.get("area")
        known |= _duty(trials, known)
        known["heat_flux"] = known["duty"] / known["area"]
    else:
        known["heat_flux"] = trials.get("heat_flux")
        message = "Add the setting 'area' to check the heat balance and to predict the outlet."
        trials.analysis.warn("no-area", message)
    known["u"] = known["heat_flux"] / known["lmtd"]
    known |= _shell_film(trials, known) | _tube_film(trials, known)
    films = (known.get(name, np.inf) for name in ("alpha_shell", "alpha_tube"))
    known["resistance"] = np.asarray(bundle.remaining_resistance(known["u"], *films))
    return known


def flow_unit(trials: Trials) -> str:
    """The stream's flow stays a mass, an amount or a volume, as it was metered."""
    column = trials.column("gas_flow")
    units = (unit for unit in ("mol/s", "m^3/s") if column and compatible(column.unit, unit))
    return next(units, "kg/s")


def _mean_difference(inlet: Array, outlet: Array, boiling: Array) -> Array:
    return np.where(inlet > outlet, log_mean(inlet - boiling, outlet - boiling), np.nan)


def _screen_temperatures(trials: Trials, known: dict[str, Array]) -> None:
    inlet, outlet, boiling = (known[name] for name in TEMPERATURES)
    struck = trials.exclude(
        outlet <= boiling, "impossible: leaves no warmer than the boiling liquid"
    )
    struck = struck | trials.exclude(inlet <= outlet, "impossible: the stream is not cooled")
    if not struck.any():
        return
    cases = [
        f"{trials.name(row)} enters at {inlet[row] - ZERO_CELSIUS:.4g} °C and leaves at "
        f"{outlet[row] - ZERO_CELSIUS:.4g} °C, against boiling at "
        f"{boiling[row] - ZERO_CELSIUS:.4g} °C{_lost_sign(trials, known, row)}"
        for row in np.flatnonzero(struck)[:MOST_NAMED]
    ]
    more = f"; and {struck.sum() - MOST_NAMED} more" if struck.sum() > MOST_NAMED else ""
    trials.analysis.warn(
        "impossible-point",
        f"Set aside as impossible: {'; '.join(cases)}{more}. A stream must leave cooler than it "
        "enters, and warmer than the liquid that cools it.",
    )


def _lost_sign(trials: Trials, known: dict[str, Array], row: int) -> str:
    """A hint, where one temperature with the other sign gives the table's own LMTD."""
    column = stated_column(trials, "lmtd", BOILING_BUNDLE_DERIVED["lmtd"])
    if column is None:
        return ""
    stated = values_in(column, "K", difference=True)[row]
    for name in TEMPERATURES:
        celsius = {key: known[key][row] - ZERO_CELSIUS for key in TEMPERATURES}
        celsius[name] *= -1
        if abs(_mean_difference(*celsius.values()) - stated) < 0.01 * stated:
            return f" ({name} = {celsius[name]:+.4g} °C would give the table's own LMTD)"
    return ""


def _duty(trials: Trials, known: dict[str, Array]) -> dict[str, Array]:
    """The first measure of the duty is used, and the last one checks it."""
    given = trials.has("heat_flux") or trials.has("duty")
    measures = {}
    if trials.has("heat_flux"):
        measures["the heat flux"] = trials.get("heat_flux") * known["area"]
    elif trials.has("duty"):
        measures["the duty column"] = trials.get("duty")
    # Without the heat of condensation, a condensing stream's cooling is no check on the duty.
    whole = trials.has("condensation_heat") or not trials.has("condensate_flow")
    if trials.has("gas_flow", "gas_heat_capacity") and (whole or not given):
        measures["the tube stream"] = _tube_duty(trials, known)
    if trials.has("refrigerant_duty"):
        measures["the refrigerant"] = trials.get("refrigerant_duty", needed=not measures)
    elif trials.has("refrigerant_flow"):
        measures["the refrigerant"] = _refrigerant_duty(trials, known, needed=not measures)
    if not measures:
        raise trials.missing("duty", "heat_flux", "gas_heat_capacity", "refrigerant_flow")
    first, *others = measures
    trials.exclude(~(measures[first] > 0), "the duty is zero or negative")
    duty = np.where(measures[first] > 0, measures[first], np.nan)
    trials.analysis.method.append(f"The duty is from {first}.")
    if not others:
        trials.analysis.note(
            "balance-unchecked",
            f"Only {first} gives the duty, so the heat balance is not checked. Add "
            "refrigerant_flow, or gas_flow with 'gas_heat_capacity', to screen the records.",
        )
        return {"duty": duty}
    imbalance = measures[others[-1]] / duty - 1
    _screen_balance(trials, imbalance, first, others[-1])
    return {"duty": duty, "imbalance": imbalance}


def _screen_balance(trials: Trials, imbalance: Array, first: str, second: str) -> None:
    tolerance, analysis = trials.settings.balance_tolerance, trials.analysis
    analysis.method.append(
        f"A record is kept if the duty from {second} is within {100 * tolerance:g} % of it."
    )
    struck = trials.exclude(np.abs(imbalance) > tolerance, UNBALANCED)
    if struck.any():
        widest = 100 * imbalance[struck][np.abs(imbalance[struck]).argmax()]
        report = analysis.warn if struck.sum() > trials.good.sum() / 4 else analysis.note
        report(
            "heat-balance",
            f"Set aside, because the duty from {second} differs from that from {first} by more "
            f"than {100 * tolerance:g} % (at most {widest:+.0f} %): {trials.names(struck)}. The "
            "plant was not steady, or a meter is wrong.",
        )
    unchecked = trials.good & np.isnan(imbalance)
    if unchecked.any():
        message = f"A gap leaves the heat balance unchecked in {trials.names(unchecked)}."
        analysis.note("balance-unchecked", message)


def _mass_flow(trials: Trials, known: dict[str, Array]) -> Array:
    unit = flow_unit(trials)
    if unit == "m^3/s":
        raise InputError(
            f"{trials.table.file}: gas_flow is a volume, and the gas properties need its mass. "
            "Give it in kg/h, or in Nm3/h with 'gas_molar_mass'."
        )
    return known["gas_flow"] * (trials.get("gas_molar_mass") if unit == "mol/s" else 1.0)


def _tube_duty(trials: Trials, known: dict[str, Array]) -> Array:
    drop = known["gas_in"] - known["gas_out"]
    duty = _mass_flow(trials, known) * trials.get("gas_heat_capacity") * drop
    if trials.has("condensation_heat"):
        return duty + trials.get("condensate_flow") * trials.get("condensation_heat")
    if trials.has("condensate_flow"):
        message = "The duty leaves out the condensate's heat. Give 'condensation_heat' to add it."
        trials.analysis.warn("condensation-left-out", message)
    return duty


def _refrigerant_duty(trials: Trials, known: dict[str, Array], needed: bool) -> Array:
    name, boiling = fluid_name(trials.settings.refrigerant), known["boiling_temperature"]
    entering = trials.optional("refrigerant_in", boiling, needed=needed)
    state = "" if trials.has("refrigerant_in") else ", fed as liquid at its boiling point"
    trials.analysis.method.append(f"The refrigerant is taken as pure {name}{state}.")
    duty = bundle.refrigerant_duty(
        trials.get("refrigerant_flow", needed=needed),
        trials.optional("purge_flow", 0.0, needed=needed),
        saturated(name, boiling).latent_heat,
        coolprop_fluid(name, phase="liquid").property_at("heat_capacity", (entering + boiling) / 2),
        entering - boiling,
    )
    return np.asarray(duty)


def _shell_film(trials: Trials, known: dict[str, Array]) -> dict[str, Array]:
    name = fluid_name(trials.settings.refrigerant)
    given = trials.has("alpha_shell")
    if not given and name != "ammonia":
        return _no_film(trials, "shell", f"the boiling correlation is for ammonia, not {name}")
    if trials.has("boiling_pressure"):
        pressure = trials.get("boiling_pressure", needed=not given)
        found = {"boiling_pressure": pressure}
    elif given:
        return {"alpha_shell": trials.get("alpha_shell")}
    else:
        pressure, found = saturated(name, known["boiling_temperature"]).pressure, {}
        found["boiling_pressure"] = pressure
        trials.exclude(np.isnan(pressure), f"{name} cannot boil at this boiling_temperature")
    correlated = np.asarray(bundle.kupriyanova(known["heat_flux"], pressure))
    if not given:
        trials.analysis.note(
            "film-from-correlation",
            "α_shell is 2.2·q^0.7·p^0.21 (W/m², bar), which is for ammonia. Its error passes into "
            "the remaining resistance, and is not in the intervals.",
        )
        return found | {"alpha_shell": correlated}
    alpha = trials.get("alpha_shell")
    if name == "ammonia":
        _check_kilocalories(trials, alpha / correlated)
    return found | {"alpha_shell": alpha}


def _check_kilocalories(trials: Trials, ratio: Array) -> None:
    ratio = ratio[trials.good & np.isfinite(ratio)]
    if ratio.size and np.allclose(ratio, WATTS_PER_KCAL_HOUR**-bundle.FLUX_EXPONENT, rtol=0.01):
        trials.analysis.note(
            "shell-film-units",
            f"The given alpha_shell is {100 * (1 - ratio.mean()):.0f} % below 2.2·q^0.7·p^0.21 "
            "with q in W/m² and p in bar, just as if it had been worked with q in kcal/(m²·h). It "
            "is used as given, so the remaining resistance goes with these film coefficients.",
        )


def _tube_film(trials: Trials, known: dict[str, Array]) -> dict[str, Array]:
    if trials.has("alpha_tube"):
        return {"alpha_tube": trials.get("alpha_tube")}
    lacking = [name for name in ("gas_flow", *TUBE_PROPERTIES) if not trials.has(name)]
    if lacking:
        return _no_film(trials, "tube", f"its correlation lacks {', '.join(lacking)}")
    diameter, tubes, conductivity, viscosity, capacity = map(trials.get, TUBE_PROPERTIES)
    velocity = _mass_flow(trials, known) / (tubes * np.pi * diameter**2 / 4)
    prandtl = viscosity * capacity / conductivity
    trials.analysis.note(
        "film-from-correlation",
        "α_tube is from Nu = 0.0185·Re^0.8·Pr^0.4, which is for turbulent gas. Its error passes "
        "into the remaining resistance, and is not in the intervals.",
    )
    alpha = bundle.kraussold(velocity, diameter, conductivity, viscosity, prandtl)
    return {"alpha_tube": np.asarray(alpha)}


def _no_film(trials: Trials, side: str, reason: str) -> dict[str, Array]:
    trials.analysis.warn(
        "film-unknown",
        f"The remaining resistance includes the {side}-side film: 'alpha_{side}' is not given, "
        f"and {reason}.",
    )
    return {}
