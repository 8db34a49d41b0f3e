"""The landscape of a model whose moves give whole neighbours."""

from math import inf
from typing import Any

from problems.compiled import Array
from problems.compiled.addresses import Address
from problems.compiled.arrays import attribute_at, copy
from problems.compiled.landscape import CURRENT, ArrayLandscape
from problems.interface import RunError
from problems.interface.landscape import ANY_KIND, Forbidden, Judged, in_python

_addresses: dict[Any, dict[str, Address]] = {}


class WholeSolutions(ArrayLandscape):
    """An attribute of a solution is an element in its place."""

    allocates = True
    data: Any
    cost: Address
    neighbour: Address

    def __init__(self, model: Any) -> None:
        super().__init__(model, model._longest, model._dtype)
        self.data, self.patience = model.data, 100
        self.variant = model.kernels.cost, model._form_of_data()
        if (key := (type(self), self.variant)) not in _addresses:
            _addresses[key] = self.addresses(model.kernels)
        vars(self).update(_addresses[key])

    @in_python
    def addresses(self, kernels: Any) -> dict[str, Address]:
        cost = Address(kernels.cost, self.data, self.rows[0])
        return {
            "cost": cost,
            "neighbour": Address(kernels.neighbour, self.data, self.rows[0], self.draws),
        }

    def evaluate(self) -> Judged:
        return self.cost(self.data, self.solution()), 0.0

    def no_move(self) -> Any:
        return self.solution()

    def random_move(self, kind: int) -> Any:
        if kind != ANY_KIND:
            raise RunError("walk.random_move: this problem's moves have no kinds")
        return self.neighbour(self.data, self.solution(), self.draws)

    def evaluate_move(self, move: Any, objective: float, most: float) -> Judged:
        return self.cost(self.data, move) if len(move) <= self.rows.shape[1] else inf, 0.0

    def make(self, move: Any, change: float) -> None:
        self.length = min(len(move), self.rows.shape[1])
        copy(self.rows[CURRENT], move, self.length)

    def after(self, move: Any) -> Array:
        neighbour: Array = move
        return neighbour

    def give_up(self, move: Any, tabu: Forbidden) -> None:
        current, neighbour, draw = self.solution(), self.after(move), self.random()
        for place in range(len(current)):
            if _differ(current, neighbour, place):
                tabu.forbid(attribute_at(current, place), draw)

    def regains(self, move: Any, tabu: Forbidden) -> bool:
        current, neighbour = self.solution(), self.after(move)
        for place in range(len(neighbour)):
            if tabu.forbids(attribute_at(neighbour, place)) and _differ(neighbour, current, place):
                return True
        return False


def _differ(one: Array, other: Array, place: int) -> bool:
    return place >= len(other) or attribute_at(one, place) != attribute_at(other, place)
