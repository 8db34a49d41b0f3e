"""Several runs for one answer, each with a seed of its own.

Job 0 is the run that the caller makes anyway, and each other job has a worker. A job is decisive
if it ends with a proof, at the target or with an error. Only the jobs up to the first decisive one
count, so the answer does not depend on which core was faster.
"""

import signal
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from math import inf
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import monotonic, sleep
from typing import Any, NamedTuple, Self

import numpy as np

from experiments.attended.interrupts import HEED_SECONDS, CtrlC, Stopper
from experiments.attended.progress import Standing
from experiments.attended.task import Packed, Task
from experiments.solve import Result, joined, slack_of, solve
from experiments.user_code.blame import explain
from experiments.workers.process import DiedError, Worker
from problems.interface import RunError
from problems.interface.sense import maximises

TICK_SECONDS = 0.02
PATIENCE_SECONDS = HEED_SECONDS + 4
"""For a job that is told to stop, to hand over a better solution than the others have."""
BEST, BOUND, STOP = range(3)
"""The columns of the board: a file in shared memory with a row for each job."""


class _Job(NamedTuple):
    task: Packed
    seed: int
    board: Path
    number: int


def seed_of(seed: int, job: int) -> int:
    return Random(f"{seed} {job}").getrandbits(31) if job else seed


class Team:
    """The jobs from 1 on. They begin on entry, and none outlives the exit."""

    def __init__(self, task: Task, seed: int, jobs: int, own: CtrlC) -> None:
        self._task, self._own = task, own
        self._seeds = [seed_of(seed, job) for job in range(jobs)]
        self._sign, self._slack = -1 if maximises(task.problem) else 1, slack_of(task.problem)
        self._is_race = bool(task.limits.time_limit and not task.limits.max_evaluations)
        """No such run repeats, so a decisive job ends the earlier ones too."""
        self._ended: dict[int, Result | RunError | None] = {}
        """None stands for a job whose worker died."""

    def __enter__(self) -> Self:
        packed, jobs = self._task.packed(), len(self._seeds)
        with ExitStack() as stack:
            folder = TemporaryDirectory(prefix="reworklab-", ignore_cleanup_errors=True)
            path = Path(stack.enter_context(folder), "board")
            np.array([(inf, -inf, 0.0)] * jobs).tofile(path)
            self._board = _board(path)
            threads = stack.enter_context(ThreadPoolExecutor(jobs - 1))
            self._futures: list[Future[None]] = []
            for number in range(1, jobs):
                stack.callback((worker := Worker()).close)
                job = _Job(packed, self._seeds[number], path, number)
                self._futures.append(threads.submit(self._attend, worker, job))
            self._exit = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def standing(self) -> Standing:
        self._board[0, :STOP] = Standing.of(self._own.budget)
        return Standing(self._board[:, BEST].min(), self._board[:, BOUND].max())

    def joined_with(self, first: Result) -> Result:
        """Wait for the jobs that count, and combine them with job 0."""
        self._ended[0] = first
        try:
            while not (self._cut_short() or all(job in self._ended for job in self._counting())):
                sleep(TICK_SECONDS)
            if self._cut_short():
                self._collect_better()
        except KeyboardInterrupt:
            self._own.pressed = True
        counting = range(len(self._seeds)) if self._cut_short() else self._counting()
        return self._combined({job: self._ended[job] for job in counting if job in self._ended})

    def _attend(self, worker: Worker, job: _Job) -> None:
        try:
            self._ended[job.number] = worker.call(_work, job)
        except DiedError:
            self._ended[job.number] = None
        except Exception as error:
            self._ended[job.number] = RunError(explain(error))
        if self._is_decisive(job.number):
            self._board[job.number :, STOP] = 1
            if self._is_race:
                self._own.stop()

    def _cut_short(self) -> bool:
        raced = self._is_race and any(map(self._is_decisive, range(len(self._seeds))))
        return self._own.pressed or raced

    def _counting(self) -> range:
        jobs = range(len(self._seeds))
        return jobs[: next(filter(self._is_decisive, jobs), len(jobs)) + 1]

    def _is_decisive(self, job: int) -> bool:
        if not isinstance(result := self._ended.get(job), Result):
            return result is not None
        if (target := self._task.limits.target) is not None:
            goal = -target if result.maximise else target
            if self._cost(result) <= goal + self._slack(goal):
                return True
        return result.status in ("optimal", "infeasible")

    def _collect_better(self) -> None:
        """Stop all. Those that have begun get a moment, and those that are ahead get longer."""
        self._board[:, STOP], begun = 1, monotonic()
        while (waited := monotonic() - begun) < PATIENCE_SECONDS:
            ended = dict(self._ended)
            costs = [self._cost(each) for each in ended.values() if isinstance(each, Result)]
            bar = min(costs) if waited > HEED_SECONDS / 2 else inf
            if not any(job not in ended for job in np.flatnonzero(self._board[:, BEST] < bar)):
                return
            sleep(TICK_SECONDS)

    def _cost(self, result: Result) -> float:
        if result.objective is None:
            return inf
        return -result.objective if result.maximise else result.objective

    def _bound(self, result: Result) -> float:
        if result.bound is None:
            return inf if result.status == "infeasible" else -inf
        return self._sign * result.bound

    def _combined(self, ended: dict[int, Result | RunError | None]) -> Result:
        results, losses = {}, []
        for job, outcome in ended.items():
            if isinstance(outcome, Result):
                results[job] = outcome
                continue
            cause = outcome or "its worker died: a crash, or a lack of memory"
            losses.append(f"job {job}, with seed {self._seeds[job]}, failed: {cause}")
            if outcome and not self._own.pressed:
                raise RunError(losses[-1])
        winner = min(results, key=lambda j: (self._cost(results[j]), -self._bound(results[j])))
        best, cost = results[winner], self._cost(results[winner])
        status, bound = best.status, max(map(self._bound, results.values()))
        if bound > self._bound(best):
            if cost < bound - self._slack(cost):
                claim = "no solution exists" if bound == inf else f"none beats {self._sign * bound}"
                raise RunError(f"one job claims that {claim}, but another found {best.objective}")
            if cost <= bound + self._slack(bound):
                status, bound = "optimal", cost
            side: dict[str, Any] = {
                "upper_bound" if best.maximise else "lower_bound": self._sign * bound + 0.0
            }
            best = replace(best, status=status, **side)
        origin = f"the best of {len(self._seeds)} jobs, with seed {self._seeds[winner]}"
        return replace(
            best,
            evaluations=sum(each.evaluations for each in results.values()),
            seconds=max(each.seconds for each in results.values()),
            message=joined(best.message, origin if cost < inf else None, *losses),
        )


def _board(path: Path) -> Any:
    return np.memmap(path, np.float64, "r+").reshape(-1, STOP + 1)


def _work(job: _Job) -> Result | RunError:
    """In a worker, which stays deaf to Ctrl-C and is stopped through the board."""
    stopper, done = Stopper(getattr(signal, "SIGUSR1", signal.SIGTERM)), threading.Event()
    row = _board(job.board)[job.number]

    def report() -> None:
        while not done.wait(TICK_SECONDS):
            row[:STOP] = Standing.of(stopper.budget)
            if row[STOP]:
                stopper.stop()

    stopper.listen()
    threading.Thread(target=report, daemon=True).start()
    try:
        with redirect_stdout(sys.stderr):
            task = job.task.opened()
            solver = task.solver()
            return solve(task.problem, solver, job.seed, task.limits, task.start, stopper.running)
    except BaseException as error:
        return RunError(str(error) if isinstance(error, RunError) else explain(error))
    finally:
        done.set()
