"""``thermofit init``: a workspace with git and DVC set up. It overwrites nothing."""

import configparser
import io
import shutil
import subprocess
from pathlib import Path

from thermofit.errors import InputError
from thermofit.workspace.code import PACKAGE
from thermofit.workspace.layout import PARAMS
from thermofit.workspace.writing import copy_file, write_file

_TEMPLATES = PACKAGE / "workspace" / "templates"
# The templates have other names, or git and DVC would obey them where they lie.
_FILES = {
    "dvc.yaml": _TEMPLATES / "dvc-stages.yaml",
    ".gitignore": _TEMPLATES / "gitignore",
    ".gitattributes": _TEMPLATES / "gitattributes",
    ".dvc/config": _TEMPLATES / "dvc-config",
    ".dvc/.gitignore": _TEMPLATES / "dvc-gitignore",
    ".dvcignore": _TEMPLATES / "dvcignore",
}
_ALIAS = "remote://thermofit/"
_ALIAS_SECTION = "'remote \"thermofit\"'"


def create_workspace(folder: Path, examples: bool) -> str:
    """Returns what to tell the user."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder's name.")
    existed = (folder / PARAMS).exists()
    if existed and examples:
        raise InputError(f"{folder} already has a {PARAMS}. Put the examples in a new folder.")
    files = _FILES | (_example_files() if examples else {PARAMS: _TEMPLATES / PARAMS})
    for relative, source in files.items():
        if not (folder / relative).exists():
            copy_file(source, folder / relative)
    (folder / "data" / "raw").mkdir(parents=True, exist_ok=True)
    local = _local_config(folder)
    if _ALIAS in (folder / "dvc.yaml").read_text(encoding="utf-8"):
        _follow_installed_version(folder, local)
    has_git = _set_up_git(folder)
    if not has_git:
        local.read_dict({"core": {"no_scm": "true"}})
    elif local.has_section("core"):
        local.remove_option("core", "no_scm")
    text = io.StringIO()
    local.write(text)
    write_file(folder / ".dvc" / "config.local", text.getvalue().encode())
    return _message(folder, existed, examples, has_git)


def _example_files() -> dict[str, Path]:
    """A wheel carries the examples inside the package; a checkout has them at its root."""
    root = PACKAGE / "examples" if (PACKAGE / "examples").is_dir() else PACKAGE.parents[1]
    data = sorted(path for path in (root / "data" / "raw").rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): path for path in (*data, root / PARAMS)}


def _local_config(folder: Path) -> configparser.ConfigParser:
    config = configparser.ConfigParser(interpolation=None)
    config.read(folder / ".dvc" / "config.local", encoding="utf-8")
    return config


def _follow_installed_version(folder: Path, local: configparser.ConfigParser) -> None:
    """``dvc.yaml`` depends on the package's version file through an alias.

    Git keeps an alias to a copy, so that any clone works; on this machine it is the real file,
    so that DVC notices an upgrade.
    """
    copy_file(PACKAGE / "VERSION", folder / ".thermofit" / "VERSION")
    local.read_dict({_ALIAS_SECTION: {"url": f'"{PACKAGE.as_posix()}"'}})


def _set_up_git(folder: Path) -> bool:
    if (folder / ".git").exists():
        return True
    if shutil.which("git") is None:
        return False
    made = subprocess.run(["git", "init", "--quiet"], cwd=folder, capture_output=True, check=False)
    if made.returncode:
        cause = made.stderr.decode(errors="replace").strip()
        raise InputError(f"git could not set up {folder}: {cause}")
    return True


def _message(folder: Path, existed: bool, examples: bool, has_git: bool) -> str:
    lines = [f"The workspace in {folder.resolve()} is ready."]
    if not has_git:
        lines.append("git was not found, so there is no history. Install it and run this again.")
    if not existed:
        first = [] if examples else ["  thermofit add NAME FILE..."]
        lines += ["In that folder, run:", *first, "  dvc repro"]
    return "\n".join(lines)
