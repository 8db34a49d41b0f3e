"""What a worker does: it turns a chunk of runs into rows. It needs neither pandas nor pyarrow."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from time import perf_counter
from typing import Any, NamedTuple

from experiments.config import Entrant
from experiments.design import GeneratedInstance
from experiments.instance_files import FileInstance
from experiments.solve import Solver, configure, solve
from problems import registry
from problems.base import Problem

MAX_CHUNK_SECONDS = 1.0
"""A chunk that has taken this long hands back the rest of its runs, for all workers to share."""

Instance = GeneratedInstance | FileInstance

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Run(NamedTuple):
    instance: Instance
    method: Entrant
    repeat: int
    seed: int


class Row(NamedTuple):
    """The record of one run."""

    problem: str
    instance: str
    method: str
    repeat: int
    seed: int
    status: str
    facts: dict[str, Any]
    """The instance's factors and features; its rows share one dict."""
    objective: float | None = None
    lower_bound: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    solution: str | None = None
    message: str | None = None
    trace_evaluations: Sequence[int] = ()
    trace_seconds: Sequence[float] = ()
    trace_objective: Sequence[float] = ()


class Outcome(NamedTuple):
    rows: list[Row]
    """Of the chunk's first runs, in order: at least one, and as a rule all."""
    seconds: float


class _Solvers:
    """Checks a method's parameters once for all the problems that give it the same defaults."""

    def __init__(self) -> None:
        self._known: dict[tuple[type, str, str], Solver] = {}

    def get(self, problem: Problem[Any], method: Entrant) -> Solver:
        key = type(problem), method.label, repr(problem.defaults(method.name, method.params))
        if key not in self._known:
            self._known[key] = configure(problem, method.name, method.params)
        return self._known[key]


def run_chunk(runs: Sequence[Run]) -> Outcome:
    started, rows = perf_counter(), []
    for row in _rows(runs):
        rows.append(row)
        if perf_counter() - started > MAX_CHUNK_SECONDS:
            break
    return Outcome(rows, perf_counter() - started)


def _failed_row(run: Run, facts: dict[str, Any], error: BaseException) -> Row:
    return Row(*_identity(run), "failed", facts, message=f"{type(error).__name__}: {error}")


def _rows(runs: Sequence[Run]) -> Iterator[Row]:
    solvers = _Solvers()
    for instance, its_runs in groupby(runs, attrgetter("instance")):
        yield from _rows_of(instance, its_runs, solvers)


def _rows_of(instance: Instance, runs: Iterable[Run], solvers: _Solvers) -> Iterable[Row]:
    try:
        problem = registry.build(instance.data(), instance.name)
        facts = _facts(instance, problem)
    except Exception as error:
        return [_failed_row(run, instance.columns, error) for run in runs]
    return (_row(run, problem, facts, solvers) for run in runs)


def _facts(instance: Instance, problem: Problem[Any]) -> dict[str, Any]:
    facts = instance.columns
    for name, value in problem.features().items():
        facts.setdefault(name, float(value))
    return facts


def _row(run: Run, problem: Problem[Any], facts: dict[str, Any], solvers: _Solvers) -> Row:
    try:
        result = solve(problem, solvers.get(problem, run.method), run.seed, run.method.limits)
        solution = None if result.solution is None else _encode(result.solution)
    except Exception as error:
        return _failed_row(run, facts, error)
    return Row(
        *_identity(run),
        result.status,
        facts,
        result.objective,
        result.lower_bound,
        result.evaluations,
        result.seconds,
        solution,
        result.message,
        *zip(*result.trace, strict=True),
    )


def _identity(run: Run) -> tuple[str, str, str, int, int]:
    return run.instance.problem, run.instance.name, run.method.label, run.repeat, run.seed
