"""Where jobs run: in processes here, or on a Dask cluster, both through joblib."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import psutil
from joblib import Parallel, cpu_count, delayed, parallel_config

from thermofit import __version__
from thermofit.errors import InputError
from thermofit.workspace.code import whole_digest
from thermofit.workspace.jobs import Finished, Job, run_job

Spread = Callable[[Sequence[Job]], Iterator[Finished]]

_CONNECT_SECONDS = 10
# A Dask worker may have several threads, but matplotlib's style and CoolProp are process-wide.
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def local_workers(count: int | None) -> Iterator[Spread]:
    def spread(jobs: Sequence[Job]) -> Iterator[Finished]:
        return _in_parallel(jobs, min(count or cpu_count(), len(jobs)))

    with parallel_config(backend="loky", n_jobs=1, initializer=_end_with, initargs=(os.getpid(),)):
        yield spread


def _end_with(parent: int) -> None:
    """A worker whose run was killed would wait for ever to hand its result back."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            run = psutil.Process(parent)
            while run.is_running() and run.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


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
