"""Lists and counts as a sentence has them."""

from collections.abc import Iterable


def listed(items: Iterable[str], most: int = 6) -> str:
    """The distinct items, joined by commas and a last 'and'.

    >>> listed(["a", "b", "c"]), listed(["a", "b", "c"], most=2)
    ('a, b and c', 'a, b and 1 more')
    """
    shown = list(dict.fromkeys(items))
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str, ending: str = "s") -> str:
    """A number with its noun.

    >>> counted(1, "row"), counted(1200, "stretch", "es")
    ('1 row', '1,200 stretches')
    """
    return f"{number:,} {noun}{'' if number == 1 else ending}"
