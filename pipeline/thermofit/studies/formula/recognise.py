"""Any table of numbers can be a formula study, so this is the weakest of claims."""

from collections.abc import Sequence

from thermofit.expressions import quote
from thermofit.readers import Document, stack
from thermofit.studies.study import Suggestion


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    """A straight line to start from: y against x if they are there, else last against first."""
    names = [column.name for column in stack(documents).columns if column.kind == "number"]
    names = [name for name in names if name and names.count(name) == 1]
    if len(names) < 2:
        return None
    response = "y" if "y" in names else names[-1]
    others = [name for name in names if name != response]
    given = "x" if "x" in others else others[0]
    first, second = (letter + "_" * (letter in names) for letter in "ab")
    return Suggestion(0.05, {"formula": f"{quote(response)} = {first} + {second}*{quote(given)}"})
