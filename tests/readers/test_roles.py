import pytest

from tests.readers.checks import codes, role_in
from thermofit.errors import InputError
from thermofit.readers import column_named, find_columns, require_column, stack, values_in


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("TIME (MIN)", "time", "min"),
        ("t/s", "time", "s"),
        ("time_s", "time", "s"),
        ("Zeit in min", "time", "min"),
        ("Час, хв", "time", "min"),
        ("Час, год", "time", "h"),
        ("Время, год", "time", "year"),
        ("Time t (min)", "time", "min"),
        ("Heat Flow (Normalized) Q (W/g)", "heat_flow", "W/g"),
        ("Время [ч]", "time", "h"),
        ("t, °С", "temperature", "degC"),
        ("temperature (k)", "temperature", "K"),
        ("Sample Temp °F", "temperature", "degF"),
        ("Probentemperatur/°C", "temperature", "degC"),
        ("T_K", "temperature", "K"),
        ("Маса, мг", "mass", "mg"),
        ("Gewicht [µg]", "mass", "ug"),
        ("Weight %", "mass", "%"),
        ("TG (wt%)", "mass", "%"),
        ("Heat Flow (Normalized) (W/g)", "heat_flow", "W/g"),
        ("Heat Flow (mW) Exo Up", "heat_flow", "mW"),
        ("HEAT FLOW (MW)", "heat_flow", "mW"),
        ("Тепловий потік, мВт", "heat_flow", "mW"),
        ("Wärmestrom [mW]", "heat_flow", "mW"),
        ("ДСК/(мВт/мг)", "heat_flow", "mW/mg"),
        ("hot_in", "hot_in", ""),
        ("Hot In", "hot_in", ""),
        ("Hot in °C", "hot_in", "degC"),
        ("T cold in (K)", "cold_in", "K"),
        ("hot_in_degC", "hot_in", "degC"),
        ("T_hot_out_C", "hot_out", "degC"),
        ("Th,in (°C)", "hot_in", "degC"),
        ("Cold water outlet temperature (°C)", "cold_out", "degC"),
        ("Температура горячей воды на входе, °С", "hot_in", "degC"),
        ("Температура холодної води на виході, °С", "cold_out", "degC"),
        ("Eintritt kalt [°C]", "cold_in", "degC"),
        ("Расход горячей воды, м3/ч", "hot_flow", "m^3/h"),
        ("Витрата холодної води (т/год)", "cold_flow", "t/h"),
        ("Volumenstrom heiß [l/min]", "hot_flow", "L/min"),
        ("hot_flow_kg_s", "hot_flow", "kg/s"),
        ("cold_flow_m3h", "cold_flow", "m^3/h"),
        ("Потужність, Вт", "power", "W"),
        ("Heizleistung (W)", "power", "W"),
        ("T_evap_2 (°C)", "evaporator", "degC"),
        ("U, Вт/(м²·К)", None, "W/m^2/K"),
        ("Deriv. Weight (%/°C)", None, "%/degC"),
        ("Mass flow (kg/s)", None, "kg/s"),
        *((name, None, "") for name in ("T", "Nu/Nu0", "L/d", "T_s", "x_bar", "Thx_s_in", "f(t)")),
    ],
)
def test_role_and_unit_of_a_header(read, header, role, unit):
    column = read(f"n;{header}\n1;20\n2;21\n").tables[0].columns[1]
    assert (column.role, column.unit) == (role, unit)


def test_the_samples_temperature_is_preferred_to_the_furnaces(read):
    (table,) = read("Temperature (K),Sample temperature (K),Mass (mg)\n1,2,3\n4,5,6\n").tables
    assert role_in(table, "temperature", "K").tolist() == [2, 5]
    alone = read("Program temperature (K),Mass (mg)\n1,3\n4,6\n")
    assert role_in(alone.tables[0], "temperature", "K").tolist() == [1, 4]
    assert codes(alone) == ["furnace-temperature"]


def test_a_column_is_named_with_or_without_its_unit_in_any_case(read):
    (table,) = read("TI-101 [°C],t,T\n80,1,2\n81,3,4\n").tables
    for name in ("TI-101", "ti 101", "TI-101 [°C]", "TI_101 (°C)"):
        assert require_column(table, "hot_in", {"hot_in": name}) is table.columns[0]
    assert [column_named(table, name).values[0] for name in "tT"] == [1, 2]
    assert find_columns(table, "evaporator", {"evaporator": ["T", "t"]}) == table.columns[:0:-1]


def test_a_missing_column_lists_the_others_and_suggests_the_nearest(read):
    (table,) = read("TI-101,flow\n80,1\n81,2\n").tables
    with pytest.raises(
        InputError, match=r"Did you mean 'TI-101'\? The columns are 'TI-101' and 'flow'"
    ):
        require_column(table, "hot_in", {"hot_in": "TI-110"})
    with pytest.raises(InputError, match=r"columns: \{power: HEADER\}"):
        require_column(table, "power")


def test_two_columns_for_one_role_ask_for_a_choice(read):
    (table,) = read("Hot inlet (K),T hot in (K)\n1,2\n3,4\n").tables
    with pytest.raises(InputError, match="could be"):
        require_column(table, "hot_in")


def test_a_unit_is_never_guessed(read):
    text = "temperature,FI-1\n25,36\n26,72\n"
    with pytest.raises(InputError, match=r"has no unit\. Give it with the 'units' setting"):
        role_in(read(text).tables[0], "temperature", "K")
    units = {"temperature": "°C", "hot_flow": "м3/ч"}
    (table,) = read(text, units=units, columns={"hot_flow": "fi-1"}).tables
    assert role_in(table, "temperature", "K").tolist() == [298.15, 299.15]
    assert role_in(table, "hot_flow", "m^3/s") == pytest.approx([0.01, 0.02])


def test_a_setting_that_overrides_the_files_unit_is_noted(read):
    document = read("x,m (g)\n1,2\n3,4\n", units={"m": "mg"})
    assert (document.tables[0].columns[1].unit, codes(document)) == ("mg", ["unit-overridden"])


def test_files_are_stacked_by_column_in_one_unit(read):
    first = read("x,T (K),note\n1,300,a\n2,310,b\n", "a.csv")
    table = stack([first, read("T [°C];X\n0;3\nBad;4\n", "b.csv")])
    assert values_in(column_named(table, "T"), "K")[:3].tolist() == [300, 310, 273.15]
    assert column_named(table, "x").values.tolist() == [1, 2, 3, 4]
    assert column_named(table, "T").bad["'Bad' in place of a number"].tolist() == [3]
    assert table.place(3) == "b.csv, line 3"
    unitless = stack([first, read("x,T\n5,20\n6,21\n", "c.csv")])
    with pytest.raises(InputError, match=r"c\.csv.*no unit"):
        values_in(column_named(unitless, "T"), "K")
