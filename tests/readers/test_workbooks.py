import datetime

import pytest

from tests.readers import writers
from tests.readers.checks import contents
from thermofit.errors import InputError
from thermofit.readers import limits, read_file, stack

MOMENTS = [datetime.datetime(2024, 3, 1, 0, 0), datetime.datetime(2024, 3, 1, 6, 30)]
ROWS = [["Time", "T (°C)", "tag"], [MOMENTS[0], 1.234, "a"], [MOMENTS[1], -1e-7, "b"]]


@pytest.mark.parametrize("form", ["xlsx", "strict_xlsx", "xls", "ods", "parquet"])
def test_each_format_is_told_from_its_content(read, form):
    document = read(getattr(writers, form)({"log": ROWS}), "misnamed.csv")
    assert document.format == form.removeprefix("strict_")
    assert contents(document) == {"Time": MOMENTS, "T": [1.234, -1e-7], "tag": ["a", "b"]}


def test_a_sheet_as_a_person_fills_it(read):
    day, clock = datetime.date(2024, 3, 1), datetime.time
    rows = [["Bench log"], [], [None, "Date", "Time", "y"], [None, None, None, "kW"]]
    rows += [
        [None, day, clock(0, 0), 1.234],
        [None, None, clock(6, 30), "2,5"],
        [None, "Total", None, 3.7],
    ]
    document = read(writers.xlsx({"log": rows}))
    assert contents(document) == {"Date": MOMENTS, "Time": MOMENTS, "y": [1.234, 2.5]}
    assert document.tables[0].lines.tolist() == [5, 6]


def test_typed_text_has_its_own_decimal_mark(read):
    rows = [["x", "y"], [1.234, "1.200,5"], [2, "1.198"]]
    assert contents(read(writers.xlsx({"a": rows}))) == {"x": [1.234, 2], "y": [1200.5, 1198]}


def test_sheets(read):
    same, other = [["x", "y"], [1, 2], [3, 4]], [["a"], [7]]
    data = writers.xlsx(
        {"About": [["words only"]], "May": same, "June": same, "Sums": other, "E": []}
    )
    assert [table.name for table in read(data).tables] == ["May", "June", "Sums"]
    assert stack([read(data)]).rows == 4
    assert contents(read(data, sheet="sums")) == {"a": [7]}
    with pytest.raises(InputError, match="Did you mean 'June'"):
        read(data, sheet="Juni")


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "parquet"])
def test_a_file_that_was_cut_short_is_refused(read, form):
    data = getattr(writers, form)({"log": ROWS})
    with pytest.raises(InputError, match="damaged"):
        read(data[: len(data) // 3])


def test_limits(read, monkeypatch, tmp_path):
    with pytest.raises(InputError, match="5,001 columns, and the limit is 5,000"):
        read("\n".join([",".join(["1"] * 5001)] * 3))
    far = writers.rezipped(
        writers.xlsx({"a": ROWS}), lambda xml: xml.replace(b'"C3"', b'"ZZ999999"')
    )
    with pytest.raises(InputError, match="cells up to its last one"):
        read(far)
    many = b'<table:table-row table:number-rows-repeated="9000000">'
    tall = writers.rezipped(
        writers.ods({"a": ROWS}), lambda x: x.replace(b"<table:table-row>", many)
    )
    with pytest.raises(InputError, match="cells up to its last one"):
        read(tall)
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes, and the limit is"):
        read_file(tmp_path / "huge.csv")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="once unpacked"):
        read(writers.xlsx({"a": ROWS}))


def test_paths_that_hold_no_data(read, tmp_path):
    for path, message in ((tmp_path / "absent.csv", "no such file"), (tmp_path, "a folder")):
        with pytest.raises(InputError, match=message):
            read_file(path)
    for text, message in (("", "is empty"), ("x,y\n", "no table"), ("<html>1,2", "HTML")):
        with pytest.raises(InputError, match=message):
            read(text)
