"""What the published models have in common."""

from abc import abstractmethod
from functools import cache
from importlib import import_module
from math import isfinite
from random import Random
from typing import Any, ClassVar, Generic, Self, TypeVar

from problems.interface import Evaluation, Problem, Record, S, validate
from problems.interface.evaluation import BrokenRuleError
from problems.published.view import View

I = TypeVar("I", bound=Record)  # noqa: E741
WHERE_STATED = object()
"""Annotates a factor that a design has only where it states it. An instance's name, and with that
its seed, lists all other factors, so a new one of those would change every study."""


class Model(Problem[S], Generic[I, S]):
    """A problem with a validated instance, a plain evaluator and an instance generator."""

    name: ClassVar[str]
    instance_schema: ClassVar[type[Record]]
    solution_schema: ClassVar[type[Record]]
    factor_schema: ClassVar[type[Record]]
    """The generator's settings, each of which a design may vary."""
    estimated: ClassVar[bool] = False
    """`cost` is a mean over draws to which a search fits, and `evaluate` one over fresh draws."""

    def __init__(self, instance: I) -> None:
        self.instance = instance

    @staticmethod
    @abstractmethod
    def generate(factors: Any, rng: Random) -> dict[str, Any]:
        """Draw an instance as a file would hold it, less the `problem` key."""

    @classmethod
    def _drawn(cls, factors: Any, seed: int) -> Self | None:
        """The problem that `generate` gives for `Random(seed)`, if it can be had without fields."""
        return None

    @abstractmethod
    def judge(self, plan: Any, timeline: bool) -> Evaluation:
        """The plain evaluation of a validated solution; it may raise BrokenRuleError."""

    def evaluate(self, data: Any, timeline: bool = True) -> Evaluation:
        plan = validate(self.solution_schema, data, "solution")
        try:
            return self.judge(plan, timeline)
        except BrokenRuleError as broken:
            return Evaluation(None, str(broken))

    def slack(self, cost: float) -> float:
        """How far rounding alone may move `cost`; a solution this near a bound is optimal."""
        return 1e-9 * abs(cost) if isfinite(cost) else 0.0

    def recheck(self, solution: S, data: Any) -> Evaluation:
        return self.evaluate(data, timeline=False)

    def view(self) -> View[I]:
        """The `PlanView` from the view.py beside the model's instance.py. Runs never load it."""
        view: View[I] = _view_beside(self.instance_schema.__module__)(self.instance)
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance,)


@cache
def _view_beside(module: str) -> Any:
    return import_module(f"{module.rpartition('.')[0]}.view").PlanView
