"""The plate count that holds a duty until the next cleaning, and the rating of the pack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from thermofit.arrays import Array
from thermofit.design.answer import Answer, NoAnswerError, Value
from thermofit.design.fitted import result_of
from thermofit.design.tools.plate.cleaning import TIMES, add_cleaning, band_of
from thermofit.design.tools.plate.deposit import DAY, Deposit, deposit_of
from thermofit.design.tools.plate.service import (
    Outlets,
    Service,
    chosen_plate,
    plate_count,
    plate_of,
    service_of,
    with_plates,
)
from thermofit.design.tools.plate.settings import MOST_PLATES, Settings
from thermofit.design.tools.plate.transfer import Transfer, transfer_of
from thermofit.design.wording import in_words
from thermofit.errors import InputError
from thermofit.models.plate import Plate
from thermofit.results import Result
from thermofit.results.page import Axis, Chart, Mark, Section, series


@dataclass(frozen=True)
class _Pack:
    """One pack's draws. ``rf``, ``u`` and ``fouled`` have a row for each time."""

    plate: Plate
    clean_u: Array
    clean: Outlets
    drops: dict[str, Array]
    rf: Array
    u: Array
    fouled: Outlets


@dataclass(frozen=True)
class _Problem:
    transfer: Transfer
    deposit: Deposit
    time: float
    duty: float | None
    most_drop: float | None

    def rate(self, plate: Plate, times: Array | None = None) -> _Pack:
        service, u = self.transfer.service, self.transfer.clean_u(plate)
        clean = service.outlets(u * plate.area)
        times = np.array([self.time]) if times is None else times
        rf = self.deposit.resistance(self.transfer.channel(plate), times)
        # The channel model's resistance already holds what the moved temperatures do to the films.
        fouled = (
            1 / (1 / u + rf) if self.deposit.along_channel else self.transfer.fouled_u(plate, u, rf)
        )
        drops = self.transfer.pressure_drops(plate, clean)
        return _Pack(plate, u, clean, drops, rf, fouled, service.outlets(fouled * plate.area))

    def serves(self, pack: _Pack) -> Array:
        drop = np.maximum(*pack.drops.values())
        return (pack.fouled.duty[0] >= (self.duty or 0)) & (drop <= (self.most_drop or np.inf))


def design(settings: Settings, results: Sequence[Result], answer: Answer) -> None:
    test, log = result_of(results, "exchanger"), result_of(results, "fouling")
    service = service_of(settings, [result for result in (log, test) if result])
    studied = plate_of(log) or plate_of(test)
    plate = chosen_plate(settings, studied)
    deposit = deposit_of(settings, service, log, answer)
    problem = _Problem(
        transfer_of(settings, service, test, deposit.local, answer),
        deposit,
        settings.service_time or deposit.longest_time,
        _required_duty(settings, service),
        settings.max_pressure_drop,
    )
    count = _count_plates(problem, plate, answer) if problem.duty else None
    if settings.plates or count:
        plate = with_plates(plate, settings.plates or count or 0)
    elif studied is None:
        raise InputError(
            "design plate: add plates to rate a pack, or duty or cold_out to size one."
        )
    _add_rating(problem, problem.rate(plate), answer)
    if deposit.allowance is None:
        _add_history(settings, problem, plate, answer)
    answer.method.append(
        "One pass in counterflow, rated by effectiveness and NTU with the fouling resistance in "
        "series. The flows and inlets are held steady. Pressure drops are those of the clean "
        "corrugated field, without the ports. A cleaning is taken to remove the whole deposit."
    )


def _required_duty(settings: Settings, service: Service) -> float | None:
    duty, cold = settings.duty, service.cold
    if settings.cold_out is not None:
        state = cold.state(np.asarray((cold.inlet + settings.cold_out) / 2))
        duty = cold.flow * float(state.heat_capacity) * (settings.cold_out - cold.inlet)
    if duty is not None and duty >= (most := float(service.outlets(np.asarray(1e13)).duty)):
        raise NoAnswerError(
            "duty-impossible",
            f"These streams can exchange {most / 1e3:.4g} kW at most, and {duty / 1e3:.4g} kW is "
            "asked. Raise a flow or the hot inlet.",
        )
    return duty


def _count_plates(problem: _Problem, plate: Plate, answer: Answer) -> int:
    @cache
    def serves(count: int) -> Array:
        return problem.serves(problem.rate(with_plates(plate, count)))

    count = _fewest(lambda n: serves(n)[0], 20)
    if count is None:
        raise NoAnswerError(
            "duty-out-of-reach",
            f"No pack of up to {MOST_PLATES} of these plates meets the duty and the pressure "
            "drop in one pass. Use a larger plate, or clean more often.",
        )
    low = _fewest(lambda n: serves(n)[1:].mean() >= 0.025, count)
    high = _fewest(lambda n: serves(n)[1:].mean() >= 0.975, count)
    answer.add("required_duty", problem.duty or 0, "W", "duty required", "kW")
    answer.values["plates"] = Value(count, "", (low, high), "plates needed, with end plates")
    doubt = f" (95 %: {low} to {high or 'no limit'})" if low != high else ""
    sure = f" Order {high} to be 97.5 % sure of it." if high and high > count else ""
    answer.summary.append(f"The duty needs {count} plates{doubt}.{sure}")
    return count


def _fewest(serves: Callable[[int], bool], guess: int) -> int | None:
    """The fewest plates that serve, by widening steps from ``guess`` and then by halving.

    >>> _fewest(lambda n: n >= 37, 20), _fewest(lambda n: True, 20), _fewest(lambda n: False, 20)
    (37, 3, None)
    >>> _fewest(lambda n: n == 34 or n >= 36, 36)
    34
    """
    fails, works, step = guess - 1, guess, 1
    while not serves(works):
        if works == MOST_PLATES:
            return None
        fails, works, step = works, min(works + step, MOST_PLATES), 3 * step
    while fails >= 3 and serves(fails):
        fails, works, step = max(fails - step, 2), fails, 3 * step
    while works - fails > 1:
        middle = (fails + works) // 2
        fails, works = (fails, middle) if serves(middle) else (middle, works)
    # One more cold channel slows that stream, and may foul away more than it adds.
    while works >= 5 and serves(works - 2):
        works -= 2
    return works


def _add_rating(problem: _Problem, pack: _Pack, answer: Answer) -> None:
    plate, fixed = pack.plate, problem.deposit.allowance is not None
    answer.add("plates_rated", plate_count(plate), "", "plates in the pack rated", whole=True)
    answer.add("area", plate.area, "m^2", "its area")
    answer.add("u_clean", pack.clean_u, "W/m^2/K", "overall coefficient, clean")
    clean = answer.add("duty_clean", pack.clean.duty, "W", "duty, clean", "kW")
    if not fixed:
        answer.add("service_time", problem.time, "s", "time since cleaning, when fouled", "d")
    answer.add("fouling_resistance", pack.rf[0], "m^2*K/W", "fouling resistance", "m^2*K/kW")
    answer.add("u", pack.u[0], "W/m^2/K", "overall coefficient, fouled")
    fouled = answer.add("duty", pack.fouled.duty[0], "W", "duty, fouled", "kW")
    for side, drop in pack.drops.items():
        outlet = getattr(pack.fouled, side)[0]
        answer.add(f"{side}_out", outlet, "K", f"{side} outlet, fouled", "degC")
        answer.add(f"pressure_drop_{side}", drop, "Pa", f"{side} pressure drop, clean", "kPa")
    when = "with the fouling allowance" if fixed else f"after {problem.time / DAY:.3g} days"
    answer.summary.append(
        f"A pack of {plate_count(plate)} plates gives {in_words(clean)} when clean, and "
        f"{in_words(fouled)} {when}."
    )
    if not problem.serves(pack)[0]:
        answer.warn(
            "too-small",
            f"With {plate_count(plate)} plates the duty or the pressure drop is not met {when}.",
        )
    problem.transfer.check_range(plate, pack.clean, answer)
    problem.deposit.check_range(plate, answer)
    problem.deposit.check_time("The service time", problem.time, answer)


def _add_history(settings: Settings, problem: _Problem, plate: Plate, answer: Answer) -> None:
    times = TIMES if settings.cleaning_cost else problem.time * np.geomspace(0.002, 1, 60)
    pack, end = problem.rate(plate, times), problem.time
    if settings.cleaning_cost:
        wanted = np.minimum(pack.clean.duty, problem.duty or np.inf)
        best = add_cleaning(settings, wanted, pack.fouled.duty, answer)
        what = "The cleaning interval" if best else "The time with no cleaning"
        problem.deposit.check_time(what, best or TIMES[-1], answer)
        end = 1.2 * max(end, best or 0)
    shown = times <= end
    days, (duty, low, high) = times[shown] / DAY, band_of(pack.fouled.duty[shown] / 1e3)
    chart = Chart(
        "duty",
        f"Duty of {plate_count(plate)} plates as they foul",
        Axis("Time since cleaning", "d"),
        Axis("Duty", "kW"),
        (series("band", days, label="95 %", low=low, high=high), series("line", days, duty)),
        marks=(Mark(problem.duty / 1e3, label="required", axis="y"),) if problem.duty else (),
    )
    answer.sections.insert(0, Section("Fouling", charts=(chart,)))
