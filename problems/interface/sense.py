"""Maximised problems. Every method minimises, so it gets a view with their values negated."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from math import inf, isinf
from numbers import Real
from typing import Any

from problems.interface.errors import InputError, warn
from problems.interface.evaluation import Evaluation
from problems.interface.problem import Problem, overrides
from problems.interface.scored import S
from problems.interface.stepwise import Stepwise


def maximises(problem: Problem[Any]) -> bool:
    """Only the class says so, as a problem may have a method or a field called `maximise`."""
    holder = problem if hasattr(type(problem), "_minimised") else type(problem)
    return getattr(holder, "maximise", False) is True


def minimised(problem: Problem[S]) -> Problem[S]:
    """The problem as methods see it: itself, or a view whose cost is the negated objective."""
    kind: Any = type(problem)
    if maximises(problem) and overrides(problem, "lower_bound"):
        advice = "call it `upper_bound`, and return a value that no objective is above"
        raise InputError(f"{kind.__name__} maximises, so `lower_bound` has no use; {advice}")
    if hasattr(kind, "_minimised"):
        own: Problem[S] = kind._minimised(problem)
        return own
    if maximises(problem):
        return view_of(problem)
    if getattr(problem, "__dict__", {}).get("maximise") is True:
        advice = "to maximise it, write `maximise = True` in the class, not in `__init__`"
        warn(f"{kind.__name__}: `cost` is minimised; {advice}")
    return problem


def negated(value: Any) -> Any:
    """Never -0.0, nor an unsigned number's wrap. What is no number stays as it is."""
    return 0.0 - float(value) if isinstance(value, Real) or hasattr(value, "__float__") else value


def as_cost(objective: Any) -> Any:
    """Either infinity means infeasible."""
    cost = negated(objective)
    return inf if isinstance(cost, float) and isinf(cost) else cost


def _as_costs(evaluation: Any) -> Any:
    if not isinstance(evaluation, Evaluation) or evaluation.objective is None:
        return evaluation
    return replace(evaluation, objective=as_cost(evaluation.objective))


def _first_as_cost(pair: Any) -> Any:
    return (as_cost(pair[0]), *pair[1:]) if isinstance(pair, tuple) else as_cost(pair)


TURNED: dict[str, Callable[[Any], Any]] = {
    "cost": as_cost,
    "evaluate": _as_costs,
    "recheck": _as_costs,
}
"""The methods that answer in the problem's own sense, each with what turns its answer."""
SEARCHING = {"begin", "costs", "anneal", "best_neighbour", "paper_bound"}
SEARCHING |= {"_equip", "_compiled_landscape", "_first_penalty_weight"}
"""The methods that are part of a search. They run on the view, so `self.cost` is minimised."""


def view_of(problem: Problem[S]) -> Problem[S]:
    """The view of a maximised problem, with which it shares all attributes."""
    view: Problem[S] = object.__new__(_view_class(type(problem)))
    bound = getattr(problem, "upper_bound", None)  # If it is a field, it may bound a variable.
    own = {
        name: _turning(getattr(problem, name), turn)
        for name, turn in TURNED.items()
        if hasattr(problem, name)
    }
    own |= {"lower_bound": lambda: negated(bound()) if callable(bound) else -inf}
    if isinstance(problem, Stepwise):
        delta = problem._delta
        own["_delta"] = lambda solution, move, most: _first_as_cost(delta(solution, move, -most))
        own["_judge"] = _turning(problem._judge, _first_as_cost)
    object.__getattribute__(view, "__dict__").update(own, _viewed=problem, maximise=False)
    return view


def _turning(method: Callable[..., Any], turn: Callable[[Any], Any]) -> Callable[..., Any]:
    return lambda *arguments, **named: turn(method(*arguments, **named))


class _View:
    """Other methods run on the problem itself, where `self.cost` is the objective as it is."""

    _viewed: Any

    def __init_subclass__(cls) -> None:
        """The problem's own hook, which may register classes, is not told of a view."""

    def __getattribute__(self, name: str) -> Any:
        own = object.__getattribute__(self, "__dict__")
        if name in own:
            return own[name]
        if name in SEARCHING or name in ("__class__", "__reduce_ex__", "_minimised"):
            return object.__getattribute__(self, name)
        return getattr(own["_viewed"], name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._viewed, name, value)

    def __delattr__(self, name: str) -> None:
        delattr(self._viewed, name)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return view_of, (self._viewed,)

    def _minimised(self) -> Any:
        return self


@lru_cache(maxsize=64)
def _view_class(kind: Any) -> Any:
    return type(kind)(kind.__name__, (_View, kind), {"__module__": kind.__module__})
