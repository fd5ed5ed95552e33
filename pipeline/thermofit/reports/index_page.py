"""The index: every study with its verdict, what moved, and where the constants are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from thermofit.reports.html import render
from thermofit.reports.moved import Moved


@dataclass(frozen=True)
class Entry:
    name: str
    verdict: str  # a result's verdict, or "failed" or "stale"
    text: str  # the answer in a sentence, or why there is none
    title: str = ""
    kind: str = ""
    simulated: bool = False
    warnings: int = 0

    @property
    def finished(self) -> bool:
        return self.verdict not in ("failed", "stale")


def build_index(
    studies: Sequence[Entry],
    designs: Sequence[Entry],
    moved: Sequence[Moved],
    commit: str,
    exports: Iterable[str],
) -> bytes:
    return render(
        "index.html",
        studies=sorted(studies, key=lambda entry: entry.finished),
        designs=designs,
        moved=moved,
        commit=commit,
        exports=list(exports),
    )
