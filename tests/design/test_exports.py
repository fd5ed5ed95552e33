"""Each export is run, and held to thermofit's own prediction."""

import io
import re
import runpy
import shutil
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.design.exported import AWKWARD, RESULTS, trials
from tests.design.made_up import made_up_fit, made_up_result
from thermofit.design.exports import render_exports
from thermofit.design.exports.dialects import PYTHON
from thermofit.design.exports.symbolic import to_code, to_sympy
from thermofit.expressions import Binary, Call, Name, Negative, Number, evaluate, parse, to_text

TRIALS = list(trials())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("exports")
    for name, content in render_exports(RESULTS).items():
        (path / name).write_bytes(content)
    return path


@pytest.fixture(scope="module")
def module(folder):
    return runpy.run_path(str(folder / "thermofit_constants.py"))


def test_python_agrees_and_warns_only_outside_the_range(module):
    for entry, points, expected in TRIALS:
        function = module[entry.identifier]
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert function(*(x[0] for x in points)) == pytest.approx(expected[0], rel=1e-14)
        if points:
            with pytest.warns(module["ExtrapolationWarning"], match="outside its valid range"):
                np.testing.assert_allclose(function(*points), expected, rtol=1e-14, strict=True)


def test_python_takes_keywords_and_defaults(module):
    assert module["other_default"](Re=2e4) == pytest.approx(0.023 * 2e4**0.8 * 4**0.4)


def test_python_needs_only_numpy(folder):
    code = "import sys, thermofit_constants; print(*{name.split('.')[0] for name in sys.modules})"
    run = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, check=True)
    assert not {b"thermofit", b"scipy", b"sympy"} & set(run.stdout.split())


def test_a_constant_travels_with_its_covariance_range_and_sources(module):
    solved = module["FITS"]["other_solved"]
    assert "other_solved" not in module
    assert solved["parameters"]["E1"]["value"] == 1.7e5
    assert solved["covariance"] == {"names": ["E1"], "matrix": [[1700.0**2]]}
    assert solved["validity"] == {"T": [400, 800]}
    assert solved["files"] == [{"name": "points.csv", "sha256": "ab" * 32}]
    assert "thermofit.load" in solved["remarks"][-1]


def test_awkward_names_come_back_as_they_were(module):
    (record,) = [record for record in module["FITS"].values() if record["simulated"]]
    assert record["study"] == record["fit"] == record["unit"] == AWKWARD


@pytest.mark.parametrize(("compiler", "standard"), [("cc", "c99"), ("c++", "c++11")])
def test_c_agrees_and_flags(folder, compiler, standard):
    if shutil.which(compiler) is None:
        pytest.skip(f"there is no compiler called {compiler} on the PATH")
    calls = [
        f"y = thermofit_{entry.identifier}({''.join(f'{x[row]:.17g}, ' for x in points)}&ok);"
        f'printf("%.17g %d\\n", y, ok);'
        for entry, points, _ in TRIALS
        for row in (0, 1)
    ]
    source = folder / ("main.c" if compiler == "cc" else "main.cpp")
    source.write_text(
        '#include <stdio.h>\n#include "thermofit_constants.h"\n#include "thermofit_constants.h"\n'
        "int main(void) { double y; int ok;\n" + "\n".join(calls) + "\n"
        "return THERMOFIT_OTHER_SOLVED.value.E1 != 1.7e5 || !thermofit_other_no_inputs(NULL); }\n",
        encoding="utf-8",
    )
    program = folder / "main.exe"
    strict = [f"-std={standard}", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([compiler, *strict, source, "-o", program, "-lm"], check=True)
    output = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    found = np.loadtxt(io.StringIO(output)).reshape(-1, 2, 2)
    np.testing.assert_allclose(found[..., 0], [trial[2] for trial in TRIALS], rtol=1e-13)
    assert found[..., 1].tolist() == [[1, 0 if points else 1] for _, points, _ in TRIALS]


def test_workbook_recalculates_to_our_prediction(folder):
    import formulas

    from tests.design.retyped import retype_inputs

    path = folder / "retyped.xlsx"
    cells = retype_inputs(folder / "thermofit_constants.xlsx", path, TRIALS)
    solution = formulas.ExcelModel().loads(str(path)).finish().calculate()
    for sheet, value, flag, expected, inside in cells:
        place = f"'[retyped.xlsx]{sheet.upper()}'!"
        assert solution[place + value].value[0, 0] == pytest.approx(expected, rel=1e-11), sheet
        assert solution[place + flag].value[0, 0] == ("in range" if inside else "OUT OF RANGE")


def test_workbook_shows_values_before_it_is_recalculated(folder):
    sheet = openpyxl.load_workbook(folder / "thermofit_constants.xlsx", data_only=True)["sign_0"]
    rows = [row[:3] for row in sheet.iter_rows(values_only=True) if row[2] == "in range"]
    assert [y for _, y, _ in rows] == pytest.approx([0.5123456789 - x**2 for x, _, _ in rows])
    assert len(rows) == 3


def test_text_in_the_workbook_never_becomes_a_formula():
    fit = made_up_fit(None, {"=1+1": 1.0}, {}, equation="=2+2")
    content = render_exports([made_up_result("=3+3", {"@SUM(1)": fit})])["thermofit_constants.xlsx"]
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for cell in sheet["A"]]
    assert {"=1+1", "=2+2"} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert "f" not in {cell.data_type for cell in cells}


def _text(name, content):
    if name.endswith(".xlsx"):
        content = zipfile.ZipFile(io.BytesIO(content)).read("xl/sharedStrings.xml")
    return content.decode("utf-8")


def test_every_export_marks_doubt_and_leaves_out_rejected_fits(folder):
    files = render_exports(RESULTS[::-1])
    assert sorted(name.rpartition(".")[2] for name in files) == [
        "h",
        "m",
        "mo",
        "py",
        "tex",
        "xlsx",
    ]
    for name, content in files.items():
        text = _text(name, content)
        assert content == (folder / name).read_bytes()
        assert "stalled" not in text
        for words in ("SIMULATED DATA", "CAUTION: Too few points", "ab" * 32, "Тепло", "load"):
            assert words in text, (name, words)


def test_sound_measured_fits_carry_no_mark():
    for name, content in render_exports(RESULTS[:1]).items():
        assert not re.search("SIMULATED|CAUTION", _text(name, content))


def test_modelica_keeps_names_inside_strings(folder):
    text = (folder / "ThermofitConstants.mo").read_text(encoding="utf-8")
    code = re.sub(r'"(?:[^"\\]|\\["\\])*"', "", text)
    assert re.fullmatch(r"[A-Za-z0-9_\s;:=<>()\[\],.+*/^-]*", code)
    opened = re.findall(r"^ *(?:package|function) (\w+)", code, re.MULTILINE)
    assert sorted(opened) == sorted(re.findall(r"\bend (\w+);", code))
    assert code.count("AssertionLevel.warning") == len(TRIALS)


def test_latex_keeps_names_as_text(folder):
    text = (folder / "thermofit_constants.tex").read_text(encoding="utf-8")
    body = text.partition(r"\begin{document}")[2]
    assert r"\mathrm{Re}^{m}" in body
    assert r"\input" not in body
    bare = re.sub(r"\\[^A-Za-z]", "", body)
    assert not re.search("[%#~]", bare)
    assert bare.count("{") == bare.count("}")
    assert all(line.count("$") % 2 == 0 for line in bare.splitlines())


def test_nothing_to_export_still_gives_files_that_load():
    files = render_exports([])
    compile(files["thermofit_constants.py"], "empty", "exec")
    assert openpyxl.load_workbook(io.BytesIO(files["thermofit_constants.xlsx"])).sheetnames


@pytest.mark.parametrize("text", [" + ".join(["a*x"] * 190), "cbrt(" * 40 + "a*x" + ")" * 40])
def test_the_longest_formulas_export(text):
    files = render_exports(
        [made_up_result("s", {"f": made_up_fit(text, {"a": 2.0}, {"x": (0, 1)})})]
    )
    module = {}
    exec(files["thermofit_constants.py"], module)
    assert module["s_f"](0.3) == pytest.approx(evaluate(parse(text), {"a": 2.0, "x": 0.3}))


_TREES = st.recursive(
    st.sampled_from([Name("x"), Name("y"), Number(0.0), Number(1.0), Number(2.5)]),
    lambda inner: (
        st.builds(Negative, inner)
        | st.builds(Binary, st.sampled_from("+-*/^"), inner, inner)
        | st.builds(Call, st.sampled_from(["exp", "abs"]), st.tuples(inner))
    ),
)


@given(_TREES)
def test_printed_code_has_the_value_of_its_tree(tree):
    code = to_code(to_sympy(tree), PYTHON, {"x": "x", "y": "y"}).replace("np.", "")
    values = {"x": 0.7, "y": -1.3}
    np.testing.assert_equal(evaluate(parse(code), values), evaluate(tree, values), to_text(tree))
