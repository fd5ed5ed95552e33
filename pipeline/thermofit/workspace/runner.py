"""``thermofit run``: the stages of ``dvc repro``, in parallel and without DVC."""

import sys
from collections.abc import Sequence
from concurrent.futures.process import BrokenProcessPool

from thermofit.errors import InputError
from thermofit.workspace.designs import design_stage, study_of_design
from thermofit.workspace.jobs import Job
from thermofit.workspace.layout import PARAMS, StudyPaths, Workspace
from thermofit.workspace.params import Params, check_name
from thermofit.workspace.publish import publish
from thermofit.workspace.status import status_of
from thermofit.workspace.workers import Spread, dask_workers, local_workers
from thermofit.workspace.yaml_files import bare_date_lines, read_text


def run_workspace(
    workspace: Workspace,
    asked: Sequence[str],
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> None:
    """Run the studies (all, if none is asked for), then publish. Raises if any of them failed."""
    params = Params.read(workspace)
    for name in asked:
        params.require(name)
    for line in bare_date_lines(read_text(workspace / PARAMS))[:1]:
        _say(f"{PARAMS}, line {line}: put quotes round each date, or 'dvc repro' cannot read it.")
    chains = _chains(params)
    # A study brings along those that it builds on, and those that build on it.
    chosen = {n for chain in chains.values() if not asked or set(chain) & set(asked) for n in chain}
    with workspace.locked():
        due = [
            name
            for name in chains
            if name in chosen and (force or not status_of(workspace, params, name).same_code)
        ]
        due += [name for name, chain in chains.items() if name not in due and set(chain) & set(due)]
        if len(due) < len(chosen):
            _say(f"{len(chosen) - len(due)} of {len(chosen)} studies are up to date.")
        with dask_workers(scheduler) if scheduler else local_workers(jobs) as spread:
            unwritten = _run_studies(
                workspace, params, {name: chains[name] for name in due}, spread
            )
        for name in params.designs:
            if not asked or study_of_design(params, name) in chosen:
                _run_design(workspace, params, name)
        publish(
            workspace, params, answerable=[*asked, *chosen] if asked else None, faults=unwritten
        )


def _chains(params: Params) -> dict[str, list[str]]:
    """Each study with those that it builds on. Mistakes are reported now, before any work."""
    chains = {}
    for name in params.studies:
        try:
            params.settings(name)
        except InputError as error:
            _say(str(error))
        try:
            check_name(name, params.studies)
            chain = params.chain(name)
            for link in chain:
                check_name(link, params.studies)
        except InputError:
            continue  # it has no safe folder to fail in; the index gives the cause
        chains[name] = chain
    return chains


def _run_studies(
    workspace: Workspace, params: Params, chains: dict[str, list[str]], spread: Spread
) -> dict[str, str]:
    """Runs them in waves, each after those it builds on. Returns what could not be stored."""
    faults = dict.fromkeys(chains, "")
    finished_count = 0
    for depth in sorted({len(chain) for chain in chains.values()}):
        wave = [name for name, chain in chains.items() if len(chain) == depth]
        ready = [name for name in wave if not any(faults.get(link) for link in chains[name][1:])]
        try:
            for finished in spread([_job(workspace, params, name) for name in ready]):
                finished_count += 1
                try:
                    workspace.write(finished.outputs)
                    del faults[finished.name]
                except InputError as error:
                    faults[finished.name] = str(error)
                verdict = "failed" if finished.name in faults else finished.verdict
                _say(f"[{finished_count}/{len(chains)}] {finished.name}: {verdict}")
        except BrokenProcessPool:
            cause = "Its worker was stopped, perhaps for want of memory. Run again with --jobs 1."
            faults |= {name: cause for name in ready if faults.get(name) == ""}
    return {name: cause or "The study it builds on failed." for name, cause in faults.items()}


def _job(workspace: Workspace, params: Params, name: str) -> Job:
    upstream = params.upstream_of(name)
    built_on = (workspace / StudyPaths.of(upstream).result).read_bytes() if upstream else None
    return Job(name, params.narrowed_to(name), workspace.root, built_on)


def _run_design(workspace: Workspace, params: Params, name: str) -> None:
    try:
        check_name(name, params.designs, "Design")
    except InputError:
        return  # the index gives the cause
    workspace.write(design_stage(workspace, params, name))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
