import errno
import os
import signal
from contextlib import suppress
from random import Random
from time import sleep

import pandas as pd
import psutil
import pytest

import reworklab
from experiments.store import parts
from tests.studies import assert_same_results, gone, start, wait_for, workers_of, write_study


def slow_study(folder, replicates):
    design = {"replicates": replicates, "pause": 0.02}
    return write_study(folder, problem="own.py:Drawn", design=design, methods=[{"name": "random"}])


def faulty_study(folder, *faults, **fields):
    methods = [{"name": "own.py:faulty", "label": f, "params": {"fault": f}} for f in faults]
    return write_study(folder, design={"target": list(range(30))}, methods=methods, **fields)


def test_a_study_killed_again_and_again_ends_as_an_undisturbed_one(tmp_path, monkeypatch):
    study, rng, out = slow_study(tmp_path, 800), Random(0), tmp_path / "killed"
    for turn in range(3):
        stored = len(parts.find(out))
        with start("run", study, "--out", out, "--jobs", 2) as process:
            wait_for(lambda: workers_of(process))
            if turn:  # The first turn ends while the study starts, the others amid its runs.
                wait_for(lambda stored=stored: len(parts.find(out)) > stored)
            with suppress(psutil.NoSuchProcess):
                rng.choice(wait_for(lambda: workers_of(process))).kill()
            sleep(rng.uniform(0, 0.5))
            left = process.children(recursive=True)
            assert process.poll() is None
            process.kill()
        wait_for(lambda left=left: gone(left))
    monkeypatch.setenv("NO_PAUSE", "1")
    for folder in out, tmp_path / "calm":
        reworklab.run_study(study, folder, jobs=1)
    assert_same_results(out, tmp_path / "calm")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_one_signal_stops_all_keeps_the_runs_and_says_how_to_resume(tmp_path, stop):
    study, out = slow_study(tmp_path, 10**5), tmp_path / "out"
    with start("run", study, "--out", out, "--jobs", 2) as process:
        wait_for(lambda: parts.find(out))
        left = process.children(recursive=True)
        os.killpg(process.pid, stop)
        message = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in message) == (130, False)
    assert "the same command resumes" in message
    assert set(reworklab.load_results(out)["status"]) == {"feasible"}
    wait_for(lambda: gone(left))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raises", r"ZeroDivisionError: .*\(own\.py, line \d+\)"),
        ("exits", "SystemExit: 3"),
        ("nan", "NaN"),
        ("dies", r"worker died 3 times with EXIT\(7\)"),
        ("sleeps", r"hung past its limit.*own\.py"),
    ],
)
def test_a_faulty_run_is_failed_with_its_cause_while_the_rest_go_on(tmp_path, fault, cause):
    runs = reworklab.run_study(faulty_study(tmp_path, fault, time_limit=0.1), tmp_path / "out", 1)
    failed = runs[runs["status"] == "failed"]
    assert (len(runs), list(failed["target"])) == (30, [13])
    assert failed["message"].str.contains(cause).all()


@pytest.mark.slow
def test_a_run_that_hangs_in_native_code_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.workers.process.ATTEMPTS", 1)
    method = {"name": "own.py:faulty", "params": {"fault": "blocks"}}
    study = write_study(tmp_path, design={"target": 13}, methods=[method], time_limit=0.1)
    [message] = reworklab.run_study(study, tmp_path / "out", 1)["message"]
    assert "hung past its limit" in message


def test_failed_runs_are_retried_only_on_request_and_may_have_mended_code(tmp_path):
    study, out = faulty_study(tmp_path, "raises"), tmp_path / "out"
    before = reworklab.run_study(study, out, 1)
    code = tmp_path / "own.py"
    code.write_text(code.read_text() + "# A comment changes nothing.\n")
    pd.testing.assert_frame_equal(reworklab.run_study(study, out, 1), before)
    code.write_text(code.read_text().replace("1 / 0", "None"))
    with pytest.raises(reworklab.InputError, match=r"own\.py:faulty: the file was edited"):
        reworklab.run_study(study, out, 1)
    after = reworklab.run_study(study, out, 1, retry_failed=True)
    assert set(after["status"]) == {"feasible"}
    assert (after["seconds"] != before["seconds"]).sum() == 1


def test_a_full_disk_stops_the_study_and_the_same_call_finishes_it(tmp_path, monkeypatch):
    def full(_):
        if parts.find(out):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    study, out = slow_study(tmp_path, 12), tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr("experiments.store.folder.FLUSH_SECONDS", 0)
        patch.setattr("os.fsync", full)
        with pytest.raises(OSError, match="No space") as caught:
            reworklab.run_study(study, out, 1)
    assert "the same command resumes" in caught.value.__notes__[0]
    assert 0 < len(pd.read_parquet(out / "runs")) < 12
    assert reworklab.run_study(study, out, 1)["instance"].value_counts().tolist() == [1] * 12


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:200] + bytes(40) + b[240:]],
    ids=["emptied", "cut", "overwritten"],
)
def test_a_damaged_part_is_named_set_aside_and_recomputed(tmp_path, capsys, damage):
    study, out = write_study(tmp_path, design={"target": [1, 2, 3]}), tmp_path / "out"
    before = reworklab.run_study(study, out, 1)
    part = parts.find(out)[0]
    part.write_bytes(broken := damage(part.read_bytes()))
    after = reworklab.run_study(study, out, 1)
    assert f"{part.name}: is damaged" in capsys.readouterr().err
    assert (out / "damaged" / part.name).read_bytes() == broken
    assert after[["instance", "objective"]].equals(before[["instance", "objective"]])


def test_each_worker_has_one_thread_for_its_libraries(tmp_path):
    study = write_study(tmp_path, methods=[{"name": "threads.py:count"}])
    (tmp_path / "threads.py").write_text(
        "import numba\ndef count(problem, params, budget, rng):\n"
        "    budget.message = str(numba.config.NUMBA_NUM_THREADS)\n"
    )
    assert list(reworklab.run_study(study, tmp_path / "out", 2)["message"]) == ["1"]
