"""The expressions of `forbidden`, such as "beta > 10 * alpha". They are never run as Python."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from simpleeval import EvalWithCompoundTypes, InvalidExpression

from experiments.tuning.dimensions import Dimension
from experiments.tuning.parameters import Parameters
from problems.interface import InputError, unknown
from problems.interface.method import options_of

FUNCTIONS = {"abs": abs, "min": min, "max": max}
WORDS = {"true": True, "false": False, "none": None}
_PARTS = (
    *(ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.List, ast.Tuple),
    *(ast.Constant, ast.Name, ast.Load, ast.boolop, ast.operator, ast.unaryop, ast.cmpop),
)


class _DottedNames(ast.NodeTransformer):
    """`hill_climbing.kick` becomes one name, spelt as the parameter is."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.replace("-", "_"): name for name in names if "." in name}

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        name = ast.unparse(node)
        return ast.Name(self._names.get(name, name), ast.Load()) if self._names else node


class Rule:
    def __init__(
        self, text: str, known: Parameters, dimensions: Iterable[Dimension], source: str
    ) -> None:
        parameters = known.fields
        self.text, self._place = text, f"{source}: forbidden: {text!r}"
        try:
            self._tree = _DottedNames(parameters).visit(ast.parse(text.strip(), mode="eval")).body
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
        tuned = {each.name: each.choices for each in dimensions}
        for name, word in _compared_words(parts):
            if name in self.names:
                choices = *tuned.get(name, ()), *options_of(parameters[name].annotation)
                words = dict.fromkeys(
                    each for each in (*choices, known.defaults[name]) if isinstance(each, str)
                )
                if word not in words and (name in tuned or str not in choices):
                    raise InputError(f"{self._place}: {unknown(f'value of {name}', word, words)}")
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


def _compared_words(parts: list[ast.AST]) -> Iterator[tuple[str, str]]:
    """Each name with a text to which it is compared. A mistyped one would never apply."""
    for part in parts:
        if isinstance(part, ast.Compare):
            for pair in pairwise([part.left, *part.comparators]):
                for one, other in pair, pair[::-1]:
                    words = [
                        getattr(each, "value", None) for each in getattr(other, "elts", [other])
                    ]
                    if isinstance(one, ast.Name):
                        yield from ((one.id, word) for word in words if isinstance(word, str))
