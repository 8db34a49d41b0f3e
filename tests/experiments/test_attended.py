import io
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reworklab
from experiments.attended import interrupts, progress
from experiments.attended.jobs import seed_of
from reworklab.cli import app

SHOP = Path(__file__).parents[2] / "examples" / "paint-shop.toml"
pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")


class Highest(reworklab.Problem):
    maximise = True

    def random_solution(self, rng):
        return rng.randrange(1, 10**6)

    def random_neighbour(self, solution, rng):
        return self.random_solution(rng)

    def to_data(self, solution):
        return solution

    def cost(self, solution):
        return solution


@pytest.fixture(autouse=True)
def _keyboard(monkeypatch):
    monkeypatch.setattr(interrupts.CtrlC, "_last_pressed", -inf)
    monkeypatch.setattr(interrupts, "HEED_SECONDS", 0.05)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


def heeds(problem, budget):
    press()
    while not budget.exhausted:
        budget.evaluate(1)


def never_asks(problem, budget):
    press()
    while True:
        budget.evaluate(1)


def sleeps(problem, budget):
    press()
    time.sleep(60)


def twice(problem, budget):
    press()
    press()
    budget.evaluate(99)


def loses_its_program(problem, budget):
    press()
    raise subprocess.CalledProcessError(-2, "solver")


def searches(problem, budget):
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    while True:
        reworklab.solve(problem, "random", max_evaluations=10**9)


def after_seven(rest):
    def method(problem, params, budget, rng):
        budget.evaluate(7)
        rest(problem, budget)

    return method


@pytest.mark.parametrize("rest", [heeds, never_asks, sleeps, twice, loses_its_program, searches])
def test_ctrl_c_gives_the_best_so_far(rest):
    result = reworklab.solve(Highest(), after_seven(rest))
    assert (result.status, result.objective, result.message) == ("feasible", 7, "interrupted")
    assert result.interrupted


def test_ctrl_c_without_a_solution_is_raised():
    with pytest.raises(KeyboardInterrupt):
        reworklab.solve(Highest(), lambda problem, params, budget, rng: press())


def test_a_second_ctrl_c_stops_a_loop_of_solves():
    assert reworklab.solve(Highest(), after_seven(heeds)).interrupted
    assert not reworklab.solve(Highest(), "random", max_evaluations=2).interrupted
    with pytest.raises(KeyboardInterrupt):
        reworklab.solve(Highest(), after_seven(heeds))


def test_another_thread_can_solve():
    with ThreadPoolExecutor(1) as threads:
        solving = threads.submit(reworklab.solve, Highest(), "random", max_evaluations=3)
    assert solving.result().evaluations == 3


def test_the_command_prints_and_saves_an_interrupted_plan(tmp_path):
    (own := tmp_path / "pressing.py").write_text(
        "import signal\n"
        "def method(problem, params, budget, rng):\n"
        "    budget.run('feas')\n"
        "    signal.raise_signal(signal.SIGINT)\n"
    )
    steps = tmp_path / "steps.csv"
    options = ["--method", f"{own}:method", "--json", "--timeline", str(steps)]
    ended = CliRunner().invoke(app, ["solve", str(SHOP), *options])
    assert (ended.exit_code, json.loads(ended.stdout)["interrupted"]) == (130, True)
    assert steps.exists()


def test_ctrl_c_ends_a_command_that_is_stuck_outside_python():
    script = """
import ctypes, signal
from experiments.attended import last_resort
signal.signal(signal.SIGINT, signal.default_int_handler)
last_resort._SENTRY = last_resort._SENTRY.replace(str(last_resort.STUCK_SECONDS), "0.05")
with last_resort.LastResort():
    import collections, itertools, os
    press = map(getattr(ctypes.PyDLL(None), "raise"), [signal.SIGINT])
    collections.deque(itertools.chain(press, itertools.repeat(0)), 0)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert ended.returncode == -signal.SIGINT
    assert b"does not return" in ended.stderr


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_on_a_terminal_in_the_users_sense(monkeypatch, terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return terminal

    def waits(problem, budget):
        budget.raise_bound(-9)
        for _ in range(1000 if terminal else 5):
            if "bound 9" not in stream.getvalue():
                time.sleep(0.01)

    monkeypatch.setattr(sys, "stderr", stream := Stream())
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "TICK_SECONDS", 0.01)
    reworklab.solve(Highest(), after_seven(waits))
    shown = stream.getvalue()
    assert ("best 7  bound 9" in shown and shown.endswith(" \r")) if terminal else not shown


def test_jobs_give_the_best_solution_and_the_best_bound_of_their_seeds():
    def method(problem, params, budget, rng):
        budget.raise_bound(-(10**6) - budget.evaluate(problem.random_solution(rng)).solution)

    alone = [reworklab.solve(Highest(), method, seed_of(1, job)) for job in range(2)]
    assert alone[0].objective < alone[1].objective
    both = reworklab.solve(Highest(), method, 1, jobs=2)
    assert (both.solution, both.upper_bound) == (alone[1].solution, alone[0].upper_bound)
    assert both.evaluations == 2


def test_a_target_met_by_job_0_ends_the_others():
    settings = {"max_evaluations": 10**9, "target": 900_000}
    alone, both = (reworklab.solve(Highest(), "random", jobs=n, **settings) for n in (1, 2))
    assert (both.solution, both.evaluations) == (alone.solution, alone.evaluations)


def test_ctrl_c_gives_the_best_of_all_jobs():
    parent = os.getpid()

    def method(problem, params, budget, rng):
        budget.evaluate(7 if os.getpid() == parent else 8)
        if os.getpid() != parent:
            time.sleep(0.2)
            os.kill(parent, signal.SIGINT)
        while not budget.exhausted:
            time.sleep(0.01)

    result = reworklab.solve(Highest(), method, jobs=2)
    assert (result.objective, result.interrupted) == (8, True)


def test_a_method_keeps_its_own_parameter_jobs():
    class Own(reworklab.Params):
        jobs: int = 1

    def method(problem, params: Own, budget, rng):
        budget.evaluate(params.jobs)

    assert reworklab.solve(Highest(), method, jobs=5).objective == 5
    with pytest.raises(reworklab.InputError, match="jobs"):
        reworklab.solve(Highest(), "random", jobs=0)
