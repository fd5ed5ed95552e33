"""Where jobs run: in processes here, or on a Dask cluster, both through joblib."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from joblib import Parallel, cpu_count, delayed, parallel_config

from thermofit import __version__
from thermofit.errors import InputError
from thermofit.workspace.code import whole_digest
from thermofit.workspace.jobs import Finished, Job, run_job

Spread = Callable[[Sequence[Job]], Iterator[Finished]]

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 10  # so that the workers of a killed run soon go too
# A Dask worker may have several threads, but matplotlib's style and CoolProp are process-wide.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def local_workers(count: int | None) -> Iterator[Spread]:
    def spread(jobs: Sequence[Job]) -> Iterator[Finished]:
        return _in_parallel(jobs, min(count or cpu_count(), len(jobs)))

    with parallel_config(backend="loky", n_jobs=1, idle_worker_timeout=_IDLE_SECONDS):
        yield spread


@contextmanager
def dask_workers(address: str) -> Iterator[Spread]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install thermofit's 'dask' extra: pip install \".[dask]\"."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answered at '{address}'. Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None

    def spread(jobs: Sequence[Job]) -> Iterator[Finished]:
        if len(jobs) > 1:
            yield from _in_parallel(jobs, -1, pack=True)
        else:  # run it here, so that its multistarts and resamples are what is spread
            with parallel_config(n_jobs=-1):
                yield from map(run_job, jobs)

    with client:
        _check_workers(client.run(whole_digest, on_error="return"), address)
        with parallel_config(backend="dask", n_jobs=1):
            yield spread


def _in_parallel(jobs: Sequence[Job], count: int, pack: bool = False) -> Iterator[Finished]:
    tasks = (delayed(_alone)(job.pack() if pack else job) for job in jobs)
    parallel = Parallel(n_jobs=count or 1, batch_size=1, return_as="generator_unordered")
    return iter(parallel(tasks))


def _alone(job: Job) -> Finished:
    """With the studies side by side, each one's own tasks run in turn."""
    with _ONE_AT_A_TIME, parallel_config(backend="sequential"):
        return run_job(job)


def _check_workers(digests: dict[str, object], address: str) -> None:
    if not digests:
        raise InputError(f"The cluster at '{address}' has no worker. Start one with 'dask worker'.")
    for worker, digest in digests.items():
        if digest != whole_digest():
            raise InputError(
                f"The worker at {worker} has other versions of thermofit or its libraries, so its "
                f"results could differ. Install the same ones there (thermofit {__version__})."
            )
