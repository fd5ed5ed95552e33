"""The kinds of study, each imported only when it is used."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from thermofit.errors import InputError, suggest
from thermofit.settings import validate
from thermofit.studies.settings import StudySettings

if TYPE_CHECKING:
    from thermofit.readers import Document
    from thermofit.studies.study import Analysis, Study, Suggestion

KINDS = ("formula", "criterion", "dsc", "tga", "exchanger", "fouling", "heatpipe", "evaporator")


def settings_of(kind: object, owner: str = "The study") -> type[StudySettings]:
    if kind is None:
        raise InputError(f"{owner}: setting 'kind' is missing. {suggest('', KINDS)}")
    if kind not in KINDS:
        raise InputError(f"{owner}: setting 'kind' cannot be {kind!r}. {suggest(str(kind), KINDS)}")
    return _part(str(kind), "settings").Settings


def check_settings(block: object, owner: str) -> StudySettings:
    """A study's settings, validated by its kind. ``owner`` starts each message."""
    if not isinstance(block, Mapping):
        raise InputError(f"{owner}: write its settings as key: value lines, starting with kind.")
    return validate(settings_of(block.get("kind"), owner), block, owner)


def analyse(study: "Study[Any]") -> "Analysis":
    return _part(study.settings.kind, "analysis").analyse(study)


def recognise(
    documents: "Sequence[Document]", kinds: Sequence[str] = KINDS
) -> "tuple[str, Suggestion] | None":
    """The kind with the strongest claim on the files."""
    claims = [(kind, _part(kind, "recognise").recognise(tuple(documents))) for kind in kinds]
    made = [(kind, claim) for kind, claim in claims if claim is not None]
    return max(made, key=lambda pair: pair[1].confidence, default=None)


def _part(kind: str, module: str) -> Any:
    return import_module(f"thermofit.studies.{kind}.{module}")
