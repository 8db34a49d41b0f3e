"""A model whose bulk operations run as kernels."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from math import inf
from random import Random
from typing import Any, ClassVar, Self

import numpy as np

from problems.compiled import Array, stream, uniform, warm_up
from problems.compiled.kernels import specialise
from problems.compiled.memory import Filter, admits, fingerprint, marks
from problems.interface import Budget, Scored, Taboo
from problems.interface.loops import annealing, neighbourhood, population
from problems.published.model import I, Model

CALL_EFFORT = 1_000_000
"""Work for one kernel call, some milliseconds: limits and Ctrl-C wait for it to return."""


class Loops:
    """The inner loops around `cost(data, solution)` and `neighbour(data, solution, draws)`."""

    def __init__(self, cost: Callable[..., float], neighbour: Callable[..., Array]) -> None:
        kernels = {"cost": cost, "neighbour": neighbour, "uniform": uniform, "admits": admits}
        self.cost, self.neighbour = cost, neighbour
        self.costs = specialise(population.compiled_costs, kernels)
        self.anneal = specialise(annealing.compiled_anneal, kernels)
        self.best_sampled = specialise(neighbourhood.compiled_best_of, kernels)


class CompiledModel(Model[I, Array]):
    """A solution is a contiguous one-dimensional array, of numbers or of unpadded records."""

    loops: ClassVar[Loops]

    def __init__(self, instance: I, data: Any, effort: int) -> None:
        """The kernels get `data`. A move and its cost take about `effort` steps of 10 ns."""
        super().__init__(instance)
        self.data = data
        self._moves_per_call = 1 + CALL_EFFORT // max(1, effort)

    @classmethod
    def sample(cls) -> Self:
        """A small feasible instance, on which the kernels are compiled."""
        data = cls.generate(cls.factor_schema(), Random(0))
        instance: Any = cls.instance_schema.model_validate(data)
        return cls(instance)  # type: ignore[call-arg]

    def exercise(self, rng: Random) -> None:
        """Call each kernel once. A model with further kernels extends this."""
        start = Budget(self.cost).evaluate(self.start(rng))
        other = self.random_neighbour(self.random_solution(rng), rng)
        self.costs([self.crossover(start.solution, other, rng)], Budget(self.cost))
        self.anneal(start, Budget(self.cost), rng, 1, 1.0)
        self.best_neighbour(other, Budget(self.cost), rng, 1, Taboo([self.key(other)]))
        self.attributes(other)
        self.to_data(start.solution)
        self.lower_bound()

    def warm_up(self) -> None:
        _compile(type(self))

    def cost(self, solution: Array) -> float:
        return self.loops.cost(self.data, solution)

    def random_neighbour(self, solution: Array, rng: Random) -> Array:
        return self.loops.neighbour(self.data, solution, stream(rng))

    def key(self, solution: Array) -> int:
        return fingerprint(solution)

    def attributes(self, solution: Array) -> set[Hashable]:
        return set(marks(solution).tolist())

    def costs(self, solutions: Sequence[Array], budget: Budget[Array]) -> list[float]:
        costs: list[float] = []
        for count in self._calls(len(solutions), budget):
            part = solutions[len(costs) : len(costs) + count]
            # Joining bytes is many times faster than concatenating arrays of records.
            joined = np.frombuffer(bytearray().join([s.tobytes() for s in part]), part[0].dtype)
            ends = np.fromiter(accumulate(map(len, part)), np.int64, count)
            self.loops.costs(self.data, joined, ends, found := np.empty(count))
            for solution, cost in zip(part, found.tolist(), strict=True):
                costs.append(budget.record(solution, cost).cost)
                if budget.proved:
                    break
        return costs

    def anneal(
        self, current: Scored[Array], budget: Budget[Array], rng: Random, moves: int, heat: float
    ) -> Scored[Array]:
        draws = stream(rng)
        for count in self._calls(moves, budget):
            while count and not budget.proved:
                solution, cost, made = self.loops.anneal(
                    self.data, *current, draws, count, heat, budget.best_cost
                )
                current, count = budget.record(solution, cost, made), count - made
        return current

    def best_neighbour(
        self,
        solution: Array,
        budget: Budget[Array],
        rng: Random,
        sample: int | None,
        taboo: Taboo,
        below: float = inf,
    ) -> Scored[Array] | None:
        if sample is None:
            return super().best_neighbour(solution, budget, rng, sample, taboo, below)
        keys, traits = np.fromiter(taboo.keys, np.int64), np.fromiter(taboo.attributes, np.int64)
        best, draws, barred = None, stream(rng), Filter(keys, traits, float(taboo.aspiration))
        for count in self._calls(sample, budget):
            found, cost, seen = self.loops.best_sampled(
                self.data, solution, draws, count, float(below), budget.target, barred
            )
            budget.evaluations += seen
            if cost < inf:
                best, below = budget.record(found, cost, 0), cost
        return best

    def _calls(self, evaluations: int, budget: Budget[Array]) -> Iterator[int]:
        """Split `evaluations` into kernel calls, for as long as the budget lasts."""
        while evaluations > 0 and not budget.exhausted:
            count = budget.allow(min(evaluations, self._moves_per_call))
            evaluations -= count
            yield count


@cache
def _compile(model: type[CompiledModel[Any]]) -> None:
    warm_up(model.name, lambda: model.sample().exercise(Random(0)), model.loops.cost)
