"""For the tests that run whole studies: a small problem of a user's own, and a way to run it."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial

import pandas as pd
import psutil

from reworklab import load_results

OWN_CODE = '''
import ctypes, os, sys, time
from pathlib import Path
from typing import Annotated

import reworklab
from distance import distance


class Guess(reworklab.Problem):
    def __init__(self, target: int = 50, pause: float = 0.0):
        self.target, self.pause = target, pause

    def random_solution(self, rng):
        return rng.randrange(1000)

    def cost(self, solution):
        return distance(solution, self.target)

    def random_neighbour(self, solution, rng):
        return solution + rng.randint(-9, 9)

    def to_data(self, solution):
        time.sleep(0 if "NO_PAUSE" in os.environ else self.pause)
        return solution


class Drawn(Guess):
    def __init__(self, seed: int, pause: float = 0.0):
        super().__init__(seed % 1000, pause)


class StepParams(reworklab.Params):
    step: Annotated[int, reworklab.Tune(1, 40)] = 1
    """How far to go at once."""


def stride(problem, params: StepParams, budget, rng):
    for place in range(0, 10**6, params.step):
        if budget.exhausted:
            return
        budget.evaluate(place)


FAULTS = {
    "raises": lambda budget: 1 / 0,
    "exits": lambda budget: sys.exit(3),
    "nan": lambda budget: budget.record(0, float("nan")),
    "dies": lambda budget: os._exit(7),
    "sleeps": lambda budget: time.sleep(999),
    "blocks": lambda budget: ctypes.PyDLL(None).sleep(999),
}


class FaultParams(reworklab.Params):
    fault: str


def faulty(problem, params: FaultParams, budget, rng):
    if problem.target == 13:
        FAULTS[params.fault](budget)
    budget.evaluate(0)
'''


def write_own_code(folder):
    (folder / "own.py").write_text(OWN_CODE)
    (folder / "distance.py").write_text("def distance(a, b):\n    return abs(a - b)\n")


def write_study(folder, **fields):
    """A study of the user's own problem, in `folder`/study.json."""
    write_own_code(folder)
    defaults = {"problem": "own.py:Guess", "max_evaluations": 50, "methods": [{"name": "tabu"}]}
    (folder / "study.json").write_text(json.dumps(defaults | fields))
    return folder / "study.json"


@contextmanager
def start(*arguments):
    """`reworklab` in a process group of its own that heeds Ctrl-C, as in a terminal."""
    command = [sys.executable, "-m", "reworklab", *map(str, arguments)]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"start_new_session": True, "preexec_fn": heed}
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def workers_of(process):
    try:
        return [each for each in process.children(True) if "popen_loky" in str(each.cmdline())]
    except psutil.NoSuchProcess:
        return []


def gone(processes):
    try:
        return not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes)
    except psutil.NoSuchProcess:
        return False


def assert_same_results(*folders):
    frames = (load_results(folder).drop(columns=["seconds", "trace_seconds"]) for folder in folders)
    pd.testing.assert_frame_equal(*frames)
