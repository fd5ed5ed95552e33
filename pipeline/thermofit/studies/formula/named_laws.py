"""What the named physical laws need beyond their formulas."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import derive
from thermofit.models.catalogue import convection, nitric_oxide, oxygen
from thermofit.readers import Column, Table, numbers
from thermofit.results import Parameter
from thermofit.studies.formula.named_recipe import Recipe
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted

_CLEAR = 6.0  # times the noise
_NO_EXCESS = 1e-6  # of oxygen, as a share of it


class Reaeration(Recipe):
    """One fit for each file. kLa does not depend on the oxygen's unit, so that is kept."""

    def columns(self) -> dict[str, Column]:
        level = self.require("oxygen")
        for name, unit in (
            ("saturation", level.unit),
            ("initial", level.unit),
            ("uptake", f"{level.unit or 1}/s"),
        ):
            if name in self.symbols:
                self.symbols[name] = replace(self.symbols[name], unit=unit)
        return {"time": self.column("time"), "oxygen": replace(level, values=numbers(level))}

    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        apart = _has_several_files(self.table) and "group_by" not in self.settings.model_fields_set
        group_by = ("file",) if apart else self.settings.group_by
        bounds = {"kLa": (0.0, np.inf)} | self.settings.bounds
        return self.settings_with(formula=self.model.formula, group_by=group_by, bounds=bounds)

    def arrange(self, samples: Sequence[Sample], response: str) -> list[Sample]:
        samples = [s.take(np.argsort(s.columns["time"], kind="stable")) for s in samples]
        rising = [
            np.arange(s.rows) >= _start_of_rise(s.columns["time"], s.columns[response])
            for s in samples
        ]
        samples = self.kept(samples, rising, "before the oxygen began to rise")
        window = self.window(samples[0].units[response])
        inside = [_first_to_last(sample.columns[response], *window) for sample in samples]
        samples = self.kept(samples, inside, "outside the window")
        return [
            replace(s, columns={**s.columns, "time": s.columns["time"] - s.columns["time"][0]})
            for s in samples
        ]


def _has_several_files(table: Table) -> bool:
    return table.row_files is not None and len(set(table.row_files)) > 1


def _start_of_rise(time: Array, level: Array) -> int:
    """The first row after a purge or a wait, where a clear rise follows one."""
    if level.size < 5:
        return 0
    # The median second difference of independent errors is 1.65 of their standard deviation.
    clear = _CLEAR * np.median(np.abs(np.diff(level, 2))) / 1.65
    lowest = int(level.argmin())
    gained = level - level[lowest]
    fall, rise = gained[: lowest + 1].max(), gained[lowest:].max()
    if rise <= max(2 * clear, fall / 5):
        return 0
    start = lowest if fall > clear else 0
    half = lowest + int(np.argmax(gained[lowest:] > rise / 2))
    begun = int(np.flatnonzero(gained[:half] <= max(clear, rise / 20))[-1])
    # A first-order curve rises fastest at its start, so a long first stretch is a wait.
    return begun if time[begun] - time[start] > time[half] - time[begun] else start


def _first_to_last(level: Array, low: float, high: float) -> Array:
    """One unbroken stretch: to drop each reading that noise takes outside would bias the fit."""
    inside = (level >= low) & (level <= high)
    return np.maximum.accumulate(inside) & np.maximum.accumulate(inside[::-1])[::-1]


class SteadyCulture(Recipe):
    def derived(self, fitted: Fitted) -> dict[str, Parameter]:
        growth, demand = (
            float(np.median(fitted.sample.columns[role])) for role in ("growth_rate", "demand")
        )
        meaning = (
            f"most cells that stay above {oxygen.CRITICAL_OXYGEN} mg/L of oxygen, "
            f"at a growth rate of {growth * 3600:.3g} 1/h"
        )
        critical = derive(
            fitted.fit,
            lambda p: oxygen.critical_biomass(p["kLa"], p["saturation"], growth, demand),
            unit="mg/L",
            meaning=meaning,
        )
        return {"critical_biomass": critical}


class Collector(Recipe):
    def columns(self) -> dict[str, Column]:
        roles = [role for role in self.model.roles if role not in ("X", "absorber", "ambient")]
        used = {role: self.column(role) for role in roles}
        given = None if "absorber" in self.settings.columns else self.find("X")
        if given is not None:
            return used | {"X": self.column("X", given)}
        absorber, ambient = self.column("absorber"), self.column("ambient")
        sunlight = used["irradiance"].values
        reduced = (absorber.values - ambient.values) / np.where(sunlight > 0, sunlight, np.nan)
        bad = {"no sunlight": np.flatnonzero(sunlight <= 0), **absorber.bad, **ambient.bad}
        return used | {"X": Column("X", "X", self.model.roles["X"].unit, None, reduced, bad)}


class Bodenstein(Recipe):
    def columns(self) -> dict[str, Column]:
        used = super().columns()
        share, supply = used["conversion"], used["oxygen"].values
        need = used["nitric_oxide"].values / 2
        beyond = (share.values <= 0) | (share.values >= 1) | (share.values * need >= supply)
        bad = {**share.bad, "a conversion of none, or of all there can be": np.flatnonzero(beyond)}
        used["conversion"] = replace(share, values=np.where(beyond, np.nan, share.values), bad=bad)
        if (exact := _stoichiometric(used)).any() and not exact.all():
            # The general formula is 0/0 in these rows, and tends to their value.
            nudged = np.where(exact, need * (1 + _NO_EXCESS), supply)
            used["oxygen"] = replace(used["oxygen"], values=nudged)
        elif exact.all():
            del used["oxygen"]
        return used

    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        held = {}
        for name, role, value in (("n", "pressure", 2.0), ("E", "temperature", 0.0)):
            values = columns[role].values
            steady = not np.any(values > 1.01 * np.fmin.reduce(values))
            if steady and name not in self.settings.fixed:
                held[name] = value
                self.analysis.note(
                    "held", f"The {role} does not vary, so {name} is held at {value:g}."
                )
        if "E" in held:
            meaning = "rate constant at 1 atm and the data's temperature"
            self.symbols["k"] = replace(self.symbols["k"], meaning=meaning)
        formula = self.model.formula if "oxygen" in columns else nitric_oxide.STOICHIOMETRIC
        return self.settings_with(formula=formula, fixed=held | self.settings.fixed)


def _stoichiometric(used: dict[str, Column]) -> Array:
    supply = used["oxygen"].values
    return np.abs(supply - used["nitric_oxide"].values / 2) < _NO_EXCESS * supply


class NeutralCurve(Recipe):
    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        return self.settings_with(
            formula=self.model.formula, start=self.model.published | self.settings.start
        )

    def derived(self, fitted: Fitted) -> dict[str, Parameter]:
        return {
            "critical_rayleigh": derive(
                fitted.fit,
                lambda p: convection.critical_rayleigh(p["A"]),
                meaning="lowest Rayleigh number of the curve",
            ),
            "critical_wavenumber": derive(
                fitted.fit,
                lambda p: convection.critical_wavenumber(p["c"], p["p"]),
                meaning="wavenumber at that minimum",
            ),
        }
