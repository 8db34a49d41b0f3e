"""A model whose searches run compiled, around its kernels `cost` and `neighbour`."""

from collections.abc import Collection
from functools import cache
from random import Random
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from problems.compiled import Array, stream, warm_up
from problems.compiled.problem import Compiled
from problems.compiled.structs import form_of
from problems.interface import Budget
from problems.interface.landscape import Landscape
from problems.published.landscape import WholeSolutions
from problems.published.model import I, Model
from problems.published.variant import model_class


class ModelKernels(NamedTuple):
    cost: Any
    """`cost(data, solution)`"""
    neighbour: Any
    """`neighbour(data, solution, draws)` gives a new solution."""


class CompiledModel(Compiled, Model[I, Array]):
    kernels: ClassVar[ModelKernels]
    """The model's compiled functions, such as its cost and its random move."""

    def __init__(self, instance: I, data: Any, dtype: Any, longest: int) -> None:
        """The kernels get `data`. A search makes no solution of more than `longest` elements."""
        super().__init__(instance)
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

    def exercise_in_fork(self) -> None:
        """Call the kernels that a second core compiles meanwhile."""
        self.lower_bound()

    def warm_up(self) -> None:
        _compile(model_class(type(self)))

    def cost(self, solution: Array) -> float:
        cost: float = self.kernels.cost(self.data, solution)
        return cost

    def random_neighbour(self, solution: Array, rng: Random) -> Array:
        neighbour: Array = self.kernels.neighbour(self.data, solution, stream(rng))
        return neighbour

    recheck = Model.recheck

    def _array(self, solution: Array) -> Array:
        return np.ascontiguousarray(solution, self._dtype)

    def _form_of_data(self) -> Any:
        """A value that is equal for instances whose data is of the same types."""
        return form_of(self.data)

    def _compiled_landscape(self, budget: Budget[Array], uses: Collection[str]) -> Landscape | None:
        return None if "rebuild" in uses else WholeSolutions(self)


@cache
def _compile(model: type[CompiledModel[Any]]) -> None:
    def exercise() -> None:
        model.sample().exercise(Random(0))

    warm_up(model.name, exercise, model.kernels.cost, lambda: model.sample().exercise_in_fork())
