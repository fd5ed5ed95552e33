"""A whole study as one task, for a worker on this machine or on another.

A worker only computes. The process that holds the workspace's lock does all the writing.
"""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from thermofit.results.stored import parse_result
from thermofit.workspace import stages
from thermofit.workspace.layout import Outputs, StudyPaths
from thermofit.workspace.params import Params
from thermofit.workspace.raw_files import SIMULATED_MARK, data_files


@dataclass(frozen=True)
class Job:
    name: str
    params: Params
    root: Path
    upstream: bytes | None = None  # the result.json that the study builds on
    packed: dict[str, bytes] | None = None  # the raw files, for a worker that cannot see ``root``

    def pack(self) -> "Job":
        raw = self.root / StudyPaths.of(self.name).raw
        files = [*data_files(raw), *raw.rglob(SIMULATED_MARK)]
        packed = {path.relative_to(self.root).as_posix(): path.read_bytes() for path in files}
        return replace(self, packed=packed)


@dataclass(frozen=True)
class Finished:
    name: str
    verdict: str
    outputs: Outputs


def run_job(job: Job) -> Finished:
    if job.packed is None:
        return _run_stages(job, job.root)
    with tempfile.TemporaryDirectory() as folder:
        for relative, content in job.packed.items():
            (Path(folder) / relative).parent.mkdir(parents=True, exist_ok=True)
            (Path(folder) / relative).write_bytes(content)
        return _run_stages(job, Path(folder))


def _run_stages(job: Job, root: Path) -> Finished:
    paths = StudyPaths.of(job.name)
    outputs, ingested, documents = stages.ingest(root, job.params, job.name)
    upstream = None
    if job.upstream is not None:
        outputs[paths.upstream] = job.upstream
        upstream = parse_result(job.upstream, Path(paths.upstream))
    fitted, result = stages.fit(job.params, job.name, ingested, documents, upstream)
    reported = stages.report(job.params, job.name, fitted[paths.result], fitted[paths.page])
    verdict = stages.FAILED if stages.failure_of(result) else result.verdict
    return Finished(job.name, verdict, {**outputs, **fitted, **reported})
