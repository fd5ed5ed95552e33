"""Settings files as people type and save them."""

import codecs
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, ScalarEvent, ScalarNode, YAMLError
from ruamel.yaml.constructor import SafeConstructor

from thermofit.errors import InputError

_DATE_TAG = "tag:yaml.org,2002:timestamp"
_LARGEST = 5_000_000  # bytes
_MOST_VALUES = 500_000  # once anchors are expanded


class _Constructor(SafeConstructor):
    """Keeps a date as the text that was typed, since its time zone is for the study to settle."""


_Constructor.add_constructor(_DATE_TAG, SafeConstructor.construct_yaml_str)


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST:
            raise InputError(f"{path} is over 5 MB, too large for settings. Check the path.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None


def read_mapping(path: Path) -> dict[Any, Any]:
    return parse_mapping(read_text(path), str(path))


def parse_mapping(text: str, name: str) -> dict[Any, Any]:
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        content = yaml.load(text)
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(_explain(error, name)) from None
    if content is not None and not isinstance(content, dict):
        raise InputError(f"{name}: write the settings as key: value lines, as in 'kind: tga'.")
    _check_size(content, name)
    return content or {}


def bare_date_lines(text: str) -> list[int]:
    """The lines of valid YAML that hold a date with no quotes, at which DVC stops."""
    yaml = YAML(typ="safe", pure=True)
    scalars = [event for event in yaml.parse(text) if isinstance(event, ScalarEvent)]
    return [
        scalar.start_mark.line + 1
        for scalar in scalars
        if yaml.resolver.resolve(ScalarNode, scalar.value, scalar.implicit) == _DATE_TAG
    ]


def _explain(error: Exception, name: str) -> str:
    mark = getattr(error, "problem_mark", None)
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    place = f"{name}, line {mark.line + 1}" if mark else name
    if "duplicate key" in problem:
        return f"{place}: {problem.partition(' with value')[0]}. Keep one of the two."
    return (
        f"{place}: this is not valid YAML ({problem}). Indent with spaces, not tabs, "
        "and put quotes round any value that holds a colon or starts with a symbol."
    )


def _check_size(content: Any, name: str) -> None:
    waiting, seen = [content], 0
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict | list):
            waiting.extend(item.values() if isinstance(item, dict) else item)
            seen += len(item)
        if seen > _MOST_VALUES:
            raise InputError(f"{name}: its anchors (& and *) repeat without end. Remove them.")


def read_study_block(path: Path) -> dict[str, Any]:
    """One study's settings: bare, or as the only entry of a ``params.yaml``."""
    block = read_mapping(path)
    studies = block.get("studies")
    if studies is None:
        return block
    blocks = list(studies.values()) if isinstance(studies, dict) else []
    if len(blocks) != 1 or not isinstance(blocks[0], dict):
        raise InputError(f"{path} must hold one study. Copy that study's lines to a new file.")
    return blocks[0]
