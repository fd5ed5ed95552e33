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


def describe_error(error: Exception) -> str:
    """One plain message for any failure, which never blames the user for a fault of ours."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or split the study."
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}. Check the disk and the folder's permissions."
    return (
        f"thermofit met a fault of its own ({type(error).__name__}: {error}). "
        "Set THERMOFIT_DEBUG=1, run again, and report the traceback with the file."
    )
