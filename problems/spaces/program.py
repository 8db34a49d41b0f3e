"""From the kernels that a user's class has to the steps of its walks."""

from collections.abc import Mapping
from inspect import signature
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, users
from problems.compiled.cache import first_time
from problems.compiled.program import Program, allocating, own
from problems.compiled.steps import SHARED
from problems.interface import InputError
from problems.spaces import descents
from problems.spaces import steps as ways
from problems.spaces.listing import all_moves

ARGUMENTS = {
    "objective": "data, solution",
    "violation": "data, solution",
    "state": "data, solution",
    "delta": "data, state, solution, move, most",
    "update": "data, state, solution, move",
    "best_insertion": "data, state, order, element",
    "destroy": "data, solution, count",
    "repair": "data, solution, removed",
}

PROGRAMS: dict[str, "OwnProgram"] = {}
"""By version."""


class Shape(NamedTuple):
    """What decides the machine code, besides the kernels."""

    bits: bool
    kinds: tuple[int, ...]
    ring: bool
    near: bool
    large: bool
    types: str
    checked: bool = False
    """With bounds checks."""

    def sample(self, size: int) -> Array:
        return np.arange(size, dtype=np.int64) % (2 if self.bits else size)


def judged(data: Any, solution: Array) -> tuple[float, float]:
    return float(own.objective(data, solution)), float(own.violation(data, solution))


@allocating
def _state(data: Any, solution: Array) -> Any:
    return own.state(data, solution)


def _no_violation(data: Any, solution: Array) -> float:
    return 0.0


class OwnProgram(Program):
    def __init__(
        self, owner: str, functions: Mapping[str, Any], shape: Shape, version: str
    ) -> None:
        self.owner, self.functions, self.shape, self.version = owner, functions, shape, version
        every = {"violation": _no_violation, **functions}
        self.kernels, self._tried = users.compiled(every, version[:12], shape.checked), False
        steps = _steps(functions, shape)
        super().__init__("own", version, self.kernels, steps, counts_references=False)

    def new_state(self, data: Any, size: int) -> Any:
        return self[_state](data, self.shape.sample(size)) if "state" in self.functions else 0

    def call(self, name: str, *arguments: Any) -> Any:
        """One kernel by itself, which no cache holds."""
        with users.explaining(self.owner, name, self.functions[name]):
            return self.kernels[name](*arguments)

    def require_compilable(self, data: Any, size: int) -> None:
        """Try each kernel by itself, where its fault is plain to see, unless that was done."""
        if not self._tried:
            first_time(self.owner, self.folder(), lambda: self._try(data, self.shape.sample(size)))
            self._tried = True

    def _try(self, data: Any, solution: Array) -> None:
        has, shape = self.functions, self.shape
        state = self.call("state", data, solution) if "state" in has else 0
        parts = state if isinstance(state, tuple) else (state,)
        arrays = all(isinstance(part, np.ndarray) for part in parts)
        self._require("state", "state" not in has or arrays, "an array, or a tuple of arrays")
        moves = all_moves(shape.kinds, solution, shape.bits, shape.ring)
        move = next(moves, None) if has.keys() & {"delta", "update"} else None
        calls = {
            "objective": (data, solution),
            "violation": (data, solution),
            "delta": (data, state, solution, move, np.inf),
            "update": move and (data, state, solution, move),
            "best_insertion": (data, state, solution[:-1], solution[-1]),
            "destroy": (data, solution, 1),
            "repair": (data, solution.copy(), solution[-1:] * (not shape.bits)),
        }
        for name, arguments in calls.items():
            if name in has and arguments:
                self._require_form(name, self.call(name, *arguments))

    def _require_form(self, name: str, result: Any) -> None:
        pair = isinstance(result, tuple) and [isinstance(n, Real) for n in result] == [True] * 2
        if name == "best_insertion":
            self._require(name, pair and isinstance(result[0], int), "a place and the objective")
        elif name == "delta" and "violation" in self.functions:
            self._require(name, pair, "the change in the objective, and the new violation")
        elif name == "destroy":
            whole = isinstance(result, np.ndarray) and result.dtype.kind in "iu"
            self._require(name, whole and result.ndim == 1, "an array of elements")
        elif name in ("update", "repair"):
            self._require(name, result is None, "nothing, and make its changes in place")
        else:
            self._require(name, isinstance(result, Real), "one number")

    def _require(self, name: str, holds: bool, form: str) -> None:
        if not holds:
            raise InputError(f"{self.owner}.{name}: should return {form}")


def program_of(kind: type, shape: Shape) -> OwnProgram:
    """For the class's kernels as they are now."""
    unused = {"delta", "update"} if not shape.large else set()
    unused |= {"best_insertion"} if shape.bits else set()
    functions = {
        name: _checked(kind, name)
        for name in ARGUMENTS
        if getattr(kind, name, None) is not None and name not in unused
    }
    if "update" in functions and "state" not in functions:
        raise InputError(f"{kind.__name__}: `update` needs a `state` to keep up to date")
    version = users.digest({**functions, "shape": repr(shape)})
    if version not in PROGRAMS:
        PROGRAMS[version] = OwnProgram(kind.__name__, functions, shape, version)
    return PROGRAMS[version]


def _checked(kind: type, name: str) -> Any:
    function, wanted = getattr(kind, name), ARGUMENTS[name].split(", ")
    try:
        taken = signature(getattr(function, "py_func", function)).bind(*wanted).arguments
    except (TypeError, ValueError):
        taken = {"self": None}
    if "self" in taken or not hasattr(getattr(function, "py_func", function), "__closure__"):
        form = f"@staticmethod def {name}({ARGUMENTS[name]})"
        raise InputError(f"{kind.__name__}.{name}: is compiled, so it should be `{form}`")
    return function


def _steps(has: Mapping[str, Any], shape: Shape) -> dict[str, Any]:
    bits, near = shape.bits, shape.near
    steps = SHARED | {
        name: getattr(ways, name)
        for name in [
            "judge",
            "make",
            "admits",
            "stay",
            "allowance",
            "extent",
            "scatter",
            "best_listed",
            "forbid_return",
            "aspiring",
        ]
    }
    steps["draw"] = ways.draw_bits if bits else ways.draw_near if near else ways.draw_order
    steps["change"] = ways.change_and_locate if near else ways.change
    if shape.ring and "delta" in has and "update" not in has:
        steps["change"] = ways.change_ring
    steps["has_delta"] = ways.yes if "delta" in has else ways.no
    steps["weigh"] = ways.weigh_by_delta if "delta" in has else ways.weigh_by_recount
    steps["delta"] = ways.delta_with_violation if "violation" in has else ways.delta_alone
    if "delta" in has or "best_insertion" in has:
        steps["confirm"] = ways.confirm

    if "state" in has and has.keys() & {"delta", "update"}:
        steps["refresh"] = ways.renew_state
    steps["before_move"] = ways.update_state if "update" in has else ways.keep_state
    steps["after_move"] = ways.renew_unless_updated if "update" in has else ways.renew_after

    steps["rebuild"] = descents.rebuild
    steps["destroy"] = descents.destroy_by_own if "destroy" in has else descents.destroy_at_random
    steps["repair"] = descents.repair_bits if bits else descents.repair_order
    if near:
        steps |= {"kick": descents.kick_locally, "descend": descents.descend_nearby}
    elif "best_insertion" in has:
        steps["descend"] = descents.descend_by_insertion
    if "best_insertion" in has:
        steps["repair"] = descents.repair_by_insertion
    if "repair" in has:
        steps["repair"] = descents.repair_by_own
    return steps
