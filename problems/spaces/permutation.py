"""Orders of the elements from 0 to `size` - 1."""

from collections.abc import Iterable
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, stream
from problems.compiled.program import own
from problems.interface import InputError
from problems.spaces import drawing
from problems.spaces.changes import carry
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP
from problems.spaces.space import Space


class Permutation(Space):
    """A problem of finding the best order. It needs a constructor and `objective`."""

    moves = SWAP, INSERT, REVERSE
    _MOVES, _BITS = (SWAP, INSERT, REVERSE, SHIFT), False
    _FORM = "the numbers from 0 to {last}, each once"

    def random_solution(self, rng: Random) -> Array:
        drawing.scramble(order := np.arange(self.size, dtype=np.int64), stream(rng))
        return order

    def random_neighbour(self, solution: Any, rng: Random) -> Array:
        shape, order = self._program().shape, self._array(solution).copy()
        kind = rng.choice(shape.kinds)
        if shape.near:
            drawing.next_order_nearby(order, kind, self._near, shape.ring, stream(rng))
        else:
            drawing.next_order(order, kind, shape.ring, stream(rng))
        return order

    def crossover(self, mother: Any, father: Any, rng: Random) -> Array:
        drawing.cross_orders(child := self._array(mother).copy(), self._array(father), stream(rng))
        return child

    def inserted(self, elements: Iterable[int]) -> Array:
        """The order that `best_insertion` builds of all elements, taken in turn."""
        program, order = self._program(), self._array(list(elements)).copy()
        if "best_insertion" not in program.functions:
            raise InputError(f"{program.owner}: `inserted` needs a `best_insertion`")
        program[_insert_all](self.data, program.new_state(self.data, self.size), order)
        return order


def _insert_all(data: Any, state: Any, order: Array) -> None:
    for count in range(1, len(order)):
        place, _ = own.best_insertion(data, state, order[:count], order[count])
        carry(order, count, max(0, min(place, count)))
