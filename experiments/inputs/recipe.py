"""All that an instance is made from. The same recipe gives the same problem, anywhere."""

import json
import pickle
import weakref
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from hashlib import sha256
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

from experiments.inputs import benchmarks
from experiments.inputs.data_files import DataFiles, located
from experiments.inputs.plugins import Reference, family, reader
from experiments.user_code import generators
from experiments.user_code.blame import explain, users_line
from experiments.user_code.definitions import Built
from problems.interface import InputError, Problem
from problems.registry import MODELS

UNREPEATABLE = "gives another instance each time it is built from the same fields"
REPEATABLY = "draw its data from an argument `seed`, and keep nothing between instances"
PROBES = 3

Timer = Callable[[], AbstractContextManager[None]]

_recipes: dict[int, "Recipe"] = {}


class Recipe(NamedTuple):
    problem: Reference
    fields: dict[str, Any]
    files: DataFiles = {}  # noqa: RUF012 (never changed)
    origin: benchmarks.Entry | Built | None = None
    """What the instance comes from, if not from fields. Any fields are then those of `read`."""

    @property
    def digest(self) -> str:
        if self.origin:
            return self.origin.digest + (f"+{digest(self.fields)}" if self.fields else "")
        fields = self.fields
        if fields.get("problem") == "paint-shop" and fields.get("start") is None:
            # Without a start, the unit of time only labels the charts.
            fields = {name: value for name, value in fields.items() if name != "time_unit"}
        return digest(fields)

    def build(self, source: str) -> Problem[Any]:
        if isinstance(self.origin, Built):
            return self.origin.problem()
        if self.origin and (read := reader(self.problem, self.fields, source)):
            return self.noted(self.origin.problem(read, source))
        fields = {name: value for name, value in self.fields.items() if name != "problem"}
        try:
            kind = family(self.problem, source)
            if self.problem.name in MODELS:
                return kind.build(fields, source)
            with generators.seeded(int(digest(fields), 16)):
                problem = kind.build(located(fields, self.files), source)
        except Exception as error:
            if isinstance(error, InputError) and not users_line(error):
                raise
            cause = f"{self.problem.attribute} raised {explain(error)}"
            raise InputError(f"{source}: {cause}") from error
        return self.noted(problem)

    def noted(self, problem: Problem[Any]) -> Problem[Any]:
        """`problem`, of which this is from now on known as the recipe."""
        _recipes[id(problem)] = self
        weakref.finalize(problem, _recipes.pop, id(problem), None)
        return problem

    def require_repeatable(self, problem: Problem[Any], source: str, timer: Timer) -> None:
        """Refuse a constructor that draws from a source which we cannot seed."""
        if self.problem.name in MODELS or isinstance(self.origin, Built):
            return
        benchmarks.forget()
        twins = problem, self.build(source)
        with suppress(Exception):  # Not everything can be pickled.
            if _fingerprint(twins[0]) == _fingerprint(twins[1]):
                return
        if _probe(twins[0], timer) != _probe(twins[1], timer):
            raise InputError(f"{source}: {self.problem.attribute} {UNREPEATABLE}; {REPEATABLY}")


def recipe_of(problem: Problem[Any]) -> Recipe | None:
    """Of a user's problem that was loaded."""
    return _recipes.get(id(problem))


def digest(fields: Mapping[str, Any]) -> str:
    """Of the fields, so that a file's comments and layout may change."""
    try:
        text = json.dumps(fields, sort_keys=True, default=_spelt)
    except (TypeError, ValueError):  # A dict from Python, with keys that JSON lacks.
        text = ascii(sorted(fields))
    return sha256(text.encode()).hexdigest()[:16]


def _spelt(value: object) -> str:
    """An object's address differs from run to run."""
    return type(value).__name__ if " at 0x" in (text := str(value)) else text


def _fingerprint(problem: Problem[Any]) -> bytes:
    """Of its pickle, which may be large and is never held whole."""
    pickle.dump(problem, SimpleNamespace(write=(hashed := sha256()).update), 5)
    return hashed.digest()


def _probe(problem: Problem[Any], timer: Timer) -> str | None:
    """A fault in these methods is left for the runs to record."""
    with suppress(Exception), generators.seeded(0):
        problem.warm_up()
        generators.reseed(0)
        with timer():
            costs = [problem.cost(problem.random_solution(Random(seed))) for seed in range(PROBES)]
        return repr(costs)
    return None
