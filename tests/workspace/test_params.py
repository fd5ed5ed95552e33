import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermofit import InputError
from thermofit.workspace import code
from thermofit.workspace.params import Params, check_name
from thermofit.workspace.params_text import with_study
from thermofit.workspace.yaml_files import bare_date_lines, read_mapping

ROOT = Path(__file__).parents[2]


def settings(block):
    return Params.parse(f"studies:\n  heater: {block}").settings("heater")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_are_read_as_people_save_them(tmp_path, encoding):
    path = tmp_path / "params.yaml"
    path.write_bytes("a: 1e-4\r\nb: 150 °C\r\nc: 2024-03-01\r\nd: no\r\n".encode(encoding))
    assert read_mapping(path) == {"a": 1e-4, "b": "150 °C", "c": "2024-03-01", "d": "no"}


def test_dates_that_dvc_cannot_read_are_found():
    text = 'a: "2024-03-01"\nb: [2024-03-01]\nc: 2024-03-01 08:00\nd: 2024-03-01 08:00:00\n'
    assert bare_date_lines(text) == [2, 4]


def test_quantities_are_read_as_people_type_them():
    assert settings("{kind: exchanger, area: 12 m2}").area == 12
    assert settings("{kind: tga, window: [150 °C, 800 K]}").window == (423.15, 800)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("{kind: exchanger, aera: 12 m2}", "unknown setting 'aera'. Did you mean 'area'?"),
        ("{kind: exchanger, area: 12}", "setting 'area'"),
        ("{kind: exchanger, area: 12 kg}", "setting 'area'"),
        ("{kind: tga, errors: independant}", "Did you mean 'independent'?"),
        ("{kind: fowling}", "Did you mean 'fouling'?"),
        ("{area: 12 m2}", "'kind' is missing"),
        ("tga", "key: value lines"),
        ("{kind: fouling, uses: other}", "only at the top level"),
    ],
)
def test_a_mistake_names_the_study_the_key_and_the_mend(block, message):
    with pytest.raises(InputError) as error:
        settings(block)
    assert "study 'heater'" in str(error.value)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("studies:\n\ta: 1", "line 2"),
        ("studies:\n  a: {}\n  a: {}", "line 3"),
        ("studys: {}", "Did you mean 'studies'?"),
        ("studies:\nwood:\n  kind: tga", "Indent it under 'studies:'"),
        ("studies: &loop {a: *loop}", "anchors"),
        ("studies: !!python/object/apply:os.getcwd []", "not valid YAML"),
    ],
)
def test_a_faulty_file_is_explained(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Params.parse(text)


@given(st.text(max_size=12) | st.text("a./\\-; $`\n", max_size=5))
def test_an_accepted_name_is_one_plain_folder(name):
    try:
        check_name(name)
    except InputError as error:
        assert "name" in str(error)
    else:
        assert name[0].isalnum()
        assert all(char.isalnum() or char in "-_" for char in name)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# only a comment",
        "studies: {}  # none yet\n",
        "studies:\r\n    old:   # why\r\n        kind: tga\r\n\r\n# designs\r\ndesigns: {}\r\n",
        "studies:\n  old: {kind: tga}\n# a note in the margin\n  older:\n    kind: dsc",
    ],
)
@pytest.mark.parametrize("name", ["new", "2024", "true", "зразок"])
def test_adding_a_study_keeps_every_comment(text, name):
    block = {"kind": "formula", "formula": "y = a*x # not: a comment"}
    extended = with_study(text, name, block)
    assert Params.parse(extended).studies == Params.parse(text).studies | {name: block}
    assert all(comment in extended for comment in re.findall(r"#.*", text))


def test_changed_code_changes_only_the_digests_of_the_stages_that_run_it(monkeypatch):
    def digests(edited):
        code._digest_from.cache_clear()
        with monkeypatch.context() as patch:
            source = code._source
            patch.setattr(
                code, "_source", lambda f: source(f) + b"#" * (f == code.PACKAGE / edited)
            )
            found = {kind: code.study_digests({"kind": kind}) for kind in ("tga", "fouling")}
        code._digest_from.cache_clear()
        return {f"{stage}@{kind}": d for kind in found for stage, d in found[kind].items()}

    def affected(edited):
        return {stage for stage, digest in digests(edited).items() - digests("none").items()}

    assert affected("studies/tga/analysis.py") == {"fit@tga"}
    assert affected("reports/templates/style.css") == {"report@tga", "report@fouling"}
    assert affected("fitting/problem.py") == {"fit@tga", "fit@fouling"}
    assert "ingest@tga" in affected("readers/document.py")
    assert affected("cli/models.py") == set()


def test_the_checkouts_pipeline_is_the_one_that_init_writes():
    template = (code.PACKAGE / "workspace/templates/dvc-stages.yaml").read_text(encoding="utf-8")
    own = template.replace("remote://thermofit/VERSION", "pipeline/thermofit, requirements.txt")
    assert (ROOT / "dvc.yaml").read_text(encoding="utf-8") == own
