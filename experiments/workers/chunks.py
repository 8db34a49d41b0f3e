"""What a worker does: it turns a chunk of runs into rows. It needs neither pandas nor pyarrow."""

import errno
import gc
import json
import pickle
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import groupby
from operator import attrgetter
from time import perf_counter
from typing import Any

from pydantic_core import to_json

from experiments.inputs.plugins import OPAQUE, Reference
from experiments.programs.run import SEEDS, instance_values, run_program
from experiments.solve import Result, Solver, is_users, run_once
from experiments.store.rows import Row, as_count, as_number, as_record, as_text, column_of
from experiments.store.writing import as_plain
from experiments.user_code import generators
from experiments.user_code.blame import explain, users_line
from experiments.user_code.memento import Memento
from experiments.user_code.modules import LOADED
from experiments.workers.memory import collect_if_grown
from experiments.workers.runs import Instance, MethodConfig, Outcome, Run
from experiments.workers.watchdog import WATCHDOG, Hung
from heuristics.methods import defaults_of
from problems.interface import Problem
from problems.interface.sense import maximises
from problems.registry import MODELS

MAX_CHUNK_SECONDS = 1.0
"""A chunk that has taken this long hands back the rest of its runs, for all workers to share."""

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=as_plain).encode
_hung: dict[tuple[Reference, str], str] = {}
"""By problem and instance, so that only its first run waits for a constructor that hangs."""


class _Solvers:
    """Checks a method's parameters once for all the problems that give it the same defaults."""

    def __init__(self) -> None:
        self._known: dict[tuple[type, str, str], Solver] = {}
        self._spelt: dict[int, str | None] = {}

    def get(self, problem: Problem[Any], method: MethodConfig) -> Solver:
        key = type(problem), method.label, repr(defaults_of(problem, method.name, method.params))
        if key not in self._known:
            solver = self._known[key] = method.solver(problem)
            self._spelt[id(solver)] = as_record(dict(solver.params) | method.params)
        return self._known[key]

    def spelt(self, solver: Solver) -> str | None:
        """All its parameters, as JSON."""
        return self._spelt[id(solver)]


def prepare(instance: Instance) -> None:
    """Load and compile what runs on a model need. A fault is left for them to record."""
    if instance.problem.is_users:
        gc.collect()  # What is frozen is never freed.
    else:
        with suppress(BaseException):
            _built(instance).warm_up()
    gc.freeze()  # Or each collection would go through all that the libraries hold.


def run_chunk(runs: Sequence[Run]) -> Outcome:
    started, rows = perf_counter(), []
    with WATCHDOG, generators.kept():
        for row in _rows(runs):
            rows.append(row)
            if perf_counter() - started > MAX_CHUNK_SECONDS:
                break
    return Outcome(rows, perf_counter() - started)


@contextmanager
def building(instance: Instance) -> Iterator[None]:
    collect_if_grown()
    if (key := (instance.problem, instance.name)) in _hung:
        raise Hung(_hung[key])
    try:
        yield
    except Hung as error:
        _hung[key] = f"{error} ({place})" if (place := users_line(error)) else str(error)
        raise


def _timed(run: Run) -> AbstractContextManager[None]:
    return WATCHDOG.limit(run.method.setup_limit) if run.is_users else nullcontext()


def failed_row(run: Run, cause: str, facts: dict[str, Any] | None = None) -> Row:
    return Row(*_identity(run), "failed", facts or run.instance.columns, message=as_text(cause))


def _cause(error: BaseException) -> str:
    """A full disk is no fault of the run, so it stops the study."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        raise error
    return explain(error)


def _rows(runs: Sequence[Run]) -> Iterator[Row]:
    solvers = _Solvers()
    for instance, its_runs in groupby(runs, attrgetter("instance")):
        yield from _rows_of(instance, its_runs, solvers)


def _rows_of(instance: Instance, runs: Iterable[Run], solvers: _Solvers) -> Iterator[Row]:
    if instance.problem == OPAQUE:
        yield from (_program_row(run, None, {}) for run in runs)
        return
    stage = None
    for run in runs:
        try:
            if stage is None and instance.problem.is_users:
                with _timed(run), building(instance):
                    stage = _Stage(instance)
            stage = stage or _Stage(instance)
            if run.method.program:
                with _timed(run):
                    stage.set_for(None)
        except BaseException as error:
            yield from (failed_row(each, _cause(error)) for each in (run, *runs))
            return
        if run.method.program:
            yield _program_row(run, stage.problem, stage.facts)
        else:
            yield _row(run, stage, solvers)
        if not stage.tidy():
            stage = None
        collect_if_grown()


class _Stage:
    """An instance's problem, which each run finds as the constructor and `warm_up` left it."""

    def __init__(self, instance: Instance) -> None:
        self.problem = _built(instance)
        self.facts = _facts(instance, self.problem)
        self._mementos: dict[int, Memento] = {}
        self._solvers: dict[str, Solver] = {}

    def solver(self, run: Run, solvers: _Solvers) -> Solver:
        if (label := run.method.label) not in self._solvers:
            with _timed(run):
                self.set_for(solver := solvers.get(self.problem, run.method))
            self._solvers[label] = solver
        return self._solvers[label]

    def set_for(self, solver: Solver | None) -> None:
        """Remember whatever users' code could change in a run of `solver`, or of a program."""
        if not is_users(self.problem, solver):
            return
        if not self._mementos:
            with generators.seeded(0):
                self.problem.warm_up()
        for holder in self.problem, solver and solver.params, *LOADED.values():
            if id(holder) not in self._mementos:
                self._mementos[id(holder)] = Memento([holder])

    def tidy(self) -> bool:
        """Undo the last run. False if the problem must be built again for that."""
        if not self._mementos:
            return True
        for memento in reversed(self._mementos.values()):
            memento.restore()
        return self._mementos[id(self.problem)].complete


def _built(instance: Instance) -> Problem[Any]:
    if problem := instance.drawn():
        return problem
    recipe = instance.recipe
    if instance.problem.name not in MODELS:  # Its constructor may keep or change the fields.
        recipe = recipe._replace(fields=pickle.loads(pickle.dumps(recipe.fields)))
    return recipe.build(instance.name)


def _facts(instance: Instance, problem: Problem[Any]) -> dict[str, Any]:
    facts = instance.columns
    for name, value in problem.features().items():
        facts.setdefault(column_of(str(name)), float(value))
    return facts


def _row(run: Run, stage: _Stage, solvers: _Solvers) -> Row:
    problem, facts = stage.problem, stage.facts
    try:
        solver = stage.solver(run, solvers)
        limits, start = run.method.limits, run.method.start
        with nullcontext() if start is None else _timed(run):  # A start is costed off the clock.
            result = run_once(problem, solver, run.seed, limits, WATCHDOG.watch, start)
        compiled = None if run.method.name in problem.methods else result.compiled
        return _row_of(run, result, facts, solvers.spelt(solver), compiled)
    except BaseException as error:  # Workers ignore Ctrl-C, so even an exit comes from the run.
        return failed_row(run, _cause(error), facts)._replace(maximise=maximises(problem))
    finally:
        WATCHDOG.release()


def _program_row(run: Run, problem: Problem[Any] | None, facts: dict[str, Any]) -> Row:
    run, method = run._replace(seed=run.seed % SEEDS), run.method
    assert method.program
    try:
        with instance_values(run.instance.recipe, run.instance.file) as instance:
            values = {**method.params, **instance, "seed": run.seed}
            result = run_program(method.program, values, method.limits, problem)
        row = _row_of(run, result, facts, as_record(method.params), None)
        return row._replace(evaluations=result.evaluations or None)
    except BaseException as error:
        maximise = method.program.maximise if problem is None else maximises(problem)
        return failed_row(run, _cause(error), facts)._replace(maximise=maximise)


def _row_of(
    run: Run, result: Result, facts: dict[str, Any], params: str | None, compiled: bool | None
) -> Row:
    """Of plain values alone, so that nothing that a method reports can make the store fail."""
    evaluations, seconds, objectives = zip(*result.trace, strict=True) if result.trace else [()] * 3
    return Row(
        *_identity(run),
        result.status,
        facts,
        as_number(result.objective),
        as_number(result.lower_bound),
        as_count(result.evaluations),
        float(result.seconds),
        None if result.solution is None else _as_json(result.solution, run),
        as_text(result.message) if result.message else None,
        tuple(map(as_count, evaluations)),
        tuple(map(float, seconds)),
        tuple(map(float, objectives)),
        bool(result.maximise),
        as_number(result.upper_bound),
        as_record(result.details),
        as_record(result.parts),
        params,
        compiled,
        None if result.front is None else _encode(result.front),
    )


def _as_json(solution: Any, run: Run) -> str:
    """A model's solution is plain data, which the faster encoder takes."""
    return to_json(solution).decode() if run.instance.problem.name in MODELS else _encode(solution)


def _identity(run: Run) -> tuple[str, str, str, int, int]:
    return run.instance.problem.name, run.instance.name, run.method.label, run.repeat, run.seed
