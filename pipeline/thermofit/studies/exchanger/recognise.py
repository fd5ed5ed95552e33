"""Whether files look like a test of an exchanger."""

from collections.abc import Sequence

from thermofit.readers import Document
from thermofit.studies.shared.exchange.recognition import has_two_streams
from thermofit.studies.study import Suggestion


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    return Suggestion(0.8) if has_two_streams(documents) else None
