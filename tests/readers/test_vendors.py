"""Layouts that the public files do not cover, in small files with invented numbers."""

import io
import zipfile

import pytest

from tests.readers.checks import codes, role_in
from tests.readers.writers import xlsx
from thermofit.errors import InputError
from thermofit.readers import runs

NETZSCH_GERMAN = """#EXPORTTYPE:DATA ALL
#FORMAT:NETZSCH5
#DECIMAL:COMMA
#SEPARATOR:TAB
#PROBE:Kalk
#PROBENMASSE /mg:12,5
#TIEGELMASSE /mg:200
#EXO:+1
#BEREICH:30°C/10,0(K/min)/900°C
#SEGMENT:S2/3

##Temp./°C\tZeit/min\tDSC/(mW/mg)\tMasse/%
 30,000\t 0,000\t-1,5e-002\t100,000
 40,000\t 1,000\t-2,5e-002\t 99,000
"""
NETZSCH_RUSSIAN = """#EXPORTTYPE:DATA ALL
#FORMAT:NETZSCH5
#ОБРАЗЕЦ:Kalk
#МАССА ОБРАЗЦА /мг:12.5
#ЭКЗО:+1
#СЕГ. 2:30°C/10.0(К/мин)/900°C

##Темп./°C;Время/мин;ДСК/(мВт/мг);Масса/%;Сегмент
30.0;0.0;-0.015;100.0;2
40.0;1.0;-0.025;99.0;2
"""
NETZSCH_RESAVED = """#FORMAT:,NETZSCH5,,
#SAMPLE:,Kalk,,
#SAMPLE MASS /mg:,12.5,,
#EXO:,1,,
#SEG. 2:,30°C/10.0(K/min)/900°C,,
,,,
##Temp./°C,Time/min,DSC/(mW/mg),Mass/%
30,0,-0.015,100
40,1,-0.025,99
"""


@pytest.mark.parametrize(
    "data",
    [NETZSCH_GERMAN.encode("cp1252"), NETZSCH_RUSSIAN.encode("cp1251"), NETZSCH_RESAVED],
    ids=["german", "russian", "resaved"],
)
def test_netzsch(read, data):
    (run,) = read(data).tables
    assert (run.info.sample, run.info.mass, run.info.exo) == ("Kalk", 12.5e-6, "up")
    assert [(step.number, round(step.rate * 60)) for step in run.info.segments] == [(2, 10)]
    assert role_in(run, "time", "s").tolist() == [0, 60]
    assert role_in(run, "temperature", "degC").tolist() == [30, 40]
    assert role_in(run, "heat_flow", "W/kg") == pytest.approx([-15, -25])
    assert role_in(run, "mass", "") == pytest.approx([1, 0.99])


def test_netzsch_runs_with_their_own_axes_and_lengths(read):
    first, second = read(
        "#FORMAT:\tNETZSCH5\tNETZSCH5\n#SAMPLE MASS /mg:\t5\t6\n"
        "#RANGE:\t30°C/5.0(K/min)/90°C\t90°C/20.0(K/min)/30°C\n\n"
        "##Temp./°C\tMass loss/mg\tTemp./°C\tMass loss/mg\n"
        "30\t0\t90\t0\n40\t-1\t80\t-2\n50\t-2\t\t\n"
    ).tables
    assert role_in(first, "mass", "mg") == pytest.approx([5, 4, 3])
    assert role_in(second, "mass", "mg") == pytest.approx([6, 4])
    assert second.info.rate == pytest.approx(-20 / 60)


METTLER = """{name}:
  ]1[PET, 01.02.2024 10:00:00
{values}:
          Index       {x}              t             Ts             Tr         {y}
                          [°C]            [s]           [°C]           [°C]        [Wg^-1]
              0             25              0         24{p}5             25       -0{p}125
              1             35             60         34{p}5             35        -0{p}25
{results}:
  Integral      -120{p}5 mJ
  1   2   3   4   5   6
{sample}:
  PET, 5{p}2000 mg
{method}:
  25-300 10K
  dt 1{p}00 s
  [1] 25{p}0-300{p}0 °C, 10{p}00 K/min, N2 50{p}0 ml/min
  [2] 300{p}0 °C, 5{p}00 min, N2 50{p}0 ml/min
  [3] 300{p}0--20{p}0 °C, -20{p}00 K/min, N2 50{p}0 ml/min
"""
KEYS = ("name", "values", "x", "y", "results", "sample", "method", "p")


@pytest.mark.parametrize(
    "words",
    [
        ("Curve Name", "Curve Values", "Abscissa", "Value", "Results", "Sample", "Method", "."),
        ("Kurvenname", "Kurvenwerte", "Abszisse", "Wert", "Resultate", "Probe", "Methode", ","),
    ],
)
def test_mettler(read, words):
    curve = METTLER.format(**dict(zip(KEYS, words, strict=True)))
    first, second = runs([read((curve + curve.replace("PET, 5", "PP, 7")).encode("cp1252"))])
    assert (first.info.sample, first.info.mass, second.info.mass) == ("PET", 5.2e-6, 7.2e-6)
    assert [step.rate * 60 for step in first.info.segments] == pytest.approx([10, 0, -20])
    assert role_in(first, "temperature", "degC").tolist() == [24.5, 34.5]
    assert role_in(second, "heat_flow", "W/kg") == pytest.approx([-125, -250])


def test_universal_analysis_with_decimal_commas(read):
    (run,) = read(
        "CLOSED\nSample\tPE\nSize\t4,50000\tmg\nExotherm\tDown\nNsig\t3\nSig1\tTime (min)\n"
        "Sig2\tTemperature (°C)\nSig3\tHeat Flow (mW)\nOrgMethod\t1: Equilibrate at 180,00 °C\n"
        "OrgMethod\t2: Ramp 10,00 °C/min to 30,00 °C\nStartOfData\n"
        "0,5\t180,0\t-1,5\n-2,000000\t1,0\t0\n1,5\t170,0\t-2,5\n"
    ).tables
    assert (run.info.mass, run.info.exo, run.dropped) == (4.5e-6, "down", {"marker row": 1})
    assert run.info.rate == pytest.approx(-10 / 60)
    assert role_in(run, "heat_flow", "mW").tolist() == [-1.5, -2.5]


TRIOS_HEAD = [
    ["Filename", "pe"],
    ["rundate", "1/2/2024"],
    ["proceduresegments", "Equilibrate 200 °C; Ramp 10 °C/min to 40 °C; Isothermal 5 min"],
    ["Sample Mass", "4.5 mg"],
    ["Exotherm Direction", "Up"],
]
TRIOS_NAMES = [["Step time", "Temperature", "Heat Flow (Normalized)"], ["min", "°C", "W/g"]]
TRIOS_STEPS = [
    [["Ramp 10 °C/min to 40 °C"], *TRIOS_NAMES, [0.5, 195, 0.25], [16, 40, 0.5]],
    [["Isothermal 5 min"], *TRIOS_NAMES, [0.5, 40, 0.75], [5, 40, 1]],
]


def trios_text(separator):
    rows = TRIOS_HEAD + [row for step in TRIOS_STEPS for row in ([], ["[step]"], *step)]
    return "\n".join(separator.join(map(str, row)) for row in rows)


def trios_workbook():
    return xlsx({"Details": TRIOS_HEAD, "Ramp": TRIOS_STEPS[0], "Hold": TRIOS_STEPS[1]})


@pytest.mark.parametrize("form", ["\t", ",", "workbook"])
def test_trios(read, form):
    (run,) = runs([read(trios_workbook() if form == "workbook" else trios_text(form))])
    assert (run.info.mass, run.info.exo) == (4.5e-6, "up")
    assert [step.rate * 60 for step in run.info.segments] == pytest.approx([-10, 0])
    assert role_in(run, "time", "min").tolist() == [0.5, 16, 16.5, 21]
    assert role_in(run, "segment", "").tolist() == [1, 1, 2, 2]
    assert role_in(run, "heat_flow", "W/g").tolist() == [0.25, 0.5, 0.75, 1]


def test_pyris_csv_gets_its_units_with_a_note(read):
    document = read(
        "Time,Unsubtracted Weight,Baseline Weight,Program Temperature,Sample Temperature, \n"
        "0.0,12.5,0.0,50.0,47.5, \n0.5,12.25,0.0,70.0,66.5, \n"
    )
    assert (document.format, codes(document)) == ("PerkinElmer Pyris", ["unit-deduced"])
    assert role_in(document.tables[0], "temperature", "degC").tolist() == [47.5, 66.5]
    assert role_in(document.tables[0], "time", "s").tolist() == [0, 30]


def test_setaram_with_units_and_a_tared_balance(read):
    document = read(
        "Clay 20mg\nCreation Date : 01/02/2024\n\nTG :\n Initial Mass : 20,5 mg\n\n"
        "Index;Time (h);Furnace Temperature (°C);Sample Temperature (°C);TG (mg)\n"
        "1;0;30,5;29,5;0,0\n2;0,5;330,5;320,5;-2,5\n".encode("utf-16")
    )
    assert (document.format, codes(document)) == ("Setaram Calisto", ["mass-change"])
    assert role_in(document.tables[0], "mass", "mg") == pytest.approx([20.5, 18])
    assert role_in(document.tables[0], "time", "s").tolist() == [0, 1800]


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, b"\0\1")
    return data.getvalue()


NOISE = bytes(range(256)) * 20


@pytest.mark.parametrize(
    ("name", "data", "advice"),
    [
        ("run.txt", zipped("Streams/stream_1.table"), "In Proteus"),
        ("run.txt", "CLOSED\r\nSig1\tTime\r\n\f".encode("utf-16") + b"\1\0\2\0" * 999, "Universal"),
        ("run.txt", b"CLOSED\r\nSig1\tTime\r\n\f" + NOISE, "Universal Analysis"),
        ("run.tri", NOISE, "In TRIOS"),
        ("run.ds8d", NOISE, "In Pyris"),
        ("run.csv", zipped("run.csv"), "Unpack it"),
        ("run.csv", NOISE, "Export the data as text"),
    ],
    ids=range(7),
)
def test_a_binary_file_gets_advice_on_how_to_export_it(read, name, data, advice):
    with pytest.raises(InputError, match=advice):
        read(data, name)
