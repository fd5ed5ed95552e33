"""Insert a study into the text of ``params.yaml``, leaving every other byte as it is."""

import json
import re
from collections.abc import Mapping
from typing import Any

from thermofit.errors import InputError
from thermofit.results.strict_json import plain
from thermofit.studies import registry
from thermofit.studies.settings import StudySettings
from thermofit.workspace.layout import PARAMS
from thermofit.workspace.params import Params
from thermofit.workspace.yaml_files import parse_mapping

_HEADER = re.compile(r"""(["']?)studies\1\s*:\s*(?P<empty>\{\s*\}|null|~)?\s*(?P<comment>#.*)?""")
_ALSO_OFFERED = ("title", "columns", "units")


def with_study(text: str, name: str, block: Mapping[str, Any]) -> str:
    newline = "\r\n" if "\r\n" in text else "\n"
    lines = text.removesuffix(newline).split(newline) if text.strip() else []
    at = next((i for i, line in enumerate(lines) if _HEADER.fullmatch(line)), None)
    if at is None:
        lines.append("studies:")
        at = len(lines) - 1
    elif (header := _HEADER.fullmatch(lines[at])) and header["empty"]:
        lines[at] = f"studies:  {header['comment'] or ''}".rstrip()
    end, indent = _end_of_section(lines, at)
    entry = [indent + line for line in _entry(name, block, indent)]
    lines[end:end] = ["", *entry] if end > at + 1 else entry
    new_text = newline.join(lines) + newline
    _check_outcome(text, new_text, name, block, entry)
    return new_text


def _end_of_section(lines: list[str], header: int) -> tuple[int, str]:
    """The line after the section's last indented one, and the indent of its entries."""
    end, indents = header + 1, []
    for index, line in enumerate(lines[header + 1 :], header + 1):
        content = line.lstrip(" ")
        if content.strip() and content != line:
            end = index + 1
            indents += [] if content.startswith("#") else [line.removesuffix(content)]
        elif content.strip() and not content.startswith("#"):
            break
    return end, indents[0] if indents else "  "


def _entry(name: str, block: Mapping[str, Any], indent: str) -> list[str]:
    """The settings, then as comments those that the kind needs or offers."""
    fields = registry.settings_of(block["kind"]).model_fields
    own = [key for key in fields if key not in StudySettings.model_fields and key != "uses"]
    offered = sorted(
        (key for key in (*own, *_ALSO_OFFERED) if key not in block),
        key=lambda key: not fields[key].is_required(),
    )
    body = [f"{key}: {_inline(value)}" for key, value in plain(block).items()]
    for key in offered:
        needed = "NEEDED. " if fields[key].is_required() else ""
        about = " ".join((fields[key].description or "").split())
        body.append(f"# {fields[key].alias or key}:  # {needed}{about}")
    return [f"{_inline(name)}:", *(indent + line for line in body)]


def _inline(value: Any) -> str:
    """YAML on one line, with quotes round any text that could be read as something else."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    word = isinstance(value, str) and re.fullmatch(r"[^\W\d_][\w-]*", value)
    if word and parse_mapping(f"key: {value}", PARAMS)["key"] == value:
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def _check_outcome(
    text: str, new_text: str, name: str, block: Mapping[str, Any], entry: list[str]
) -> None:
    before = Params.parse(text)
    wanted = Params(before.studies | {name: plain(block)}, before.uses, before.designs)
    try:
        sound = Params.parse(new_text) == wanted
    except InputError:
        sound = False
    if not sound:
        settings = "\n".join(line for line in entry if not line.lstrip().startswith("#"))
        raise InputError(
            f"{PARAMS} is laid out in a way that 'add' cannot extend without rewriting it. "
            f"Put this under 'studies:' and run 'add' again:\n{settings}"
        )
