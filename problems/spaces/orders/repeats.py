"""The landscape of an order in which elements stand several times, as the jobs of a job shop do."""

from typing import Any

import numpy as np

from problems.compiled import Array, below, kernel
from problems.interface import RunError
from problems.interface.landscape import Forbidden, no_inline
from problems.spaces.changes import carry
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import SWAP, Move
from problems.spaces.orders.drawing import is_proper
from problems.spaces.orders.landscape import Orders


class RepeatedOrders(Orders):
    """An attribute is that one occurrence of an element comes before one of another."""

    repeats: Array

    def __init__(self, space: Any, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        self.repeats = space._repeats

    def is_proper(self, move: Move) -> bool:
        if not is_proper(move, len(self.current), self.ring):
            return False
        return move.kind != SWAP or bool(self.current[move.i] != self.current[move.j])

    def give_up(self, move: Move, tabu: Forbidden) -> None:
        tabu.forbid(self.precedence(min(move.i, move.j), max(move.i, move.j)), self.random())

    def regains(self, move: Move, tabu: Forbidden) -> bool:
        return tabu.forbids(self.precedence(max(move.i, move.j), min(move.i, move.j)))

    @no_inline
    def precedence(self, first: int, second: int) -> int:
        """A number for the occurrence at the place `first` coming before that at `second`."""
        return self.occurrence(first) * len(self.current) ** 2 + self.occurrence(second)

    def occurrence(self, place: int) -> int:
        order, earlier = self.current, 0
        element = order[min(place, len(order) - 1)]
        for other in range(place):
            earlier += order[other] == element
        return int(earlier * len(self.repeats) + element)

    def place_of(self, element: int) -> int:
        return self.random_place(element, len(self.current))

    def random_place(self, element: int, stop: int) -> int:
        """Of the element, before `stop`."""
        found = seen = 0
        for place in range(stop):
            if self.current[place] == element:
                seen += 1
                found = found if below(self.draws, seen) else place
        if seen == 0:
            raise RunError("destroy gives an element more often than it stands in an order")
        return found

    def take_out(self, count: int) -> None:
        for index in range(count):
            place = self.random_place(self.removed[index], len(self.current) - index)
            carry(self.current, place, len(self.current) - 1)

    def require_solution(self) -> None:
        if not has_counts(self.current, self.repeats):
            raise RunError("repair leaves an order in which an element stands too often")


@kernel
def has_counts(order: Array, repeats: Array) -> bool:
    """Of an order that has the right length."""
    seen = np.zeros(len(repeats), np.int64)
    for element in order:
        if not 0 <= element < len(repeats) or seen[element] == repeats[element]:
            return False
        seen[element] += 1
    return True
