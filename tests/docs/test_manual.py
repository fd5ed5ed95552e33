"""The manual's commands run, its links lead somewhere, and it names every setting."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.commands.running import run
from thermofit.studies.registry import KINDS, settings_of
from thermofit.studies.settings import StudySettings
from thermofit.workspace.yaml_files import parse_mapping, read_mapping

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def run_lines(lines, folder):
    """Returns what the last command printed, and the folder that the lines end in."""
    printed = ""
    for words in filter(None, (shlex.split(line, comments=True) for line in lines)):
        if words[0] == "cd":
            folder = folder / words[1]
        else:
            printed = run(*words, cwd=folder).stdout
    return printed, folder


def test_the_tutorial_does_what_it_says(tmp_path):
    folder, printed = tmp_path, ""
    for language, content in blocks("docs/tutorial.md"):
        if language == "csv":
            (folder / "tube.csv").write_text(content, encoding="utf-8")
        elif language == "sh":
            printed, folder = run_lines(content.splitlines(), folder)
        elif language == "python":
            printed = run(sys.executable, "-c", content, cwd=folder).stdout
        elif language == "yaml":
            assert read_mapping(folder / "params.yaml") == parse_mapping(content, "tutorial")
        else:
            assert printed == content
    assert "Re^0.789·Pr^0.401" in (folder / "reports/index.html").read_text(encoding="utf-8")


def test_the_readmes_commands_run(tmp_path, real):
    """CI runs its make commands, and the tests of installed use its pip commands."""
    (tmp_path / "my-run.txt").write_bytes((real / "instruments/netzsch_tga.txt").read_bytes())
    lines = [line for _, content in blocks("README.md") for line in content.splitlines()]
    ours = [line for line in lines if line.startswith(("thermofit ", "dvc ", "cd "))]
    _, folder = run_lines(ours, tmp_path)
    assert (folder / "reports/my-sample/report.html").is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", text_of(page), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


@pytest.mark.parametrize("kind", KINDS)
def test_every_setting_is_in_the_manual(kind):
    pages = text_of(f"docs/kinds/{kind}.md")
    linked = re.findall(r"\]\(((?:\.\./)?[\w-]+\.md)", pages)
    pages += "".join(text_of(f"docs/kinds/{page}") for page in linked)
    for name, field in settings_of(kind).model_fields.items():
        page = text_of("docs/settings.md") if name in StudySettings.model_fields else pages
        assert f"`{field.alias or name}" in page
