"""What the published models have in common."""

from abc import abstractmethod
from functools import cache
from importlib import import_module
from math import isfinite
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, SupportsIndex, TypeVar

from problems.interface import Evaluation, InputError, Problem, Record, S, validate
from problems.interface.evaluation import BrokenRuleError
from problems.interface.problem import is_ours
from problems.published.variant import DEFINITIONS, Variant, model_class, original_of, redefines
from problems.published.view import View

I = TypeVar("I", bound=Record)  # noqa: E741
WHERE_STATED = object()
"""Annotates a factor that a design has only where it states it. An instance's name, and with that
its seed, lists all other factors, so a new one of those would change every study."""


class Model(Problem[S], Generic[I, S]):
    """A problem with a validated instance, a plain evaluator and an instance generator.

    A subclass that defines `objective(self, plan, evaluation)`, or its own `cost` or `evaluate`, is
    a variant. It keeps the model's rules and moves, and loses its bounds and its own methods.
    """

    name: ClassVar[str]
    """The model's name in files and commands, such as "paint-shop"."""
    instance_schema: ClassVar[type[Record]]
    """The pydantic class that checks the fields of an instance."""
    solution_schema: ClassVar[type[Record]]
    """The pydantic class that checks the fields of a plan."""
    factor_schema: ClassVar[type[Record]]
    """The generator's settings, each of which a design may vary."""
    _variant: Variant | None = None

    def __init__(self, instance: I) -> None:
        self.instance, kind = instance, type(self)
        if is_ours(kind):
            return
        if getattr(kind, "maximise", False) is True:
            raise InputError(f"{kind.__name__}: maximise: a variant minimises; negate its cost")
        if callable(getattr(kind, "violation", None)):
            advice = "let its objective be math.inf where a plan breaks a rule"
            raise InputError(f"{kind.__name__}: violation: a variant takes none; {advice}")
        if not self._variant and any(redefines(kind, name) for name in DEFINITIONS):
            Variant(self, {}).install()

    def _assign(self, name: str, value: Any) -> None:
        """A function that is set as the `cost` of one object makes a variant of it, too."""
        if name in DEFINITIONS and callable(value):
            vars(self)[name] = value
            earlier = self._variant.assigned if self._variant else {}
            Variant(self, {**earlier, name: value}).install()
        else:
            object.__setattr__(self, name, value)

    if not TYPE_CHECKING:  # Or a type checker would accept any name.
        __setattr__ = _assign

    @property
    def _is_users(self) -> bool:
        """Whether it has any code of the user's."""
        return self._variant is not None or not is_ours(type(self))

    def _require_offered(self, method: str) -> None:
        """Refuse a method of the model that a variant has lost."""
        if self._variant and method in model_class(type(self)).methods.keys() - self.methods.keys():
            cause = f"is made for the objective of {self.name}, which this variant has changed"
            raise InputError(f"the method {method!r} {cause}; use auto, or a search such as tabu")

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

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        """A user's constructor may take anything, so what it has added goes along as state."""
        if not (self._is_users and is_ours(self.__reduce__)):
            return self.__reduce__()
        usual = {*vars(original_of(self)), *dir(model_class(type(self)))}
        state = {
            name: value
            for name, value in vars(self).items()
            if name not in usual or (callable(value) and not is_ours(value))
        }
        state |= self._variant.assigned if self._variant else {}
        return _rebuilt, (type(self), *self.__reduce__()[1]), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)


def _rebuilt(kind: Any, *arguments: Any) -> Any:
    model_class(kind).__init__(problem := kind.__new__(kind), *arguments)
    return problem


@cache
def _view_beside(module: str) -> Any:
    return import_module(f"{module.rpartition('.')[0]}.view").PlanView
