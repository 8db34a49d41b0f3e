"""A solution that is given as data becomes the start of a run, or is judged."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from math import inf, isnan
from pathlib import Path
from random import Random
from reprlib import repr as brief
from typing import Any, NamedTuple

from experiments.files.documents import read_data
from experiments.sheets.signs import is_table
from experiments.user_code.blame import explain
from problems.interface import Budget, Evaluation, InputError, Problem, Scored
from problems.interface.evaluation import plain
from problems.interface.problem import overrides
from problems.interface.rounding import agree
from problems.paint_shop.instance import Plan
from problems.published.model import Model

WALKS, STEPS = 8, 8
"""The solutions that show what a problem's solutions have in common."""
_ADD = "give the problem a method `from_data(self, data)` that undoes `to_data`"


class StartError(InputError):
    """Each line begins with `start: `."""

    def of(self, source: object) -> InputError:
        faults = (line.removeprefix("start: ") for line in str(self).splitlines())
        return InputError("\n".join(f"{source}: {fault}" for fault in faults))


class Start(NamedTuple):
    data: Any
    solution: Any
    cost: float
    given: Evaluation | None = None
    """Of `data`, unless `solution` is better: a search may not be able to hold just any plan."""
    remark: str | None = None

    def enter(self, budget: Budget[Any]) -> None:
        """It counts as the first evaluation, and the run must beat it as it was given."""
        budget.start = self.solution
        if self.given is None or self.given.objective is None:
            budget.record(self.solution, self.cost)
        else:
            budget.record(self.solution, min(self.cost, self.given.objective))
            budget.best = Scored(self.solution, self.cost) if self.cost < inf else None


def read_solution(
    path: Path, problem: Problem[Any] | None = None, headings: Mapping[str, str] | None = None
) -> Any:
    """From a file with a solution or the output of `solve --json`, of which a front goes first.

    A paint shop's plan may also be a table of batches, with `headings` of its own.
    """
    if is_table(path):
        from experiments.inputs.batch_tables import read_plan

        if problem and not is_paint_shop(problem):
            advice = "give the output of solve --json"
            raise InputError(f"{path}: a table can hold only a paint shop's plan; {advice}")
        products = problem.instance.products if isinstance(problem, Model) else ()
        return read_plan(path, [product.name for product in products], headings or {})
    document = read_data(path)
    solution = document
    if isinstance(document, dict):
        has_front = is_front(document.get("front"))
        solution = document["front"] if has_front else document.get("solution", document)
    if solution is None:
        raise InputError(f"{path}: holds a result without a solution")
    return solution


def is_paint_shop(problem: Problem[Any]) -> bool:
    return isinstance(problem, Model) and problem.solution_schema is Plan


def read_start(problem: Problem[Any], data: Any) -> Start:
    """`problem` is minimised."""
    try:
        return _start(problem, deepcopy(plain(data)))
    except Exception as error:
        raise StartError("\n".join(f"start: {each}" for each in _faults(error, data))) from None


def solutions_from(problem: Problem[Any], data: Any) -> list[Any]:
    """The start of a problem whose cost is noisy or has several objectives. It may be a front."""
    given = [each["solution"] for each in data] if is_front(data) else [data] * (data is not None)
    try:
        for each in given if isinstance(problem, Model) else ():
            if not (judged := problem.evaluate(each)).feasible:
                raise InputError(f"it is infeasible: {judged.reason}")
        return [_converted(problem, plain(each)) for each in given]
    except Exception as error:
        raise StartError("\n".join(f"start: {each}" for each in _faults(error, data))) from None


def is_front(data: Any) -> bool:
    entries = data if isinstance(data, list) and data else [None]
    return all(isinstance(e, dict) and e.keys() == {"objectives", "solution"} for e in entries)


def _converted(problem: Problem[Any], data: Any) -> Any:
    convert = getattr(problem, "from_data", None)
    return convert(deepcopy(data)) if callable(convert) else _guessed(problem, data)


def objective_of(problem: Problem[Any], data: Any) -> float:
    """Of a solution that must be feasible. `problem` is minimised."""
    try:
        if overrides(problem, "evaluate"):
            judged = problem.evaluate(deepcopy(data))
        else:
            judged = Evaluation(_start(problem, deepcopy(data)).cost)
    except Exception as error:
        raise InputError("; ".join(_faults(error, data))) from None
    if judged.objective is None or judged.objective == inf:
        raise InputError(f"it is infeasible: {judged.reason or 'its cost is infinite'}")
    return judged.objective


def _faults(error: Exception, data: Any) -> list[str]:
    if not isinstance(error, InputError):
        return [f"{brief(data)} is no solution of this problem: {explain(error)}"]
    lines = str(error).splitlines()
    return [line.removeprefix("solution: ").removeprefix("start: ") for line in lines]


def _start(problem: Problem[Any], data: Any) -> Start:
    given = problem.evaluate(data) if overrides(problem, "evaluate") else None
    remark = "the start is infeasible"
    if given and not given.feasible:
        remark += f" ({given.reason})" if given.reason else ""
        if isinstance(problem, Model):  # Its kernels take sound plans alone.
            return Start(data, None, inf, remark=remark)
    solution = _converted(problem, data)
    if isnan(cost := float(problem.cost(solution))) or cost == -inf:
        raise InputError(f"its cost is {cost}")
    if given is None:
        return Start(data, solution, cost, remark=remark if cost == inf else None)
    if given.objective is None:
        return Start(data, solution if cost == inf else None, inf, remark=remark)
    stands = given.objective < cost or agree(given.objective, cost)
    return Start(data, solution, cost, given if stands else None)


def _guessed(problem: Problem[Any], data: Any) -> Any:
    """The data in the form of the problem's own solutions, if `to_data` gives it back."""
    samples = list(_samples(problem))
    with suppress(TypeError):  # What they hold may be unhashable.
        _require_alike(data, _data_of(problem, samples))
    with suppress(Exception):
        solution = _shaped(data, samples[0])
        if _as_json(problem.to_data(solution)) == _as_json(data):
            return solution
    raise InputError(f"cannot make a solution of {brief(data)}; if it is one, {_ADD}")


def _samples(problem: Problem[Any]) -> Iterator[Any]:
    rng = Random(0)
    for _ in range(WALKS):
        yield (solution := problem.random_solution(rng))
        for _ in range(STEPS):
            yield (solution := problem.random_neighbour(solution, rng))


def _data_of(problem: Problem[Any], solutions: list[Any]) -> list[Any]:
    """An infeasible solution need not have any."""
    found = []
    for solution in solutions:
        with suppress(Exception):
            found.append(plain(problem.to_data(solution)))
    return found


def _require_alike(data: Any, samples: list[Any]) -> None:
    """An order that lacks a job would cost less than any true one."""
    if samples and isinstance(data, dict) and all(isinstance(each, dict) for each in samples):
        for key in set(data).intersection(*samples):
            _require_alike(data[key], [sample[key] for sample in samples])
    if not all(isinstance(each, list | tuple) for each in samples):
        return
    if len({len(sample) for sample in samples}) != 1:
        return
    first, fault = samples[0], None
    if not isinstance(data, list | tuple) or len(data) != len(first):
        fault = f"a list of {len(first):,} values"
    elif len({tuple(sample) for sample in samples}) == 1:
        return
    elif all(Counter(sample) == Counter(first) for sample in samples):
        if Counter(data) != Counter(first):
            fault = f"an order of {brief(sorted(first))}"
    elif set().union(*samples) == {0, 1} and not set(data) <= {0, 1}:
        fault = "a list of 0s and 1s"
    if fault:
        raise InputError(f"should be {fault}, not {brief(data)}; if it need not, {_ADD}")


def _shaped(data: Any, sample: Any) -> Any:
    """`data` in the containers and the kinds of number that `sample` has."""
    if hasattr(sample, "dtype") and hasattr(sample, "shape"):
        import numpy as np

        return np.array(data, sample.dtype)[()]
    if isinstance(sample, list | tuple | set | frozenset) and isinstance(data, list | tuple):
        models = list(sample)
        if len(models) != len(data) or not isinstance(sample, tuple):
            models = (models[:1] or [None]) * len(data)
        parts = list(map(_shaped, data, models))
        return getattr(type(sample), "_make", type(sample))(parts)
    if isinstance(sample, dict) and isinstance(data, dict):
        keys = {str(key): key for key in sample}
        pairs = ((keys.get(str(key), key), part) for key, part in data.items())
        return {key: _shaped(part, sample.get(key)) for key, part in pairs}
    if type(sample) is int and isinstance(data, float) and data.is_integer():
        return int(data)
    numbers = isinstance(sample, int | float) and isinstance(data, int | float)
    if not (sample is None or numbers or isinstance(data, type(sample))):
        raise TypeError
    return data


def _as_json(data: Any) -> Any:
    return json.loads(json.dumps(plain(data)))
