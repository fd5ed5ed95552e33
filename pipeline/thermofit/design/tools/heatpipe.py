"""Temperature drop, capacity and margin of a grooved heat pipe, and the profile that serves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import pi, radians
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.design.answer import Answer, NoAnswerError, summarise
from thermofit.design.fitted import result_of, use_fit
from thermofit.design.wording import in_words
from thermofit.errors import InputError
from thermofit.expressions import evaluate, parse
from thermofit.models.heatpipe import STEEP, best_fill, published_regime
from thermofit.models.heatpipe_correlations import CORRELATIONS, RESISTANCE_LOADS
from thermofit.models.heatpipe_duty import Duty
from thermofit.models.heatpipe_profiles import PROFILES, Profile, published_profile
from thermofit.properties.saturation import saturated, saturation_limits
from thermofit.results import Result, Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.settings import Block, Fraction, Length, Temperature, quantity
from thermofit.units import ZERO_CELSIUS

DRAINS = radians(10)  # from this tilt the flux limit holds, in place of the capillary one


class Settings(Block):
    power: Annotated[float, quantity("W", positive=True)] = Field(description="The duty.")
    fluid: str = Field(description="The working fluid, as in ammonia.")
    temperature: Temperature = Field(description="Of the vapour, as in 20 degC.")
    evaporator_length: Length = Field(description="The heated length.")
    adiabatic_length: Annotated[float, quantity("m")] = Field(
        ge=0, description="The length between heater and cooler."
    )
    condenser_length: Length = Field(description="The cooled length.")
    tilt: Annotated[float, quantity("rad")] = Field(
        0.0, description="From level; positive with the condenser on top (level)."
    )
    profile: Annotated[str, AfterValidator(lambda name: published_profile(name).name)] | None = (
        Field(None, description="A published one to rate (the smallest that serves).")
    )
    neck_width: Length | None = Field(None, description="Of that profile's grooves (assumed).")
    top_width: Length | None = Field(
        None, description="Of its grooves, at the vapour (the neck's)."
    )
    margin: Fraction = Field(0.0, ge=0, description="Capacity wanted beyond the duty (none).")
    max_drop: Annotated[float, quantity("K", difference=True, positive=True)] | None = Field(
        None, description="The largest temperature drop that serves."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if abs(self.tilt) > pi / 2 + 1e-9:
            raise ValueError("'tilt' is from the horizontal, between -90 deg and 90 deg.")
        if self.profile is None and (self.neck_width or self.top_width):
            raise ValueError("a groove's width belongs to one profile. Name the 'profile' too.")
        return self


@dataclass(frozen=True)
class Rating:
    """One profile at the duty, as draws. ``notes`` holds what was found on the way."""

    duty: Duty
    limit: Array | None  # the largest power
    drop: Array | None
    notes: Answer

    def serves(self, settings: Settings) -> bool:
        """At the unfavourable end of each 95 % interval."""
        if self.limit is None or _ends(self.limit)[0] < settings.power * (1 + settings.margin):
            return False
        if settings.max_drop is None:
            return True
        return self.drop is not None and _ends(self.drop)[1] <= settings.max_drop


def design(settings: Settings, results: Sequence[Result], answer: Answer) -> None:
    if settings.tilt < 0:
        raise NoAnswerError(
            "against-gravity",
            "No correlation here holds with the evaporator above the condenser, where a few "
            "millimetres of height can empty the grooves.",
        )
    result = result_of(results, "heatpipe")
    ratings = [_rate(_duty(settings, each), result, answer) for each in _profiles(settings)]
    _tabulate(ratings, settings, answer)
    smallest = next((rating for rating in ratings if rating.serves(settings)), None)
    named = next((each for each in ratings if each.duty.profile.name == settings.profile), None)
    rated = [rating for rating in ratings if rating.limit is not None]
    strongest = max(rated, key=lambda rating: _ends(rating.limit)[0])
    _report(named or smallest or strongest, settings, answer)
    if smallest is None:
        answer.warn(
            "no-profile",
            "No published profile surely serves. Share the duty among several pipes, shorten "
            "them, or choose another fluid.",
        )
        answer.summary.insert(0, "No published profile surely serves this duty.")
    else:
        name = smallest.duty.profile.name
        answer.add_text("smallest_profile", name, "smallest published profile that serves")
        answer.summary.append(f"The smallest published profile that serves is {name}.")
    answer.method.append(
        "Each quantity comes from the study's refitted correlation, or else from that of "
        "Khairnasov (2017) with its stated scatter. Intervals are for one new pipe, and a profile "
        "serves only if it does so at their unfavourable end."
    )


def _profiles(settings: Settings) -> list[Profile]:
    neck, top = settings.neck_width, settings.top_width
    return [
        replace(profile, neck_width=neck, top_width=top) if name == settings.profile else profile
        for name, profile in PROFILES.items()
    ]


def _duty(settings: Settings, profile: Profile) -> Duty:
    low, high = saturation_limits(settings.fluid)
    if not low <= settings.temperature <= high:
        raise InputError(
            f"design heatpipe: {settings.fluid} works from {low - ZERO_CELSIUS:.0f} to "
            f"{high - ZERO_CELSIUS:.0f} °C. Choose another 'temperature' or 'fluid'."
        )
    lengths = (settings.evaporator_length, settings.adiabatic_length, settings.condenser_length)
    fluid = saturated(settings.fluid, settings.temperature)
    return Duty(profile, fluid, settings.power, *lengths, settings.tilt)


def _rate(duty: Duty, result: Result | None, answer: Answer) -> Rating:
    notes = Answer(answer.tool, answer.title, {})
    limit = _limit(duty, result, notes)
    if limit is not None and limit[0] < duty.power:
        return Rating(duty, limit, None, notes)
    drop = _drop_by_films(duty, result, notes)
    if drop is None:
        drop = _drop_by_resistance(duty, limit, result, notes)
    return Rating(duty, limit, drop, notes)


def _correlation(name: str, duty: Duty, result: Result | None, notes: Answer) -> Array | None:
    """Draws for one new pipe; None where it is neither fitted nor legible, or is for Ω grooves."""
    correlation = CORRELATIONS[name]
    outside, inputs = correlation.outside(duty), correlation.groups(duty)
    if "groove" in outside:
        return None
    factors = [key for key, constant in correlation.constants.items() if constant.is_factor]
    if fitted := use_fit(notes, result, name, logs=factors):
        fitted.check_range(inputs, notes)
        return fitted.with_scatter(fitted.response(inputs))
    # From 60° the tilted resistance's illegible exponent acts on 1.
    if correlation.illegible and not (name == "resistance_tilted" and duty.tilt >= STEEP):
        return None
    label = f"the published correlation for {correlation.title[0].lower() + correlation.title[1:]}"
    if outside:
        notes.warn("extrapolation", f"Outside {label}: {'; '.join(outside.values())}.")
    notes.note("published", f"Used: {label}. {correlation.standing}")
    constants = dict.fromkeys(correlation.illegible, 0.0) | correlation.published
    value = evaluate(parse(correlation.expression), inputs | constants)
    return np.asarray(value * draws.factor(correlation.spread, name))


def _limit(duty: Duty, result: Result | None, notes: Answer) -> Array | None:
    if duty.tilt >= DRAINS - 1e-9:
        flux = _correlation("flux_limit", duty, result, notes)
        return None if flux is None else flux * duty.evaporator_area
    if duty.tilt > 0:
        notes.warn(
            "level-capacity",
            "No correlation gives the limit between 0° and 10°, so that of a level pipe is used.",
        )
    capacity = _correlation("capacity", replace(duty, tilt=0.0), result, notes)
    return None if capacity is None else capacity / duty.effective_length


def _drop_by_films(duty: Duty, result: Result | None, notes: Answer) -> Array | None:
    """Across the evaporator and the condenser, which allows for their lengths."""
    level = replace(duty, tilt=0.0)
    regime = published_regime(duty.fluid.name, duty.evaporator_flux)
    heated = _correlation(regime, level, result, notes) if regime else None
    if heated is None:
        return None
    notes.add_text("regime", str(regime), "the evaporator's regime")
    cooled = None if duty.is_level else _correlation("tilt", duty, result, notes)
    if not duty.is_level:
        films = "evaporator's film is" if cooled is not None else "films are"
        notes.note(
            "level-films", f"The {films} taken as in a level pipe; tilt helps the condenser."
        )
    if cooled is None:
        cooled = _correlation("condensation", level, result, notes)
    assert cooled is not None
    return np.asarray(duty.evaporator_flux / heated + duty.condenser_flux / cooled)


def _drop_by_resistance(
    duty: Duty, limit: Array | None, result: Result | None, notes: Answer
) -> Array | None:
    name = "resistance" if duty.is_level else "resistance_tilted"
    # Past its range the cosine falls to zero, and the resistance means nothing.
    resistance = (
        _correlation(name, duty, result, notes) if CORRELATIONS[name].applies(duty) else None
    )
    if resistance is None:
        return None
    notes.warn(
        "overall-resistance",
        "No film coefficient is known for this duty, so the drop is from the overall resistance. "
        "That ignores the pipe's lengths, and can differ from the films' answer severalfold.",
    )
    if limit is not None:
        load = float(duty.power / limit[0])
        notes.check_range("The share of the capacity", load, RESISTANCE_LOADS, "that correlation")
    return resistance * duty.power


def _ends(values: Array | None) -> tuple[float, float]:
    low, high = (summarise(values)[1] if values is not None else None) or (None, None)
    return low or 0.0, high or np.inf


def _report(rating: Rating, settings: Settings, answer: Answer) -> None:
    duty, profile = rating.duty, rating.duty.profile
    answer.findings += rating.notes.findings
    answer.sources += rating.notes.sources
    answer.add_text("profile", profile.name, "the profile that is rated here")
    answer.values |= rating.notes.values
    said = []
    if rating.limit is None:
        answer.warn("no-capacity", "The capacity correlation is for Ω grooves, so none is given.")
    else:
        most = answer.add("max_power", rating.limit, "W", "largest power carried")
        said.append(f"carries up to {in_words(most)}")
        answer.add("capacity", rating.limit * duty.effective_length, "W*m", "Q_max·L_eff")
        answer.add("margin", rating.limit / duty.power - 1, "", "capacity beyond the duty", "%")
    if rating.drop is not None:
        drop = answer.add("temperature_drop", rating.drop, "K", "end to end", difference=True)
        said.append(f"drops {in_words(drop)} at {duty.power:.4g} W")
        answer.add("resistance", rating.drop / duty.power, "K/W", "thermal resistance")
    elif rating.limit is not None and rating.limit[0] < duty.power:
        answer.warn("dry-out", f"The {profile.name} profile would dry out, so no drop is given.")
    else:
        answer.warn(
            "no-drop",
            "The temperature drop here needs an exponent that is illegible in the source, or lies "
            "beyond every correlation. Give a heatpipe study that covers this duty, or lengthen "
            "the evaporator.",
        )
    answer.add("fill", best_fill(duty.tilt), "", "best charge, of the grooves' volume", "%")
    if settings.profile and rating.limit is not None and not rating.serves(settings):
        answer.warn("does-not-serve", f"The {profile.name} profile does not surely serve.")
    if profile.neck_is_assumed:
        answer.note("neck-assumed", "The grooves' neck is not published; its width is assumed.")
    answer.summary.append(f"The {profile.name} profile {' and '.join(said) or 'cannot be rated'}.")


def _tabulate(ratings: Sequence[Rating], settings: Settings, answer: Answer) -> None:
    def row(rating: Rating) -> Row:
        limit, drop = rating.limit, rating.drop
        return {
            "profile": rating.duty.profile.name,
            "max_power": None if limit is None else limit[0],
            "max_power_ci95_low": None if limit is None else _ends(limit)[0],
            "temperature_drop": None if drop is None else drop[0],
            "temperature_drop_ci95_high": None if drop is None else _ends(drop)[1],
            "serves": None if limit is None else rating.serves(settings),
            "in_range": all(found.code != "extrapolation" for found in rating.notes.findings),
        }

    headings = (
        Heading("profile", "Profile"),
        Heading("max_power", "Largest power", "W"),
        Heading("max_power_ci95_low", "At least", "W"),
        Heading("temperature_drop", "Drop", "K", 2, difference=True),
        Heading("temperature_drop_ci95_high", "At most", "K", 2, difference=True),
        Heading("serves", "Serves"),
        Heading("in_range", "In range"),
    )
    units = {heading.key: heading.unit for heading in headings if heading.unit}
    answer.add_table("profiles", [row(rating) for rating in ratings], units)
    view = TableView("profiles", "The published profiles at this duty", headings)
    answer.sections.append(Section("Profiles", tables=(view,)))
