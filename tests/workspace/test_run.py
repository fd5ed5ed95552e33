import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands.running import ENVIRONMENT, PARAMS, line_csv
from thermofit import InputError
from thermofit.workspace.layout import Workspace
from thermofit.workspace.runner import run_workspace

OUTPUTS = ("data/tidy", "data/fits", "reports")

# Dies without warning, as on a power cut, at the given rename of an output into place.
KILLED_RUN = """
import os, signal, sys
from pathlib import Path
from thermofit.workspace.layout import Workspace
from thermofit.workspace.runner import run_workspace
left = int(sys.argv[1])
def count(event, arguments):
    global left
    if event == "os.rename" and ".partial" in str(arguments[:2]) and (left := left - 1) == 0:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
sys.addaudithook(count)
run_workspace(Workspace(Path.cwd()), [], jobs=1)
"""


def run_here(lab, *asked):
    run_workspace(Workspace(lab.root), asked, jobs=1)


def test_only_what_changed_is_run_again(lab, capsys):
    run_here(lab)
    lab.write("data/raw/second/b.csv", line_csv(3, first_x=9))
    capsys.readouterr()
    run_here(lab)
    assert re.findall(r"\[\d/\d\] (\w+)", capsys.readouterr().err) == ["second"]


def test_a_file_with_no_table_is_reported_and_the_study_stays_current(lab):
    lab.write("data/raw/first/remarks.txt", "The rig was cleaned beforehand.\n")
    run_here(lab)
    assert lab.published() == {"first", "second"}
    assert "skipped: remarks.txt" in lab.read("reports/first/report.html")


def test_a_study_that_was_not_rerun_is_never_shown_with_its_old_result(lab):
    run_here(lab)
    lab.write("data/raw/second/a.csv", line_csv(5))
    run_here(lab, "first")
    assert lab.published() == {"first"}
    assert "changed since it was run" in lab.read("reports/index.html")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lab: lab.write("data/raw/first/a.csv", "\0\1\2"), "a.csv"),
        (lambda lab: shutil.rmtree(lab.root / "data/raw/first"), "has no data"),
        (lambda lab: lab.write("params.yaml", PARAMS.replace("formula", "tgaa", 1)), "'tga'"),
        (lambda lab: lab.write("params.yaml", PARAMS + "uses: {first: first}"), "on itself"),
    ],
)
def test_one_broken_study_does_not_stop_the_others(lab, damage, cause):
    run_here(lab)
    damage(lab)
    lab.write("data/raw/second/a.csv", line_csv(5))
    with pytest.raises(InputError, match=cause):
        run_here(lab)
    assert lab.slope("second") == 5
    assert lab.published() == {"second"}
    assert "failed" in lab.read("reports/index.html").partition("<body>")[2]


@pytest.mark.parametrize("renames", [2, 6, 9])
def test_a_killed_run_leaves_whole_files_and_the_next_run_finishes(lab, renames):
    run_here(lab)
    lab.write("data/raw/first/a.csv", line_csv(7))
    raw, before = lab.snapshot("data/raw"), lab.snapshot(*OUTPUTS)
    killed = lab.run(sys.executable, "-c", KILLED_RUN, renames, status=None)
    assert killed.returncode not in (0, 1, 2)
    left = lab.snapshot(*OUTPUTS)
    run_here(lab)
    after = lab.snapshot(*OUTPUTS)
    assert all(content in (before.get(path), after.get(path)) for path, content in left.items())
    assert lab.slope("first") == 7
    assert lab.snapshot("data/raw") == raw
    assert not list(lab.root.rglob("*.partial"))


def test_the_workers_of_a_killed_run_end_too(lab):
    options = {"cwd": lab.root, "env": ENVIRONMENT, "stderr": subprocess.PIPE, "text": True}
    run = subprocess.Popen(["thermofit", "run", "--jobs", "2"], **options)
    assert run.stderr.readline().startswith("[1/2]")
    run.kill()
    # The pipe closes only when every process that shares it has ended.
    assert "Traceback" not in run.communicate(timeout=120)[1]


def test_a_full_disk_keeps_the_old_files_and_says_so(lab, monkeypatch):
    run_here(lab)
    before = lab.snapshot(*OUTPUTS)
    lab.write("data/raw/first/a.csv", line_csv(7))

    def no_room(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(InputError, match="No space left on device"):
        run_here(lab)
    assert lab.snapshot(*OUTPUTS) == before
    assert not list(lab.root.rglob("*.partial"))


def test_a_read_only_report_folder_fails_that_study_alone(lab, monkeypatch):
    run_here(lab)
    lab.write("data/raw/first/a.csv", line_csv(7))
    old_report, rename = lab.snapshot("reports/first"), Path.rename

    # Permission bits do not bind root, so the refusal is made here.
    def refusing(source, target):
        if lab.root / "reports/first" in (source, target):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refusing)
    with pytest.raises(InputError, match="first cannot be written: Permission denied"):
        run_here(lab)
    assert lab.snapshot("reports/first") == old_report
    assert lab.published() == {"second"}


def test_two_runs_at_once_take_turns(lab):
    options = {"cwd": lab.root, "env": ENVIRONMENT, "stderr": subprocess.PIPE, "text": True}
    with Workspace(lab.root).locked():
        runs = [subprocess.Popen(["thermofit", "run", "--jobs", "1"], **options) for _ in range(2)]
        assert all("Waiting for another run" in run.stderr.readline() for run in runs)
    printed = [run.communicate(timeout=300)[1] for run in runs]
    assert [run.returncode for run in runs] == [0, 0]
    assert sum("2 of 2 studies are up to date" in text for text in printed) == 1
    assert (lab.slope("first"), lab.slope("second")) == (2, 3)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_an_interrupted_run_ends_without_a_traceback(lab):
    options = {"cwd": lab.root, "env": ENVIRONMENT, "stderr": subprocess.PIPE, "text": True}
    with Workspace(lab.root).locked():
        # A test runner in the background passes on an ignored SIGINT.
        heeding = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
        run = subprocess.Popen(["thermofit", "run"], preexec_fn=heeding, **options)
        run.stderr.readline()
        run.send_signal(signal.SIGINT)
        assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode != 0


def test_a_dask_cluster_gives_the_same_bytes(lab):
    distributed = pytest.importorskip("distributed")
    lab.write("params.yaml", PARAMS.replace("a + b*x ", "a*exp(b*x) "))
    run_here(lab)
    local = lab.snapshot(*OUTPUTS)
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster:
        for studies in ([], ["first"]):  # many studies are spread, or one study's own tasks
            shutil.rmtree(lab.root / "data/fits/first")
            lab.run(
                "thermofit", "run", *studies, "--force", "--scheduler", cluster.scheduler_address
            )
            assert lab.snapshot(*OUTPUTS) == local
        assert sum(n for n in map(_tasks_run, cluster.scheduler.task_prefixes.values())) >= 2
    assert json.loads(lab.read("data/fits/first/result.json"))["fits"]


def _tasks_run(prefix):
    return prefix.state_counts.get("memory", 0)
