"""The one error that a user is meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A fault in a file or a setting. The message names the place, the cause and the mend."""


def suggest(word: str, choices: Iterable[str], listed: int = 12) -> str:
    """A sentence that offers the nearest choice, or else lists the choices.

    >>> suggest("aera", ["area", "kind"])
    "Did you mean 'area'?"
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold()[:200], by_folded, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = [f"'{name}'" for name in by_folded.values()]
    if not names:
        return "There is none to choose from."
    more = f" and {len(names) - listed} more" if len(names) > listed else ""
    return f"Choose from {', '.join(names[:listed])}{more}."
