import pytest

from tests.readers.checks import codes, contents
from thermofit.errors import InputError
from thermofit.readers import ReadOptions, column_named, numbers, read_files, usable_rows

CLEAN = {"x": [1, 2, 3], "y": [10.5, -20.25, 1230.75]}
ROWS = "1,10.5\n2,-20.25\n3,1230.75\n"


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n" + ROWS,
        "x,y\r1,10.5\r2,-20.25\r3,1230.75",
        " x , y \n 1 , 10.5\n 2 , −20.25\n 3 , 1.23075E+003\n",
        "x;y\n1;10,5\n2;-20,25\n3;1.230,75\n",
        "x\ty\n1\t10,5\n2\t-20,25\n3\t1\xa0230,75\n",
        "x|y\n1|10.5\n2|-20.25\n3|1'230.75\n",
        '"x","y"\n"1","10.5"\n"2","-20.25"\n"3","1,230.75"\n',
        'x,y\n1,"10,5"\n2,"-20,25"\n3,"1230,75"\n',
        "  x        y\n  1     10,5\n  2   -20,25\n  3  1230,75\n",
        "# x y\n1 1.05D+01\n2 -20.25\n3 +1230.75\n",
        "x    y\n---  -------\n1    10.5\n2    -20.25\n3    1230.75\n",
        "| x | y |\n|---|---|\n| 1 | 10.5 |\n| 2 | -20.25 |\n| 3 | 1230.75 |\n",
        "sep=;\nx;y\n" + ROWS.replace(",", ";"),
        "Test 7, March 2024\nSample mass,5.2\n\nx,y\n" + ROWS,
        'A 2" pipe\nx,y\n' + ROWS,
        "Title,,,\n,,,\n,x,,y\n,1,,10.5\n,,,\n,2,,-20.25\n,3,,1230.75\n,,,\n",
        "x,y\n" + ROWS + "Total,1221\nMean,407\n\nExported 2024-01-05 by the historian\n",
        "x,y\n" + ROWS + "Rows,3\n",
        "x,y\n1,10.5\nx,y\n2,-20.25\n3,1230.75\n",
        "x,y\n1,10.5\n# valve opened, 5\n2,-20.25\n3,1230.75\n",
        "x,y,\n1,10.5,\n2,-20.25,\n3,1230.75,\n" + ",,\n" * 30000,
        "x,y\n[s],[mg]\n" + ROWS,
        "x,y\n\ns,mg\n\n" + ROWS,
        'x,"y\n(mg)"\n' + ROWS,
        "x,y\n1,10.5 mg\n2,-20.25 mg\n3,1230.75 mg\n",
        "x,y\n" + ROWS + "\x1a",
        "x,y\n1,mg\n1,1.05×10^1\n2,-20.25\n3,1230.75\n",
        "x\ty\n1\t\t10.5\n2\t\t-20.25\n3\t\t1230.75\n",
        "x,y\n1,１０.５\n2,(20.25)\n3,1230.75\0\n",
        "x;y\n1;10,5\n2;20,25-\n3;1230,75\n",
        "x,y (mg)\ns,mg\n1,10.5\n2,–20.25\n3,1230.75\n",
    ],
    ids=range(31),
)
def test_the_same_table_however_it_is_written(read, text):
    assert contents(read(text)) == CLEAN


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        *(("Температура, °С", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        *(("Температура, °С", name) for name in ("utf-16-le", "cp1251", "cp866", "koi8-r")),
        *(("Temperatur (°C)", name) for name in ("cp1252", "cp437", "mac-roman", "utf-32")),
        ("T (°С)", "cp1251"),
        ("ТЕМПЕРАТУРА ЗРАЗКА, К", "cp1251"),
        ("Temperature (℃)", "cp932"),
    ],
)
def test_encodings(read, header, encoding):
    document = read(f"x;{header}\r\n1;20,5\r\n2;21,5\r\n".encode(encoding))
    column = document.tables[0].columns[1]
    assert (column.role, column.values.tolist()) == ("temperature", [20.5, 21.5])
    assert column.unit in ("degC", "K")


def test_a_guessed_code_page_is_noted_and_can_be_set(read):
    data = "Größe;Wärme\n1;2\n3;4\n".encode("cp1252")
    assert (list(contents(read(data))), codes(read(data))) == (
        ["Größe", "Wärme"],
        ["encoding-guessed"],
    )
    assert codes(read(data, encoding="latin-1")) == []
    for wrong in ("utf-8", "no-such-page", "hex"):
        with pytest.raises(InputError, match="'encoding'"):
            read(data, encoding=wrong)


def test_numbers_are_correctly_rounded(read):
    hard = [
        "0.1",
        "2.2250738585072011e-308",
        "9007199254740993",
        "1.00000000000000011102230246251566",
    ]
    for separator, mark in (",.", ";,"):
        rows = "".join(f"1{separator}{text.replace('.', mark)}\n" for text in hard)
        assert contents(read(f"x{separator}y\n{rows}"))["y"] == list(map(float, hard))


def test_a_comma_that_reads_two_ways_asks_only_when_the_column_is_used(read):
    text = "x\ty\n1\t1,234\n2\t5,678\n"
    (table,) = read(text).tables
    assert numbers(column_named(table, "x")).tolist() == [1, 2]
    with pytest.raises(InputError, match=r"line 2, column 'y': '1,234'.*'decimal'"):
        numbers(column_named(table, "y"))
    assert contents(read(text, decimal=","))["y"] == [1.234, 5.678]
    assert contents(read(text, decimal="."))["y"] == [1234, 5678]


def test_other_columns_settle_the_decimal_mark(read):
    assert contents(read("x\ty\n0,5\t1,234\n1\t5,678\n"))["y"] == [1.234, 5.678]
    thousands = read("x;y\n0,5;1.234\n1,5;15.678\n")
    assert (contents(thousands)["y"], codes(thousands)) == ([1234, 15678], ["decimal-guessed"])


def test_hundreds_beside_dotted_thousands_ask(read):
    text = "x;y\n1;980\n2;1.020\n"
    with pytest.raises(InputError, match="'decimal'"):
        numbers(column_named(read(text).tables[0], "y"))
    assert contents(read(text, decimal=","))["y"] == [980, 1020]


def test_a_study_skips_prose_and_points_out_a_mistyped_unit_setting(tmp_path):
    paths = [tmp_path / "LICENCE", tmp_path / "a.csv"]
    for path, text in zip(paths, ("Free for all since 2020.\n", "x,flow\n" + ROWS), strict=True):
        path.write_text(text, encoding="utf-8")
    (document,) = read_files(paths, ReadOptions(units={"flwo": "kg/s"}))
    assert codes(document) == ["unit-unused", "file-skipped"]
    with pytest.raises(InputError, match="LICENCE: no table"):
        read_files(paths[:1])


def test_commas_as_both_separator_and_decimal_mark_are_refused(read):
    with pytest.raises(InputError, match="both decimals and columns"):
        read("x,y\n1,5,2,5\n2,5,3,25\n")


def test_ruined_numbers_are_refused_but_grouped_millions_are_not(read):
    with pytest.raises(InputError, match=r"line 3.*'21\.100\.184' was ruined"):
        read("t (s);T (°C)\n0;21,1\n1;21.100.184\n")
    assert contents(read("x;p (Pa)\n0,5;1.013.250\n1;2.026.500\n"))["p"] == [1013250, 2026500]


def test_historian_words_are_counted_by_cause_in_used_columns_only(read):
    (table,) = read(
        "n,a,b,unused\n1,Bad,Bad,\n2,I/O Timeout,5,\n3,Pt Created,5,\n4,-9999,5,\n"
        "5,1,,\n6,1,5,Bad\n"
    ).tables
    good, causes = usable_rows([column_named(table, "a"), column_named(table, "b")])
    assert good.tolist() == [False] * 5 + [True]
    assert causes == {
        "'Bad' in place of a number": 1,
        "'I/O Timeout' in place of a number": 1,
        "'Pt Created' in place of a number": 1,
        "-9999 in place of a reading": 1,
        "blank cell": 1,
    }


def test_a_code_among_like_readings_is_a_reading(read):
    assert contents(read("x,y\n1,-9999\n2,-9000\n3,-12000\n"))["y"] == [-9999, -9000, -12000]


def test_trailing_zeros_and_marker_rows_are_dropped_and_counted(read):
    document = read("time,m\n-1,0\n0,5\n0.5,4\n-1,0\n1,3\n" + "0,0\n" * 2000)
    assert contents(document) == {"time": [0, 0.5, 1], "m": [5, 4, 3]}
    assert document.tables[0].dropped == {"trailing row of zeros": 2000, "marker row": 2}
    assert "marker row (2)" in document.notes[0].message
    assert contents(read("time,m\n-1,6\n0,5\n1,4\n"))["time"] == [-1, 0, 1]
    assert contents(read("x,y\n2,4\n1,2\n0,0\n"))["y"] == [4, 2, 0]


def test_rows_whose_cells_have_slipped_are_dropped_with_a_warning(read):
    document = read("x,y,z\n1,1.5,7\n2,2,5,7\n3,3.5,7\n4,4.5,7\n5,5")
    assert contents(document)["x"] == [1, 3, 4]
    assert document.tables[0].lines.tolist() == [2, 4, 5]
    assert document.notes[0].level == "warning"


def test_repeated_names_stay_apart(read):
    document = read("x,y,y\n1,2,3\n4,5,6\n")
    assert contents(document) == {"x": [1, 4], "y": [2, 5], "y_2": [3, 6]}
    assert codes(document) == ["repeated-column"]


def test_aligned_text_with_spaces_in_names_and_empty_cells(read):
    text = (
        "Run name    Time (s)   Heat flow (mW)   Note\n"
        "first one        1.0             10.5      7\n"
        "second one       2.0                       8\n"
        "third one        3.0             30.5      9\n"
    )
    table = contents(read(text))
    assert table["Run name"] == ["first one", "second one", "third one"]
    assert table["Heat flow"] == [10.5, None, 30.5]


def test_labels_with_spaces_and_digits_do_not_make_spaces_the_separator(read):
    assert contents(read("name,y\nRun 1234,1\nRun 5678,2\n"))["y"] == [1, 2]


@pytest.mark.parametrize("header", ["Time (s) Heat Flow (mW)", "Time Heat Flow"])
def test_names_of_two_words_between_single_spaces(read, header):
    assert contents(read(f"{header}\n1 2\n3 4\n")) == {"Time": [1, 3], "Heat Flow": [2, 4]}


def test_merged_cells_above_repeated_names(read):
    (table,) = read(",Hot side,,Cold side,\nn,in,out,in,out\n0,80,60,20,40\n1,81,61,21,41\n").tables
    assert [c.role for c in table.columns[1:]] == ["hot_in", "hot_out", "cold_in", "cold_out"]


def test_any_row_of_a_tall_header_names_the_column(read):
    (table,) = read("Time,TI-101,TI-102\nTime,Hot in,Hot out\ns,°C,°C\n0,80,60\n1,81,61\n").tables
    column = column_named(table, "TI-101")
    assert (column.role, column.unit, column.values.tolist()) == ("hot_in", "degC", [80, 81])


def test_a_header_of_single_letters_is_not_a_row_of_units(read):
    assert list(contents(read("Lab,Heat,Transfer\n\nt,T,m\n1,2,3\n4,5,6\n"))) == ["t", "T", "m"]


def test_numbers_as_names_no_names_and_row_labels(read):
    assert list(contents(read("T,5,10\n300,1,2\n310,3,4\n"))) == ["T", "5", "10"]
    assert contents(read("1,2\n3,4\n")) == {"column1": [1, 3], "column2": [2, 4]}
    assert contents(read('"x","y"\n"1",5,6.5\n"2",7,8.5\n'))["y"] == [6.5, 8.5]


def test_a_second_table_is_pointed_out_and_can_be_chosen(read):
    text = "x,y\n" + ROWS + "\na,b\n7,8\n9,10\n"
    assert contents(read(text)) == CLEAN
    assert "second-table" in codes(read(text))
    assert "second-table" in codes(read("a,b\n7,8\n9,10\nx,y\n" + ROWS))
    assert contents(read(text, header_line=6)) == {"a": [7, 9], "b": [8, 10]}


def test_runs_side_by_side_are_separate_tables(read):
    tables = read("T (K),Mass (mg),T (K),Mass (mg)\n300,5,301,6\n310,4,311,5\n320,3,,\n").tables
    assert [table.columns[1].values.tolist() for table in tables] == [[5, 4, 3], [6, 5]]


def test_an_unknown_instruments_header_gives_the_run(read):
    (table,) = read(
        "ACME Thermo 9\nSample name: PET\nSample mass: 5,20 mg\nHeating rate (K/min): 10\n"
        "Direction: Endo up\n\nTime/min\tTemp./°C\tDSC/mW\n0\t25,0\t0,1\n1\t35,0\t0,2\n"
    ).tables
    assert (table.info.sample, table.info.mass, table.info.exo) == ("PET", 5.2e-6, "down")
    assert table.info.rate == pytest.approx(10 / 60)
    assert [column.role for column in table.columns] == ["time", "temperature", "heat_flow"]
