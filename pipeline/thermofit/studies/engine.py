"""Run a study of any kind: documents and settings in, a result and its page out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from thermofit import __version__
from thermofit.errors import InputError
from thermofit.readers import Document, ReadOptions, read_files
from thermofit.results import Finding, Provenance, Result, SourceFile
from thermofit.results.page import FileSummary, Page
from thermofit.results.strict_json import plain
from thermofit.studies import registry
from thermofit.studies.settings import StudySettings
from thermofit.studies.study import Analysis, Study
from thermofit.wording import counted, listed


def read_documents(paths: Sequence[Path], settings: StudySettings) -> tuple[Document, ...]:
    """In the order of their names, so that the order they were listed in changes nothing."""
    if not paths:
        raise InputError("There is no file to read. Give at least one.")
    by_name: dict[str, Path] = {}
    for path in paths:
        if by_name.setdefault(path.name, path) != path:
            raise InputError(
                f"Two files are called '{path.name}', and results name each run by its file. "
                "Rename one."
            )
    return read_files([by_name[name] for name in sorted(by_name)], ReadOptions.of(settings))


def run_study(study: Study[Any], block: Mapping[str, Any], simulated: bool) -> tuple[Result, Page]:
    """``block`` is the settings as they were written, which the result records."""
    # One BLAS thread keeps the sums in one order, whatever the machine and its load.
    with threadpool_limits(1), np.errstate(all="ignore"):
        analysis = registry.analyse(study)
    _record_set_aside(analysis)
    inherited = study.upstream is not None and study.upstream.provenance.simulated
    files = tuple(SourceFile(document.name, document.sha256) for document in study.documents)
    marked = simulated or inherited or study.settings.simulated
    result = Result(
        study.name,
        study.settings.kind,
        Provenance(__version__, plain(block), files, marked),
        analysis.tables,
        analysis.units,
        analysis.fits,
        tuple(dict.fromkeys([*analysis.findings, *_reading_findings(study.documents)])),
    )
    return result, _page(study, analysis)


def _page(study: Study[Any], analysis: Analysis) -> Page:
    return Page(
        title=study.settings.title or study.name,
        summary=tuple(analysis.summary),
        headline=tuple(analysis.headline),
        shown_units=analysis.shown_units,
        sections=tuple(analysis.sections),
        set_aside=analysis.rows_set_aside,
        method=tuple(analysis.method),
        files=tuple(
            FileSummary(
                document.name,
                document.format,
                sum(table.rows for table in document.tables),
                tuple(note.message for note in document.notes),
            )
            for document in study.documents
        ),
        source=study.settings.source,
    )


def _record_set_aside(analysis: Analysis) -> None:
    counts = analysis.rows_set_aside
    analysis.add_table("set_aside", {"cause": list(counts), "rows": list(counts.values())}, {})
    if counts:
        total = sum(counts.values())
        causes = "; ".join(f"{cause} ({rows:,})" for cause, rows in counts.items())
        were = "was" if total == 1 else "were"
        analysis.note("rows-set-aside", f"{counted(total, 'row')} {were} set aside: {causes}.")


def _reading_findings(documents: Sequence[Document]) -> list[Finding]:
    """The readers' notes, each once however many files share it."""
    files_by_note: dict[Finding, list[str]] = defaultdict(list)
    names_by_content: dict[str, list[str]] = defaultdict(list)
    for document in documents:
        names_by_content[document.sha256].append(document.name)
        for note in document.notes:
            files_by_note[Finding(note.level, note.code, note.message)].append(document.name)
    findings = [
        replace(finding, message=f"{listed(files)}: {finding.message}")
        for finding, files in files_by_note.items()
    ]
    return findings + [
        Finding(
            "warning",
            "duplicate-files",
            f"{listed(names)} hold the same bytes. Counting them as separate measurements makes "
            "the intervals too narrow: keep one.",
        )
        for names in names_by_content.values()
        if len(names) > 1
    ]
