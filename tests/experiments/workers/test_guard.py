import gc
import multiprocessing
import os
import subprocess
import sys
import weakref

import numpy as np
import psutil
import pytest

import reworklab
from experiments.studies.config import load_study
from experiments.workers import memory
from tests.studies import gone, wait_for

FAULTY = """
import ctypes, os, time
import reworklab

def strike(here, fault):
    assert os.getpid() != int(os.environ["STUDY_PROCESS"])
    if fault == here + " hangs": time.sleep(999)
    if fault == here + " blocks": ctypes.PyDLL(None).sleep(999)
    if fault == here + " dies": os._exit(7)

class Own(reworklab.Problem):
    def __init__(self, fault: str):
        strike("constructor", fault)
        self.fault = fault
    def features(self): return strike("features", self.fault) or {}
    def warm_up(self): strike("warm_up", self.fault)
    def random_solution(self, rng): return 1
    def cost(self, x): return strike("cost", self.fault) or x
    def random_neighbour(self, x, rng): return x
    def to_data(self, x): return x
"""

ORPHANS = """
import os, subprocess, sys, time
from contextlib import closing
from experiments.workers.process import Worker
from problems.interface import forking

def spawn(_):
    return subprocess.Popen(["sleep", "999"], start_new_session=True).pid

worker, forking.can_fork = Worker(), lambda: True
print(worker.call(spawn, None), flush=True)
with forking.run_in_fork(lambda: print(os.getpid(), flush=True) or time.sleep(999)):
    time.sleep(999)
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.workers.guard.ATTEMPTS", 1)
    monkeypatch.setenv("STUDY_PROCESS", str(os.getpid()))
    (tmp_path / "faulty.py").write_text(FAULTY)
    problem = f"{tmp_path}/faulty.py:Own"
    return {"problem": problem, "max_evaluations": 5, "methods": [{"name": "random"}]}


def test_a_hang_before_a_run_costs_that_run_alone(study, tmp_path):
    faults = ["constructor hangs", "features hangs", "warm_up hangs", "cost hangs", "none"]
    study |= {"design": {"fault": [*faults, "features blocks"]}, "start": 1, "setup_limit": 0.75}
    runs = reworklab.run_study(study, tmp_path / "out", 1).set_index("fault")
    assert list(runs.index[runs["status"] != "failed"]) == ["none"]
    assert runs["message"].drop("none").str.contains("raise `setup_limit`").all()
    assert runs["message"][faults[:-1]].str.contains("faulty.py, line").all()


def test_a_tuning_finds_its_space_past_a_crash(study):
    from experiments.tuning.config import load_tuning

    del study["methods"]
    study |= {"design": {"fault": ["constructor dies", "none"]}, "method": "tabu"}
    assert load_tuning(study).space.dimensions


def test_a_file_that_crashes_as_it_loads_is_refused(study, tmp_path):
    (tmp_path / "faulty.py").write_text("import os; os._exit(7)")
    with pytest.raises(reworklab.InputError, match=r"Own: its process died with EXIT\(7\)"):
        load_study(study)


def test_a_daemon_may_run_a_study(study, tmp_path, monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    runs = reworklab.run_study(study | {"design": {"fault": "none"}}, tmp_path / "out", 1)
    assert list(runs["status"]) == ["feasible"]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_nothing_outlives_a_killed_parent():
    with psutil.Popen([sys.executable, "-c", ORPHANS], stdout=subprocess.PIPE) as parent:
        try:
            started = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
            started += parent.children(recursive=True)
        finally:
            parent.kill()
    wait_for(lambda: gone(started), 30)


def test_large_dead_cycles_do_not_pile_up(monkeypatch):
    class Cycle:
        def __init__(self):
            self.own, self.data = self, np.ones(5_000_000)

    monkeypatch.setattr(memory, "PAUSE_SECONDS", 0)
    collector, alive, most = memory._Collector(), weakref.WeakSet(), 0
    gc.disable()
    try:
        for _ in range(6):
            collector.collect_if_grown()
            alive.add(Cycle())
            most = max(most, len(alive))
    finally:
        gc.enable()
    assert most <= 2
