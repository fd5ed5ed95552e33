"""``params.yaml``: the studies, which of them build on others, and the designs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from thermofit.errors import InputError, suggest
from thermofit.studies.registry import check_settings
from thermofit.studies.settings import StudySettings
from thermofit.workspace.layout import PARAMS, StudyPaths, Workspace
from thermofit.workspace.yaml_files import parse_mapping, read_text

_SECTIONS = ("studies", "uses", "designs")
_NAME = re.compile(r"[^\W_][\w-]{0,63}")
# Two folders of reports/, and the devices of Windows.
_RESERVED = re.compile(r"constants|designs|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def check_name(name: str, others: Iterable[str] = (), what: str = "Study") -> None:
    """A name becomes a folder and a DVC stage, so it may hold nothing that either would act on."""
    if not _NAME.fullmatch(name):
        tidied = re.sub(r"[^\w]+", "-", name).strip("-_")[:64] or "my-study"
        raise InputError(
            f"{what} {name!r}: a name has up to 64 letters, digits, '-' and '_', and starts with a "
            f"letter or a digit. Rename it, for example to '{tidied}'."
        )
    if _RESERVED.fullmatch(name):
        raise InputError(f"{what} '{name}': this name is reserved. Choose another.")
    for other in others:
        if other != name and other.casefold() == name.casefold():
            raise InputError(
                f"{what} '{name}' and '{other}' would share a folder on Windows. Rename one."
            )


@dataclass(frozen=True)
class Params:
    studies: dict[str, Any]
    uses: dict[str, Any]  # study: the study whose result it builds on
    designs: dict[str, Any]

    @classmethod
    def read(cls, workspace: Workspace) -> "Params":
        return cls.parse(read_text(workspace / PARAMS))

    @classmethod
    def parse(cls, text: str) -> "Params":
        """Faults of the whole file are raised here; those of one study by ``settings``."""
        content = parse_mapping(text, PARAMS)
        for key, section in content.items():
            if key not in _SECTIONS:
                mend = suggest(str(key), _SECTIONS)
                if isinstance(section, Mapping) and "kind" in section:
                    mend = "Indent it under 'studies:'."
                raise InputError(f"{PARAMS}: unknown section '{key}'. {mend}")
            if section is not None and not isinstance(section, Mapping):
                raise InputError(f"{PARAMS}: under '{key}:', start each entry with 'name:'.")
        sections = ({str(k): v for k, v in (content.get(key) or {}).items()} for key in _SECTIONS)
        params = cls(*sections)
        for name in params.uses:
            params.require(name, "under 'uses', ")
        return params

    def require(self, name: str, where: str = "") -> None:
        if name not in self.studies:
            raise InputError(
                f"{PARAMS}: {where}there is no study '{name}'. {suggest(name, self.studies)}"
            )

    def upstream_of(self, name: str) -> str | None:
        return str(self.uses[name]) if name in self.uses else None

    def block(self, name: str) -> Any:
        """A study's settings as written, with the path of the result that it builds on."""
        block, upstream = self.studies[name], self.upstream_of(name)
        if upstream is None or not isinstance(block, Mapping):
            return block
        return {**block, "uses": StudyPaths.of(upstream).result}

    def settings(self, name: str) -> StudySettings:
        check_name(name, self.studies)
        owner = f"{PARAMS}, study '{name}'"
        written = self.studies[name]
        if isinstance(written, Mapping) and "uses" in written:
            raise InputError(
                f"{owner}: DVC can follow 'uses' only at the top level. Move it there, "
                f"as 'uses: {{{name}: OTHER-STUDY}}'."
            )
        self.chain(name)
        settings = check_settings(written, owner)
        if name in self.uses and "uses" not in type(settings).model_fields:
            raise InputError(
                f"{owner}: a {settings.kind} study builds on no other. Remove it from 'uses'."
            )
        return check_settings(self.block(name), owner) if name in self.uses else settings

    def chain(self, name: str) -> list[str]:
        """The study, then the one that it builds on, and so on."""
        chain = [name]
        while (upstream := self.upstream_of(chain[-1])) is not None:
            self.require(upstream, f"under 'uses' for '{chain[-1]}', ")
            if upstream in chain:
                raise InputError(f"{PARAMS}: under 'uses', '{name}' builds on itself. Remove that.")
            chain.append(upstream)
        return chain

    def narrowed_to(self, name: str) -> "Params":
        """No more than a worker needs in order to run one study."""
        chain = self.chain(name)
        uses = {link: self.uses[link] for link in chain if link in self.uses}
        return Params({link: self.studies[link] for link in chain}, uses, {})
