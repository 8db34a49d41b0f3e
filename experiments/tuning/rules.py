"""The expressions of `forbidden`, such as "beta > 10 * alpha". They are never run as Python."""

import ast
from collections.abc import Collection, Mapping
from typing import Any

from simpleeval import EvalWithCompoundTypes, InvalidExpression

from problems.interface import InputError, unknown

FUNCTIONS = {"abs": abs, "min": min, "max": max}
WORDS = {"true": True, "false": False, "none": None}
_PARTS = (
    *(ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.List, ast.Tuple),
    *(ast.Constant, ast.Name, ast.Load, ast.boolop, ast.operator, ast.unaryop, ast.cmpop),
)


class Rule:
    def __init__(self, text: str, parameters: Collection[str], source: str) -> None:
        self.text, self._place = text, f"{source}: forbidden: {text!r}"
        try:
            self._tree = ast.parse(text.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            cause = getattr(error, "msg", "it cannot be read")
            raise InputError(f"{self._place} is no expression: {cause}") from None
        parts = list(ast.walk(self._tree))
        calls = [part.func for part in parts if isinstance(part, ast.Call)]
        foreign = any(getattr(call, "id", None) not in FUNCTIONS for call in calls)
        if foreign or not all(isinstance(part, _PARTS) for part in parts):
            allowed = "comparisons, arithmetic, and, or, not, in, abs, min and max"
            raise InputError(f"{self._place} may use only {allowed}")
        names = {part.id for part in parts if isinstance(part, ast.Name) and part not in calls}
        for name in sorted(names - {*parameters, *WORDS}):
            raise InputError(f"{self._place}: {unknown('parameter', name, parameters)}")
        self.names = names & {*parameters}
        self._evaluator = EvalWithCompoundTypes(functions=dict(FUNCTIONS))

    def forbids(self, values: Mapping[str, Any]) -> bool:
        """Not if it names a parameter that does not count, or computes with one that is None."""
        if not self.names <= values.keys():
            return False
        self._evaluator.names = {**WORDS, **values}
        try:
            return bool(self._evaluator.eval(self.text, self._tree))
        except ArithmeticError:
            return True
        except (TypeError, InvalidExpression) as error:
            if any(values[name] is None for name in self.names):
                return False
            raise InputError(f"{self._place} cannot be worked out: {error}") from None
