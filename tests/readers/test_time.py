import datetime

import numpy as np
import pytest

from tests.readers.checks import codes
from thermofit.errors import InputError
from thermofit.readers import column_named, join_log, numbers

MOMENTS = [datetime.datetime(2024, 3, 25, 11, 30) + datetime.timedelta(hours=h) for h in (0, 1, 13)]
EXPECTED = [moment.isoformat() for moment in MOMENTS]


def logged(stamps, header="Timestamp", first=0):
    return f"{header};y\n" + "".join(f"{s};{first + n}\n" for n, s in enumerate(stamps))


def stamps_of(*documents):
    log = join_log(documents)
    return log.stamps(log.seconds)


def every(minutes, start, count):
    first = datetime.datetime.fromisoformat(start)
    return [first + datetime.timedelta(minutes=minutes * n) for n in range(count)]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M",
        "%Y/%m/%d %H:%M:%S.000",
        "%d.%m.%Y %H:%M:%S",
        "%d.%m.%y %H:%M",
        "%d.%m.%Y %H.%M.%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y, %I:%M %p",
        "%d-%b-%y %H:%M:%S",
        "%d %B %Y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M %d.%m.%Y",
        "%d березня %Y р. %H:%M",
        "%d. März %Y %H:%M",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y-%m-%d_%H-%M-%S",
    ],
)
def test_spellings_of_a_date(read, spelling):
    assert stamps_of(read(logged(m.strftime(spelling) for m in MOMENTS))) == EXPECTED


@pytest.mark.parametrize("header", ["Date;Time", "Дата;Час", "Datum;Uhrzeit"])
def test_date_and_time_in_two_columns(read, header):
    document = read(logged((m.strftime("%d.%m.%Y;%H:%M") for m in MOMENTS), header))
    assert stamps_of(document) == EXPECTED
    assert join_log([document], {"time": header.split(";")}).seconds.tolist() == [0, 3600, 46800]


@pytest.mark.parametrize("header", ["Timestamp", "Date Time"])
def test_dates_in_text_that_is_split_by_spaces(read, header):
    text = f"{header} y\n" + "".join(f"{moment} 1.5\n" for moment in MOMENTS)
    assert stamps_of(read(text)) == EXPECTED


def test_serial_days_and_unix_time(read):
    days = [(m - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1) for m in MOMENTS]
    serial = read(logged(f"{day:.6f}".replace(".", ",") for day in days))
    assert (stamps_of(serial), codes(serial)) == (EXPECTED, ["serial-dates"])
    assert stamps_of(read(logged((f"{d // 1};{d % 1}" for d in days), "Date;Time"))) == EXPECTED
    unix = read(logged(m.replace(tzinfo=datetime.UTC).timestamp() for m in MOMENTS))
    assert stamps_of(unix) == [stamp + "+00:00" for stamp in EXPECTED]
    assert stamps_of(read(logged([45000, 45001], "time (s)"))) == [45000, 45001]


def test_a_time_of_day_runs_on_through_midnight(read):
    assert stamps_of(read(logged(["23:59:58", "23:59:59.5", "00:00:01"]))) == [
        86398,
        86399.5,
        86401,
    ]


def test_durations_in_days(read):
    assert stamps_of(read(logged(["0 days 00:00:10", "2 days 01:00:00"]))) == [10, 176400]


def test_an_open_order_of_day_and_month_asks_only_when_the_dates_are_used(read):
    text = logged(["06/11/2018", "07/11/2018", "08/11/2018"])
    assert numbers(column_named(read(text).tables[0], "y")).tolist() == [0, 1, 2]
    with pytest.raises(InputError, match=r"line 2.*'06/11/2018'.*'date_order'"):
        stamps_of(read(text))
    assert stamps_of(read(text, date_order="mdy"))[1] == "2018-07-11T00:00:00"


def test_the_order_is_settled_by_the_rest_of_the_column_or_of_the_log(read):
    assert stamps_of(read(logged(["06/11/2018", "06/13/2018"])))[0] == "2018-06-11T00:00:00"
    night = read(logged(f"{m:%d/%m/%Y %H:%M}" for m in every(60, "2018-11-06 22:00", 5)))
    assert (stamps_of(night)[0], codes(night)) == ("2018-11-06T22:00:00", ["date-order"])
    early = read(logged(["06/11/2018 10:00", "06/11/2018 11:00"]), "a.csv")
    late = read(logged(["13/11/2018 10:00", "13/11/2018 11:00"]), "b.csv")
    assert stamps_of(early, late)[0] == "2018-11-06T10:00:00"
    assert join_log([early, late]).seconds_at("07/11/2018 10:00") == 86400


def autumn(minutes):
    """Kyiv's clock on the night when it went back from 04:00 to 03:00."""
    per_hour = 60 // minutes
    return every(minutes, "2023-10-29 01:00", 3 * per_hour) + every(
        minutes, "2023-10-29 03:00", 3 * per_hour
    )


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize("zone", [None, "Europe/Kyiv"])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_hour_gives_one_rising_axis(read, minutes, zone, direction):
    clock = autumn(minutes)
    header, *rows = logged(clock).splitlines()
    log = join_log([read("\n".join([header, *rows[::direction]]), timezone=zone)])
    assert np.diff(log.seconds).tolist() == [minutes * 60] * (len(clock) - 1)
    assert column_named(log.table, "y").values.tolist() == list(range(len(clock)))
    assert [stamp[:19] for stamp in log.stamps(log.seconds)] == [m.isoformat() for m in clock]
    assert log.seconds_at("2023-10-29 05:00") == 5 * 3600
    assert [note.code for note in log.notes] == ([] if zone else ["clock-change"])


def test_zones_and_the_skipped_hour(read):
    offsets = read(
        logged(["2024-03-31T02:30:00+02:00", "2024-03-31 04:00+0300", "2024-03-31T01:30Z"])
    )
    assert join_log([offsets]).seconds.tolist() == [0, 1800, 3600]
    spring = logged(["2024-03-31 02:30", "2024-03-31 03:30", "2024-03-31 04:00"])
    log = join_log([read(spring, timezone="Europe/Kyiv")])
    assert log.stamps(log.seconds) == ["2024-03-31T02:30:00+02:00", "2024-03-31T04:00:00+03:00"]
    assert log.set_aside == {"time that the clock skipped": 1}
    with pytest.raises(InputError, match="Did you mean 'Europe/Kyiv'"):
        read(spring, timezone="Europe/Kyivv")


def test_files_in_any_order_with_an_overlap(read):
    clock = every(10, "2024-01-01 00:00", 30)
    parts = [(20, 30, "log1.csv"), (0, 14, "log10.csv"), (8, 20, "log2.csv")]
    log = join_log([read(logged(clock[a:b], first=a), name) for a, b, name in parts])
    assert column_named(log.table, "y").values.tolist() == list(range(30))
    assert (log.set_aside, log.notes) == ({"repeated time": 6}, ())
    assert log.seconds_at("2 h") == log.seconds_at(clock[12]) == 7200


def test_separate_tests_are_not_joined_into_one_log(read):
    tests = [read(logged(range(50), "time (s)", first), f"{first}.csv") for first in (0, 100)]
    with pytest.raises(InputError, match="not parts of one log"):
        join_log(tests)
