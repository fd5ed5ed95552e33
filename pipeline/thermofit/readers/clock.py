"""Wall clocks: time zones, the hour that comes twice, and the order of day and month."""

import datetime
import re
from collections.abc import Mapping
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest

SECOND = np.timedelta64(1_000_000, "us")
_FIXED = re.compile(r"(?i)(?:utc|gmt)? ?([-+])([01]?\d)(?::?([0-5]\d))?")


def zone_named(name: str) -> datetime.tzinfo:
    if fixed := _FIXED.fullmatch(name.strip()):
        offset = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return datetime.timezone(offset if fixed[1] == "+" else -offset)
    if name.upper() in ("UTC", "Z", "GMT"):
        return datetime.UTC
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        offer = suggest(name, sorted(available_timezones()), listed=3)
        raise InputError(f"setting 'timezone': '{name}' is not a known zone. {offer}") from None


def offset_name(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def to_utc(local: Array, zone: str) -> Array:
    """Wall-clock times in UTC. A time that the clock skipped becomes NaT."""
    tzinfo = zone_named(zone)
    rows = np.flatnonzero(~np.isnat(local))
    if len(rows) > 1 and np.median(np.diff(local[rows]) / SECOND) < 0:
        rows = rows[::-1]
    slots, codes = np.unique(local[rows].astype("datetime64[30m]"), return_inverse=True)
    moments = slots.astype("datetime64[us]").tolist()
    first, second = (
        np.array([tzinfo.utcoffset(m.replace(fold=fold)) for m in moments], "timedelta64[us]")[
            codes
        ]
        for fold in (0, 1)
    )
    offsets = np.where(first < second, np.timedelta64("NaT", "us"), first)
    twice = np.flatnonzero(first > second)
    days = local[rows[twice]].astype("datetime64[D]")
    for day in np.unique(days):
        hour = twice[days == day]
        later = hour[_second_pass(local[rows[hour]])]
        offsets[later] = second[later]
    utc = local.copy()
    utc[rows] -= offsets
    return utc


def _second_pass(times: Array) -> Array:
    """Which rows of a repeated hour come after the clock went back."""
    steps = np.diff(times, prepend=times[0] - SECOND) / SECOND
    return np.cumsum(steps < 0) > 0 if (steps < 0).any() else steps == 0


def iso_times(times: Array, zone: str) -> list[str]:
    """ISO 8601 text, on the clock of the zone where there is one."""
    moments = times.astype("datetime64[us]").tolist()
    if zone:
        tzinfo = zone_named(zone)
        moments = [m and m.replace(tzinfo=datetime.UTC).astimezone(tzinfo) for m in moments]
    return [moment.isoformat() if moment else "" for moment in moments]


def settle_order(readings: Mapping[str, Array]) -> str | None:
    """The one order of day and month that fits, or in which a log runs on through midnight."""
    orders = list(readings)
    if all(np.array_equal(readings[orders[0]], readings[o], equal_nan=True) for o in orders[1:]):
        return orders[0] if orders else None
    times = {order: np.unique(dates[~np.isnat(dates)]) for order, dates in readings.items()}
    if min(map(len, times.values())) < 3:
        return None
    gaps = {order: np.diff(moments) / SECOND for order, moments in times.items()}
    best, rival = sorted(orders, key=lambda order: gaps[order].max())[:2]
    within_days = np.median(gaps[best]) < 86400
    unbroken = gaps[best].max() <= 3 * 86400 and gaps[rival].max() > 20 * 86400
    return best if within_days and unbroken else None
