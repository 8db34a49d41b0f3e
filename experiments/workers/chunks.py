"""What a worker does: it turns a chunk of runs into rows. It needs neither pandas nor pyarrow."""

import errno
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from time import perf_counter
from typing import Any

from experiments.inputs.load import build
from experiments.inputs.user_code import explain
from experiments.solve import Solver, configure, solve
from experiments.store.rows import Row, column_of
from experiments.store.writing import as_plain
from experiments.workers.runs import Entrant, Instance, Outcome, Run
from experiments.workers.watchdog import WATCHDOG
from problems.interface import Problem

MAX_CHUNK_SECONDS = 1.0
"""A chunk that has taken this long hands back the rest of its runs, for all workers to share."""
MAX_MESSAGE = 2_000

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=as_plain).encode


class _Solvers:
    """Checks a method's parameters once for all the problems that give it the same defaults."""

    def __init__(self) -> None:
        self._known: dict[tuple[type, str, str], Solver] = {}

    def get(self, problem: Problem[Any], method: Entrant) -> Solver:
        key = type(problem), method.label, repr(problem.defaults(method.name, method.params))
        if key not in self._known:
            self._known[key] = configure(problem, method.name, method.params, method.code)
        return self._known[key]


def prepare(instance: Instance) -> None:
    """Load and compile what runs on `instance` need. A fault is left for them to record."""
    with suppress(BaseException):
        build(instance.problem, instance.data(), instance.name).warm_up()


def run_chunk(runs: Sequence[Run]) -> Outcome:
    started, rows = perf_counter(), []
    with WATCHDOG:
        for row in _rows(runs):
            rows.append(row)
            if perf_counter() - started > MAX_CHUNK_SECONDS:
                break
    return Outcome(rows, perf_counter() - started)


def failed_row(run: Run, cause: str, facts: dict[str, Any] | None = None) -> Row:
    return Row(*_identity(run), "failed", facts or run.instance.columns, message=_storable(cause))


def _cause(error: BaseException) -> str:
    """A full disk is no fault of the run, so it stops the study."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        raise error
    return explain(error)


def _rows(runs: Sequence[Run]) -> Iterator[Row]:
    solvers = _Solvers()
    for instance, its_runs in groupby(runs, attrgetter("instance")):
        yield from _rows_of(instance, its_runs, solvers)


def _rows_of(instance: Instance, runs: Iterable[Run], solvers: _Solvers) -> Iterable[Row]:
    try:
        problem = build(instance.problem, instance.data(), instance.name)
        facts = _facts(instance, problem)
    except BaseException as error:
        return [failed_row(run, _cause(error)) for run in runs]
    return (_row(run, problem, facts, solvers) for run in runs)


def _facts(instance: Instance, problem: Problem[Any]) -> dict[str, Any]:
    facts = instance.columns
    for name, value in problem.features().items():
        facts.setdefault(column_of(str(name)), float(value))
    return facts


def _row(run: Run, problem: Problem[Any], facts: dict[str, Any], solvers: _Solvers) -> Row:
    try:
        solver = solvers.get(problem, run.method)
        result = solve(problem, solver, run.seed, run.method.limits, WATCHDOG.watch)
        solution = None if result.solution is None else _encode(result.solution)
    except BaseException as error:  # Workers ignore Ctrl-C, so even an exit comes from the run.
        return failed_row(run, _cause(error), facts)
    finally:
        WATCHDOG.release()
    return Row(
        *_identity(run),
        result.status,
        facts,
        result.objective,
        result.lower_bound,
        result.evaluations,
        result.seconds,
        solution,
        result.message and _storable(result.message),
        *zip(*result.trace, strict=True),
    )


def _storable(message: object) -> str:
    return str(message)[:MAX_MESSAGE].encode(errors="replace").decode()


def _identity(run: Run) -> tuple[str, str, str, int, int]:
    return run.instance.problem.name, run.instance.name, run.method.label, run.repeat, run.seed
