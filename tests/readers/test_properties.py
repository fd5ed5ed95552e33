import csv
import io
import json
import warnings

from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from tests.readers import test_vendors as vendors
from tests.readers import writers
from tests.readers.checks import contents
from thermofit.errors import InputError
from thermofit.readers import describe, join_log, runs

SHARED_FILE = settings(max_examples=200, suppress_health_check=list(HealthCheck))
NAMES = ("x", "Re", "Heat load", "alpha", "Давление", "y2")
NUMBERS = st.integers(-(10**9), 10**9).map(lambda hundredths: hundredths / 100)


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=5, unique=True))
    readings = NUMBERS.filter(lambda value: not str(value).startswith(("-999", "-32768")))
    row = st.lists(readings, min_size=len(names), max_size=len(names))
    return names, draw(st.lists(row, min_size=2, max_size=8))


def as_text(rows, separator, ending, quoting):
    if separator == " ":
        return "".join("".join(cell.rjust(18) for cell in row) + ending for row in rows)
    csv.writer(
        text := io.StringIO(), delimiter=separator, lineterminator=ending, quoting=quoting
    ).writerows(rows)
    return text.getvalue()


@SHARED_FILE
@given(
    table=tables(),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\xa0", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    extras=st.sets(st.sampled_from(["title", "units", "footer", "gap", "minus"])),
)
def test_a_table_reads_back_however_it_is_written(
    read, table, separator, marks, encoding, ending, quoting, extras
):
    names, values = table
    minus = "−" if "minus" in extras and encoding != "cp1251" else "-"
    signs = str.maketrans({",": marks[0], ".": marks[1], "-": minus})
    first, *rest = [[f"{value:,.2f}".translate(signs) for value in row] for row in values]
    rows = [["Bench 4 results"], []] * ("title" in extras) + [names]
    rows += [["[kW]"] * len(names)] * ("units" in extras)
    rows += [first, *[[]] * ("gap" in extras), *rest] + [["End of report"]] * ("footer" in extras)
    document = read(as_text(rows, separator, ending, quoting).encode(encoding))
    assert contents(document) == dict(zip(names, map(list, zip(*values, strict=True)), strict=True))
    assert {column.unit for column in document.tables[0].columns} == {"kW" * ("units" in extras)}


@settings(SHARED_FILE, max_examples=30)
@given(
    table=tables(), write=st.sampled_from([writers.xlsx, writers.xls, writers.ods, writers.parquet])
)
def test_a_workbook_reads_back(read, table, write):
    names, values = table
    expected = dict(zip(names, map(list, zip(*values, strict=True)), strict=True))
    assert contents(read(write({"a": [names, *values]}))) == expected


def result_or_our_error(read, data):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            document = read(data)
            json.dumps(describe(document), allow_nan=False)
            assert all(len(c.values) == run.rows for run in runs([document]) for c in run.columns)
            join_log([document])
        except InputError as error:
            assert "sample.txt" in str(error)


PIECES = [*',;\t"\n\n\n #[]()/:.-0019eT°', "time", "Mass (mg)", "2024-01-31 10:00", "1e999", "Bad"]
SEEDS = [
    text.encode()
    for text in (
        vendors.NETZSCH_GERMAN,
        vendors.METTLER.format(**dict.fromkeys(vendors.KEYS, "Value") | {"p": "."}),
        vendors.trios_text("\t"),
        "Date;Time;T (°C)\n01/02/2024;10:00;1,5\n02/02/2024;11:00;Bad\n",
    )
]


@SHARED_FILE
@given(st.binary(max_size=300) | st.lists(st.sampled_from(PIECES)).map("".join).map(str.encode))
def test_any_bytes_give_a_result_or_our_own_error(read, data):
    result_or_our_error(read, data)


@SHARED_FILE
@given(
    seed=st.sampled_from(SEEDS),
    edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 30), st.sampled_from(PIECES))),
)
@example(seed=SEEDS[1], edits=[(59, 0, "\n")])
def test_a_damaged_export_gives_a_result_or_our_own_error(read, seed, edits):
    for place, length, piece in edits:
        seed = seed[: place % len(seed)] + piece.encode() + seed[place % len(seed) + length :]
    result_or_our_error(read, seed)
