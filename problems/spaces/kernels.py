"""The kernels of a user's class: checked, compiled, and in the one form that a landscape calls."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property, partial
from math import inf, isnan
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from problems.compiled import Array
from problems.compiled.arrays import overwrite
from problems.compiled.cache import first_time
from problems.compiled.digests import content_of, python_function
from problems.compiled.functions import Manner, as_kernel, explaining
from problems.compiled.structs import form_of
from problems.compiled.uncompiled import uncompiled
from problems.interface import InputError, RunError
from problems.interface.landscape import allocating
from problems.interface.method import signature_of
from problems.interface.rounding import agree, agree_roughly
from problems.interface.stand_in import requires
from problems.spaces.arrays import arrays_in
from problems.spaces.candidates import MARKED, marked_in, new_move_list
from problems.spaces.kinds import Move
from problems.spaces.recheck import confirm

ARGUMENTS = {
    "objective": "data, solution",
    "violation": "data, solution",
    "state": "data, solution",
    "delta": "data, state, solution, move, most",
    "update": "data, state, solution, move",
    "best_insertion": "data, state, order, element",
    "destroy": "data, solution, count",
    "repair": "data, solution, removed",
    "candidates": "data, state, solution, moves",
    "own_move": "data, state, solution, move",
}
OPERATORS = "destroy", "repair"
"""A class may have a tuple of each of these."""
COSTING = "objective", "violation"
CANCELLING = 1e-5
"""Where terms cancel, rounding goes by this share of the largest float in the data."""
LEAN = Manner(allocates=False)

Answer = tuple[bool, float, float]
"""Whether a delta knows the move; then the change in the objective, and the new violation."""
Functions = dict[str, tuple[Any, ...]]
VERSIONS: dict[str, "Kernels"] = {}


class Form(NamedTuple):
    """How a space takes the kernels."""

    unused: Collection[str] = ()
    arguments: Mapping[str, str] = ARGUMENTS
    wholes: Mapping[str, Callable[[Any], Any]] = {}
    """Where a kernel costs a part, what makes a function of a whole solution of it."""


class Kernels:
    """One version of them, for one type of data. Where a kernel is missing, one stands in."""

    def __init__(
        self, owner: str, functions: Functions, data: Any, version: str, form: Form
    ) -> None:
        self.owner, self.functions, self.version, self._form = owner, functions, version, form
        self._own = {k: [as_kernel(each, LEAN) for each in v] for k, v in functions.items()}
        self.is_noisy = takes_draw(functions["objective"][0], form)
        """The objective takes the number of a draw."""
        self.has_several = first_time(owner, version, lambda: self._compile(numba.typeof(data)))
        """The objective is a tuple."""
        self.on_draw = functions["objective"][0]
        names = content_of(self.on_draw).names
        if self.is_noisy and "random" in names and "seed" not in names:
            self.on_draw = _seeded(self.on_draw)
        self._plain = {
            name: self.whole(name, uncompiled(functions[name][0]))
            for name in COSTING
            if name in functions
        }
        self._is_single = "float32" in content_of((functions,)).names or any(
            array.dtype.kind == "f" and array.itemsize < 8 for array in arrays_in(data)
        )
        own = {name: kernels[0] for name, kernels in self._own.items()}
        self.objective, self.violation = own["objective"], own.get("violation", _no_violation)
        objective = self.whole("objective", self.objective)
        violation = self.whole("violation", self.violation) if "violation" in own else _no_violation
        state, delta = own.get("state", _no_state), own.get("delta", _no_delta)

        def judge(data: Any, solution: Array) -> tuple[float, float]:
            return float(objective(data, solution)), float(violation(data, solution))

        def alone(data: Any, held: Any, solution: Array, move: Move, most: float) -> Answer:
            change = delta(data, held, solution, move, most)
            return (False, 0.0, 0.0) if change is None else (True, change + 0.0, 0.0)

        def paired(data: Any, held: Any, solution: Array, move: Move, most: float) -> Answer:
            found = delta(data, held, solution, move, most)
            if found is None:
                return False, 0.0, 0.0
            change, violation = found
            return True, float(change), float(violation)

        @allocating
        def renew(data: Any, held: Any, solution: Array) -> None:
            overwrite(held, state(data, solution))

        def new_state(data: Any, solution: Array) -> Any:
            return state(data, solution)

        self.renews = "state" in own and bool(own.keys() & {"delta", "update", *MARKED})
        self.judge, self.judge_in_python = judge, as_kernel(judge, LEAN, for_python=True)
        self.new_state = as_kernel(new_state, Manner(), True) if "state" in own else _no_state
        self.delta = paired if own.keys() >= {"delta", "violation"} else alone
        self.candidates = own.get("candidates", _no_update)
        self.own_move = own.get("own_move", _no_update)
        self.update, self.renew = (
            own.get("update", _no_update),
            renew if self.renews else _no_renewal,
        )
        self.best_insertion = own.get("best_insertion", _no_insertion)
        self.destroy = _one_of([_destroying(each) for each in self._own.get("destroy", ())])
        self.repair = _one_of([_repairing(each) for each in self._own.get("repair", ())])

    @cached_property
    def for_python(self) -> tuple[Any, Any]:
        """The objective and the violation as the user wrote them, compiled."""
        violation = self.functions.get("violation", [_no_violation])[0]
        return as_kernel(self.on_draw, Manner(), True), as_kernel(violation, Manner(), True)

    def count(self, name: str) -> int:
        return len(self.functions.get(name, ()))

    def whole(self, name: str, function: Any) -> Any:
        """The kernel as a function of a whole solution."""
        return self._form.wholes[name](function) if name in self._form.wholes else function

    def confirm(self, data: Any, solution: Array) -> tuple[float, float]:
        """The objective and the violation, if plain Python bears out the machine code."""
        judged: tuple[float, float] = self.judge_in_python(data, solution)
        for (name, function), value in zip(self._plain.items(), judged, strict=False):
            arguments = data, solution.copy()
            confirm(f"{self.owner}.{name}", function, arguments, value, partial(self.near, data))
        return judged

    def near(self, data: Any, one: float, other: float, size: float = 0.0) -> bool:
        """Whether two values of the kernels may differ by rounding alone."""
        if agree(one, other, size) or (isnan(one) and isnan(other)):
            return True
        floats = (abs(array) for array in arrays_in(data) if array.dtype.kind == "f")
        largest = max((np.max(each, initial=0, where=each < inf) for each in floats), default=0)
        if self._is_single:
            return agree_roughly(one, other, max(size, float(largest)))
        return agree(one, other, CANCELLING * float(largest))

    def _compile(self, data: Any) -> bool:
        """Compile each kernel by itself, where its fault is plain to see. None is run.

        It tells whether the objective is a tuple.
        """
        given = dict.fromkeys(["solution", "order", "removed", "items"], types.int64[::1])
        given |= dict.fromkeys(["state", "element", "count", "index"], types.int64)
        given |= {"data": data, "move": numba.typeof(Move(0, 0, 0, 0)), "most": types.float64}
        given["moves"] = numba.typeof(new_move_list(0))
        for name, kernels in self._own.items():
            arguments = tuple(given[each] for each in self._form.arguments[name].split(", "))
            arguments += (types.int64,) * (name == "objective" and self.is_noisy)
            for function, kernel in zip(self.functions[name], kernels, strict=True):
                with explaining(f"{self.owner}.{name}", function):
                    _, _, folded, _ = kernel.get_call_template(arguments, {})
                given[name] = result = kernel.overloads[tuple(folded)].signature.return_type
                if form := self._wanted_instead(name, result):
                    raise InputError(f"{self.owner}.{name}: should return {form}")
        return isinstance(given["objective"], types.BaseTuple)

    def _wanted_instead(self, name: str, result: Any) -> str | None:
        number = types.Integer | types.Float | types.Boolean
        if name == "delta" and isinstance(result, types.Optional):
            result = result.type
        parts = list(result) if isinstance(result, types.BaseTuple) else [result]
        pair = [isinstance(part, number) for part in parts] == [True, True]
        if name == "state":
            holds = all(isinstance(part, types.Array) for part in parts)
            form = "an array, or a tuple of arrays"
        elif name == "objective" and len(parts) > 1:
            holds = all(isinstance(part, number) for part in parts)
            form = "one number, or a tuple of numbers"
        elif name == "best_insertion":
            holds, form = pair and isinstance(parts[0], types.Integer), "a place and the objective"
        elif name == "delta" and "violation" in self.functions:
            holds, form = pair, "the change in the objective, and the new violation"
        elif name == "destroy":
            holds = isinstance(getattr(result, "dtype", None), types.Integer)
            holds, form = holds and getattr(result, "ndim", 0) == 1, "an array of elements"
        elif name in ("update", "repair", *MARKED):
            holds, form = result == types.none, "nothing, and make its changes in place"
        else:
            holds, form = isinstance(getattr(result, "type", result), number), "one number"
        return None if holds else form


def kernels_of(kind: type, data: Any, form: Form) -> Kernels:
    """The class's kernels as they are now."""
    functions = functions_of(kind, form)
    version = content_of((functions, form_of(data), *form.wholes.values())).digest
    if version not in VERSIONS:
        VERSIONS[version] = Kernels(kind.__name__, functions, data, version, form)
    return VERSIONS[version]


def kernel_of(kind: type, name: str) -> Any:
    return marked_in(kind, name) if name in MARKED else getattr(kind, name, None)


def functions_of(kind: type, form: Form) -> Functions:
    functions = {}
    for name, arguments in form.arguments.items():
        given = kernel_of(kind, name)
        if given is not None and name not in form.unused:
            several = given if isinstance(given, tuple) and name in OPERATORS and given else [given]
            arguments += ", draw" * (name == "objective" and takes_draw(given, form))
            functions[name] = tuple(_checked(kind, name, arguments, each) for each in several)
    if "update" in functions and "state" not in functions:
        raise InputError(f"{kind.__name__}: `update` needs a `state` to keep up to date")
    return functions


def takes_draw(objective: Any, form: Form) -> bool:
    function, usual = python_function(objective), form.arguments["objective"].count(",") + 1
    return bool(function) and requires(function, usual + 1)


def _seeded(objective: Any) -> Any:
    def on_draw(data: Any, solution: Array, draw: int) -> Any:
        np.random.seed(draw)
        return objective(data, solution, draw)

    def on_list(data: Any, items: Array, index: int, draw: int) -> Any:
        np.random.seed((draw + 2_654_435_761 * index) % 2**32)
        return objective(data, items, index, draw)

    return on_draw if requires(python_function(objective), 3) else on_list


def _checked(kind: type, name: str, arguments: str, given: Any) -> Any:
    try:
        taken = signature_of(python_function(given)).bind(*arguments.split(", ")).arguments
    except (TypeError, ValueError):
        taken = {"self": None}
    if "self" in taken:
        form = f"@staticmethod def {name}({arguments})"
        raise InputError(f"{kind.__name__}.{name}: is compiled, so it should be `{form}`")
    return given


Operator = Callable[[int, Any, Array, int, Array], int]
"""It takes its number, the data, the solution, a count and the removed elements; gives a count."""


def _one_of(operators: list[Operator]) -> Operator:
    if len(operators) < 2:
        return operators[0] if operators else _no_operator
    first, others = operators[0], _one_of(operators[1:])

    def chosen(number: int, data: Any, solution: Array, count: int, removed: Array) -> int:
        if number == 0:
            return first(0, data, solution, count, removed)
        return others(number - 1, data, solution, count, removed)

    return chosen


def _destroying(destroy: Any) -> Operator:
    @allocating
    def checked(number: int, data: Any, solution: Array, count: int, removed: Array) -> int:
        chosen = destroy(data, solution, count)
        if len(chosen) > len(removed):
            raise RunError("destroy gives more elements than there are")
        for index, element in enumerate(chosen):
            if not 0 <= element < len(removed):
                raise RunError("destroy gives an element that is none")
            removed[index] = element
        return len(chosen)

    return checked


def _repairing(repair: Any) -> Operator:
    def repairing(number: int, data: Any, solution: Array, count: int, removed: Array) -> int:
        repair(data, solution, removed[:count])
        return count

    return repairing


def _no_violation(data: Any, solution: Array, index: int = 0) -> float:
    return 0.0


def _no_state(data: Any, solution: Array) -> int:
    return 0


def _no_delta(data: Any, state: Any, solution: Array, move: Move, most: float) -> float:
    return inf


def _no_update(data: Any, state: Any, solution: Array, move: Any) -> None:
    pass


def _no_renewal(data: Any, state: Any, solution: Array) -> None:
    pass


def _no_insertion(data: Any, state: Any, order: Array, element: int) -> tuple[int, float]:
    return 0, inf


def _no_operator(number: int, data: Any, solution: Array, count: int, removed: Array) -> int:
    return 0
