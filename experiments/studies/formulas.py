"""Limits as expressions in an instance's factors and features. They are never run as Python."""

import ast
import math
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import model_validator
from simpleeval import InvalidExpression, NameNotDefined, SimpleEval

from experiments.inputs.guard import LostError
from experiments.inputs.plugins import OPAQUE
from experiments.solve import Limits
from experiments.workers.guard import examine
from experiments.workers.runs import Instance, MethodConfig
from problems.interface import InputError, Problem, unknown, validate
from problems.interface.errors import muted

FIELDS = "max_evaluations", "time_limit"
FUNCTIONS = {each.__name__: each for each in (abs, min, max, math.sqrt, math.log)}


class StatedLimits(Limits):
    target: Any = None
    """A number, "best_known", a path with `{instance}` in it, or a table by instance."""
    formulas: dict[str, str] = {}  # noqa: RUF012 (pydantic copies it)
    """The limits that were given as expressions."""

    @model_validator(mode="before")
    @classmethod
    def _take_formulas(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        texts = {name: given[name] for name in FIELDS if isinstance(given.get(name), str)}
        return {**given, **dict.fromkeys(texts), "formulas": texts}

    def has(self, limit: str) -> bool:
        return bool(getattr(self, limit)) or limit in self.formulas


class Sizes:
    """What the names in an expression stand for. An instance is built only for its features."""

    def __init__(self) -> None:
        self._features: dict[str, Mapping[str, float]] = {}

    def limited(
        self, method: MethodConfig, formulas: dict[str, str], instances: Iterable[Instance], at: str
    ) -> MethodConfig:
        """With the limits of each instance. Those of the first stand in for checks."""
        if not formulas:
            return method
        limits: dict[str, dict[str, Any]] = {each.name: {} for each in instances}
        for field, text in formulas.items():
            tree = _parsed(text, place := f"{at}: {field}: {text!r}")
            names = {each.id for each in ast.walk(tree) if isinstance(each, ast.Name)}
            for each in instances:
                facts = self._facts(each, names - FUNCTIONS.keys())
                limits[each.name][field] = _limit(field, tree, facts, f"{place} on {each.name}")
        first = method.limits.model_copy(update=next(iter(limits.values())))
        return method._replace(limits=first, formulas=formulas, own_limits=limits)

    def _facts(self, instance: Instance, needed: set[str]) -> dict[str, Any]:
        if needed <= instance.factors.keys() or instance.problem == OPAQUE:
            return dict(instance.factors)
        if instance.name not in self._features:
            try:
                with muted():
                    self._features[instance.name] = examine(instance, instance.name, _features)
            except LostError as error:
                raise InputError(f"{error}; its limits need its features") from None
        return {**self._features[instance.name], **instance.factors}


def _features(problem: Problem[Any]) -> dict[str, float]:
    return {str(name): float(value) for name, value in problem.features().items()}


def _parsed(text: str, place: str) -> ast.expr:
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        example = '"0.03 * jobs * machines"'
        raise InputError(f"{place} should be a number, or an expression like {example}") from None


def _limit(field: str, tree: ast.expr, facts: dict[str, Any], place: str) -> Any:
    try:
        value = SimpleEval(functions=FUNCTIONS, names=facts).eval("", tree)
        if field == "max_evaluations" and isinstance(value, float):
            value = max(round(value), int(value > 0))
    except NameNotDefined as error:
        raise InputError(f"{place}: {unknown('factor or feature', error.name, facts)}") from None
    except (InvalidExpression, ArithmeticError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{place} cannot be worked out: {error}") from None
    return getattr(validate(Limits, {field: value}, place), field)
