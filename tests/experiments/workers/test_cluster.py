import json
import logging
import subprocess
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest
from distributed import Client
from joblib import parallel_config

import reworklab
from experiments.store import parts
from experiments.workers.pool import Machines, open_pool
from tests.studies import assert_same_results, start, wait_for, write_own_code, write_study


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a real scheduler on loopback, and its two workers."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    file = folder / "scheduler.json"

    def dask(*arguments):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", file]
        processes.append(psutil.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        stack.callback(end, processes[-1])

    with ExitStack() as stack:
        dask("scheduler", "--port", "0")
        dask("worker", "--nthreads", "1", "--no-nanny")
        dask("worker", "--nthreads", "2")
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[1:]


def end(process):
    with suppress(psutil.NoSuchProcess):
        for each in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


def test_a_run_that_kills_its_process_is_failed_on_joblibs_dask_backend(tmp_path, cluster):
    method = {"name": "own.py:faulty", "params": {"fault": "dies"}}
    study = write_study(tmp_path, design={"target": 13}, methods=[method])
    with Client(cluster[0]), parallel_config("dask", n_jobs=1):
        [message] = reworklab.run_study(study, tmp_path / "out")["message"]
    assert "died 3 times with EXIT(7)" in message


def test_the_callers_logging_is_left_as_it_was(cluster, request):
    request.addfinalizer(lambda: logging.disable(logging.NOTSET))
    logging.disable(logging.INFO)
    with open_pool(Machines(scheduler=cluster[0])):
        pass
    assert logging.root.manager.disable == logging.INFO


@pytest.mark.slow
def test_a_tuning_on_a_cluster_is_the_local_one(tmp_path, cluster):
    write_own_code(tmp_path)
    config = {"problem": f"{tmp_path}/own.py:Drawn", "method": f"{tmp_path}/own.py:stride"}
    config |= {"max_evaluations": 30, "trials": 5, "design": {"replicates": 30}}
    local = reworklab.tune(config, tmp_path / "local", jobs=1)
    remote = reworklab.tune(config, tmp_path / "remote", scheduler=cluster[0])
    assert remote.trials == local.trials
    assert remote.verdict.significant


@pytest.mark.slow
def test_a_cluster_gives_the_local_table_without_the_files_and_with_a_worker_killed(
    tmp_path, cluster, monkeypatch
):
    address, workers = cluster
    design = {"replicates": 60, "pause": 0.08}
    methods = [{"name": "evolution"}, {"name": "own.py:stride"}]
    study = write_study(tmp_path, problem="own.py:Drawn", design=design, methods=methods)
    monkeypatch.setenv("NO_PAUSE", "1")  # The cluster was started without it.
    reworklab.run_study(study, tmp_path / "local", 1)
    with start("run", study, "--out", tmp_path / "remote", "--scheduler", address) as process:
        wait_for(lambda: (tmp_path / "remote" / "study.json").exists())
        for file in tmp_path.glob("*.py"):
            file.unlink()
        wait_for(lambda: parts.find(tmp_path / "remote"))
        end(workers[0])
        assert process.poll() is None
        assert process.wait() == 0, process.stderr.read()
    assert_same_results(tmp_path / "local", tmp_path / "remote")


def test_a_malformed_address_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(reworklab.InputError, match="cannot connect to 'tcp://127"):
        reworklab.run_study(write_study(tmp_path), tmp_path / "out", scheduler="tcp://127.0.0.1:x")
    assert not (tmp_path / "out").exists()
