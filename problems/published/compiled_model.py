"""A model whose searches run compiled, around its kernels `cost` and `neighbour`."""

from collections.abc import Callable
from functools import cache
from math import inf
from random import Random
from typing import Any, ClassVar, Self

from problems.compiled import Array, memory, stream, warm_up
from problems.compiled.cache import digest_of, folder_of
from problems.compiled.problem import Compiled
from problems.compiled.program import Program, own
from problems.compiled.steps import SHARED, Ground, copy
from problems.compiled.walk import CompiledWalk
from problems.interface import Budget, Scored
from problems.interface.walk import Trial
from problems.published.model import I, Model

# A move is the neighbour itself.


def _judge(walk: Ground, solution: Array) -> tuple[float, float]:
    return own.cost(walk.data, solution), 0.0


def _draw(walk: Ground) -> Array:
    move: Array = own.neighbour(walk.data, walk.current[: walk.tally.length], walk.draws)
    return move


def _weigh(walk: Ground, move: Array, most: float) -> tuple[float, float]:
    return own.cost(walk.data, move) if len(move) <= len(walk.current) else inf, 0.0


def _make(walk: Ground, trial: Trial) -> None:
    walk.tally.length = min(len(trial.move), len(walk.current))
    copy(walk.current, trial.move, walk.tally.length)


def _admits(walk: Ground, trial: Trial, taboo: memory.Filter) -> bool:
    return memory.admits(taboo, trial.move, trial.cost)


def _stay(walk: Ground) -> Trial:
    return Trial(walk.current[:0], inf, 0.0, inf)


_STEPS = SHARED | {
    step.__name__[1:]: step for step in (_judge, _draw, _weigh, _make, _admits, _stay)
}


class Loops(Program):
    """The inner loops around `cost(data, solution)` and `neighbour(data, solution, draws)`."""

    def __init__(self, cost: Any, neighbour: Callable[..., Array]) -> None:
        self.cost, self.neighbour, folder = cost, neighbour, folder_of(cost.py_func)
        kernels = {"cost": cost, "neighbour": neighbour}
        super().__init__(folder.name, digest_of(folder), kernels, _STEPS, counts_references=True)


class CompiledModel(Compiled, Model[I, Array]):
    loops: ClassVar[Loops]
    _may_list_moves = False

    def __init__(self, instance: I, data: Any, dtype: Any, longest: int) -> None:
        """The kernels get `data`. A search makes no solution of more than `longest` elements."""
        super().__init__(instance)
        self._hand_over(data, dtype, longest)

    def _hand_over(self, data: Any, dtype: Any, longest: int) -> None:
        self.data, self._dtype, self._longest = data, dtype, longest

    @classmethod
    def sample(cls) -> Self:
        """A small feasible instance, on which the kernels are compiled."""
        data = cls.generate(cls.factor_schema(), Random(0))
        instance: Any = cls.instance_schema.model_validate(data)
        return cls(instance)  # type: ignore[call-arg]

    def exercise(self, rng: Random) -> None:
        """Call the kernels that every run needs. The others are compiled when a run calls them."""
        self.to_data(self.start(rng))

    def exercise_aside(self) -> None:
        """Call the kernels that a second core compiles meanwhile."""
        self.lower_bound()

    def warm_up(self) -> None:
        _compile(type(self))

    def cost(self, solution: Array) -> float:
        cost: float = self.loops.cost(self.data, solution)
        return cost

    def random_neighbour(self, solution: Array, rng: Random) -> Array:
        return self.loops.neighbour(self.data, solution, stream(rng))

    recheck = Model.recheck

    def _walk(self, budget: Budget[Array]) -> CompiledWalk:
        walk = _Walk(self, budget, self.loops, self.data)
        walk.lay(self._longest, self._dtype)
        return walk


class _Walk(CompiledWalk):
    def _enter(self, start: Scored[Array]) -> None:
        if len(start.solution) > len(self.ground.current):  # Another method made it.
            self.lay(2 * len(start.solution), start.solution.dtype)
        super()._enter(start)


@cache
def _compile(model: type[CompiledModel[Any]]) -> None:
    def exercise() -> None:
        model.sample().exercise(Random(0))

    warm_up(model.name, exercise, model.loops.cost, lambda: model.sample().exercise_aside())
