"""Whether a problem behaves alike in fresh processes, whose sets of texts differ in their order."""

from collections.abc import Iterator
from contextlib import ExitStack
from random import Random
from time import monotonic
from typing import Any

from experiments.inputs.recipe import REPEATABLY, UNREPEATABLE, Recipe, recipe_of
from experiments.user_code import generators
from problems.interface import Problem
from problems.published.model import Model

HASH_SEEDS = "1", "2", "3"
WALKS, STEPS = 4, 8
START_SECONDS = 30.0
_IN_ORDER = "take the items of a set in `sorted` order, and do not use `hash`, `id` or the clock"

_Log = list[tuple[str, str]]


def differences(problem: Problem[Any], seed: int, seconds: float) -> list[str]:
    """No finding comes of a problem that cannot be sent to another process."""
    if isinstance(problem, Model) and not problem._is_users:
        return []
    from joblib.externals.loky import ProcessPoolExecutor

    with ExitStack() as stack:
        futures = []
        for hash_seed in HASH_SEEDS:
            pool = ProcessPoolExecutor(1, env={"PYTHONHASHSEED": hash_seed})
            stack.callback(pool.shutdown, kill_workers=True)
            futures.append(pool.submit(_twice, recipe_of(problem) or problem, seed, seconds / 4))
        try:
            logs = [future.result(START_SECONDS + seconds) for future in futures]
        except Exception:
            return []
    if _parting(*logs[0]):
        return [f"__init__: {UNREPEATABLE}. Fix: {REPEATABLY}."]
    if method := _parting(*(first for first, _ in logs)):
        fault = "gives another result in another process, for the same seed"
        return [f"{method}: {fault}. Fix: here and in the constructor, {_IN_ORDER}."]
    return []


def _parting(*logs: _Log) -> str | None:
    return next((steps[0][0] for steps in zip(*logs, strict=False) if len(set(steps)) > 1), None)


def _twice(source: Recipe | Problem[Any], seed: int, seconds: float) -> tuple[_Log, _Log]:
    if isinstance(source, Problem):
        return _log(source, seed, seconds), []
    first, second = (_log(source.build("instance"), seed, seconds / 2) for _ in "12")
    return first, second


def _log(problem: Problem[Any], seed: int, seconds: float) -> _Log:
    problem.warm_up()
    generators.reseed(seed)
    log, deadline = [], monotonic() + seconds
    for method, solution in _solutions(problem, Random(seed)):
        # Sums in another order differ in their last digits.
        log.append((method, f"{problem.cost(solution):.10g}"))
        if monotonic() > deadline:
            break
    return log


def _solutions(problem: Problem[Any], rng: Random) -> Iterator[tuple[str, Any]]:
    for _ in range(WALKS):
        yield "random_solution", (other := problem.random_solution(rng))
        yield "start", (solution := problem.start(rng))
        yield "crossover", problem.crossover(solution, other, rng)
        for _ in range(STEPS):
            yield "random_neighbour", (solution := problem.random_neighbour(solution, rng))
