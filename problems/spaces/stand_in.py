"""Compiled stand-ins, with one exact objective, for a space that has several or a noisy one."""

from collections.abc import Callable
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np
from numba import literal_unroll

from problems.compiled import Array
from problems.compiled.archive import offer
from problems.compiled.arrays import copy
from problems.interface import Problem, warn
from problems.interface.problem import is_ours
from problems.interface.stand_in import Noisy
from problems.spaces.kernels import COSTING

Kernel = Callable[[Any, Array], float]
_SHARED = "start", "random_solution", "random_neighbour", "crossover", "neighbours", "defaults"


class NoisySpace(Noisy):
    def averaged(self, draws: range) -> Problem[Any]:
        sign = -1.0 if self.problem.maximise else 1.0
        own = stand_in(self.problem, _averaging, (draws.start, draws.stop, sign))
        return own or super().averaged(draws)

    def _on_draw(self, solution: Any, draw: int) -> Any:
        return self.problem._objectives(solution, draw)


def weighted(space: Any, archive: Any) -> Problem[Any] | None:
    return stand_in(space, _weighting, archive)


def stand_in(space: Any, wrap: Callable[..., dict[str, Kernel]], extra: Any) -> Problem[Any] | None:
    """Its kernels get the space's data together with `extra`. None if Python must serve."""
    kernels = space._compiled_kernels()
    if unused := sorted(kernels.functions.keys() - {*COSTING}):
        cause = "not used, as the objective is noisy or there are several"
        warn(f"{type(space).__name__}: {', '.join(unused)}: {cause}")
    if space._form().wholes or not is_ours(space.cost):
        return None
    base = next(filter(is_ours, type(space).__mro__))
    made: Any = object.__new__(_class_of(base, kernels, wrap))
    own = {name: getattr(space, name) for name in _SHARED if not is_ours(getattr(space, name))}
    settings = {"moves": space.moves, "ring": space.ring, "maximise": False}
    vars(made).update(vars(space) | own | settings, data=(space.data, extra))
    problem: Problem[Any] = made._minimised()
    return problem


@lru_cache(maxsize=64)
def _class_of(base: type, kernels: Any, wrap: Callable[..., dict[str, Kernel]]) -> type:
    wrapped = wrap(kernels.on_draw, kernels.functions.get("violation", [None])[0])
    members = {name: staticmethod(each) for name, each in wrapped.items()}
    return type(f"{kernels.owner} stand-in", (base,), {**members, "__module__": __name__})


def _averaging(objective: Any, violation: Any) -> dict[str, Kernel]:
    def mean(data: Any, solution: Array) -> float:
        (first, stop, sign), total = data[1], 0.0
        for draw in range(first, stop):
            total += objective(data[0], solution, draw)
        return inf if abs(total) == inf else sign * total / (stop - first)

    def own_violation(data: Any, solution: Array) -> float:
        return float(violation(data[0], solution))

    return {"objective": mean} | ({"violation": own_violation} if violation else {})


def _weighting(objective: Any, violation: Any) -> dict[str, Kernel]:
    """A solution is costed by `objective` and then by `violation`. The last one archives it."""

    def total(data: Any, solution: Array) -> float:
        archive, found = data[1], objective(data[0], solution)
        index, result = 0, 0.0
        for value in literal_unroll(found):
            archive.values[index] = archive.signs[index] * value
            result += archive.weights[index] * archive.values[index]
            index += 1  # noqa: SIM113 (numba unrolls no `enumerate`)
        return inf if abs(result) == inf else result

    def archived_total(data: Any, solution: Array) -> float:
        result = total(data, solution)
        _archive(data[1], solution)
        return result

    def archived_violation(data: Any, solution: Array) -> float:
        result = float(violation(data[0], solution))
        if result == 0:
            _archive(data[1], solution)
        return result

    if violation:
        return {"objective": total, "violation": archived_violation}
    return {"objective": archived_total}


def _archive(archive: Any, solution: Array) -> None:
    for value in archive.values:
        if not np.isfinite(value):
            return
    slot = offer(archive)
    if slot >= 0:
        copy(archive.rows[slot], solution, len(solution))
