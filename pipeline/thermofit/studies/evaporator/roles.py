"""The quantities of an evaporator trial: their SI units, and the headers that they go by."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    unit: str
    aliases: tuple[str, ...] = ()
    may_be_zero: bool = False
    difference: bool = False


COEFFICIENT = "W/m^2/K"
RESISTANCE = "m^2*K/W"

_SHARED = {
    "area": Role("m^2"),
    "heat_flux": Role("W/m^2", ("q",)),
    "boiling_temperature": Role(
        "K", ("saturation_temperature", "evaporation_temperature", "t_boil", "t_sat")
    ),
}
ROTARY_FILM = _SHARED | {
    "feed": Role("kg/s", ("feed_flow", "feed_rate", "mass_flow")),
    "speed": Role("1/s", ("rotor_speed", "rotation_speed")),
    "heat_input": Role("W", ("power", "heater_power", "duty")),
    "heat_loss": Role("W", may_be_zero=True),
    "evaporation_rate": Role("kg/s", ("evaporation", "vapour_flow", "distillate")),
    "wall_temperature": Role("K", ("t_wall",)),
    "wall_resistance": Role(RESISTANCE, may_be_zero=True),
    "temperature_difference": Role("K", ("superheat", "delta_t"), difference=True),
    "feed_temperature": Role("K", ("t_feed",)),
    "alpha": Role(COEFFICIENT, ("α",)),
    "diameter": Role("m"),
    "length": Role("m", ("heated_length",)),
    "blades": Role("", ("blade_count",)),
    "blade_length": Role("m", ("edge_length",)),
    "immersion": Role("m", ("blade_immersion",)),
    "density": Role("kg/m^3", ("rho",)),
    "viscosity": Role("Pa*s", ("mu",)),
    "conductivity": Role("W/m/K", ("thermal_conductivity",)),
    "heat_capacity": Role("J/kg/K", ("specific_heat", "cp")),
    "prandtl": Role("", ("Pr",)),
    "latent_heat": Role("J/kg"),
    "vapour_density": Role("kg/m^3", ("vapor_density",)),
}
BOILING_BUNDLE = _SHARED | {
    "gas_in": Role("K", ("hot_in", "inlet_temperature")),
    "gas_out": Role("K", ("hot_out", "outlet_temperature")),
    "gas_flow": Role("kg/s", ("hot_flow",)),
    "duty": Role("W"),
    "boiling_pressure": Role("Pa", ("saturation_pressure", "evaporation_pressure")),
    "condensate_flow": Role("kg/s", may_be_zero=True),
    "refrigerant_duty": Role("W", ("shell_duty",)),
    "refrigerant_flow": Role("kg/s"),
    "refrigerant_in": Role("K"),
    "purge_flow": Role("kg/s", may_be_zero=True),
    "alpha_shell": Role(COEFFICIENT),
    "alpha_tube": Role(COEFFICIENT),
    "tube_diameter": Role("m"),
    "tubes": Role(""),
    "gas_heat_capacity": Role("J/kg/K"),
    "gas_conductivity": Role("W/m/K"),
    "gas_viscosity": Role("Pa*s"),
    "gas_molar_mass": Role("kg/mol"),
    "condensation_heat": Role("J/kg"),
}

# What the reduction works out, and a table may carry too.
ROTARY_FILM_DERIVED = {
    "wetting_rate": Role("kg/m/s"),
    "film_thickness": Role("m", ("thickness", "delta")),
    "film_velocity": Role("m/s", ("v_film",)),
    "blade_velocity": Role("m/s"),
    "boiling_velocity": Role("m/s", ("v_boil",)),
    "heat_flux": ROTARY_FILM["heat_flux"],
    "alpha": ROTARY_FILM["alpha"],
    **{name: Role("") for name in ("Re_c", "Pr", "film_ratio", "boil_ratio", "P", "Nu")},
}
BOILING_BUNDLE_DERIVED = {
    "duty": BOILING_BUNDLE["duty"],
    "lmtd": Role("K", difference=True),
    "u": Role(COEFFICIENT, ("K", "overall_coefficient")),
    "resistance": Role(RESISTANCE, ("R",)),
}
