"""Orders of the elements from 0 to `size` - 1."""

from collections.abc import Iterable, Mapping
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, stream
from problems.compiled.functions import Manner, as_kernel
from problems.interface import InputError
from problems.spaces.changes import carry
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP
from problems.spaces.landscape import InPlace
from problems.spaces.orders import drawing
from problems.spaces.orders.landscape import Orders
from problems.spaces.orders.near import NearOrders
from problems.spaces.space import Space


class Permutation(Space):
    """A problem of finding the best order. It needs a constructor and `objective`."""

    moves = SWAP, INSERT, REVERSE
    _KINDS = SWAP, INSERT, REVERSE, SHIFT
    _FORM = "the numbers from 0 to {last}, each once"

    def random_solution(self, rng: Random) -> Array:
        drawing.scramble(order := np.arange(self.size, dtype=np.int64), stream(rng))
        return order

    def random_neighbour(self, solution: Any, rng: Random) -> Array:
        order, kind, ring = (
            self._array(solution).copy(),
            rng.choice(self._move_kinds()),
            self._is_ring(),
        )
        if self._has_near():
            drawing.next_order_nearby(order, kind, self._near, ring, stream(rng))
        else:
            drawing.next_order(order, kind, ring, stream(rng))
        return order

    def crossover(self, mother: Any, father: Any, rng: Random) -> Array:
        drawing.cross_orders(child := self._array(mother).copy(), self._array(father), stream(rng))
        return child

    def inserted(self, elements: Iterable[int]) -> Array:
        """The order that `best_insertion` builds of all elements, taken in turn."""
        kernels, order = self._compiled_kernels(), self._array(list(elements)).copy()
        if not kernels.count("best_insertion"):
            raise InputError(f"{kernels.owner}: `inserted` needs a `best_insertion`")
        best_insertion = kernels.best_insertion

        def insert_all(data: Any, state: Any, order: Array) -> None:
            for count in range(1, len(order)):
                place, _ = best_insertion(data, state, order[:count], order[count])
                carry(order, count, max(0, min(place, count)))

        state = kernels.new_state(self.data, self._some_solution())
        as_kernel(insert_all, Manner(allocates=False), for_python=True)(self.data, state, order)
        return order

    def _lies_in_space(self, values: Array) -> bool:
        return drawing.is_order(values)

    def _some_solution(self) -> Array:
        return np.arange(self.size, dtype=np.int64)

    def _taken_out(self, solution: Array, removed: Array) -> Array:
        return np.concatenate([solution[~np.isin(solution, removed)], removed])

    def _new_landscape(self, kernels: Kernels) -> InPlace:
        return (NearOrders if self._has_near() else Orders)(self, kernels)

    def _tabu_defaults(self) -> Mapping[str, int]:
        return {
            "tenure": max(3, self.size // 6),
            "patience": 2 * self.size,
            "kick": max(3, self.size),
        }

    def _is_ring(self) -> bool:
        return bool(self.ring) and self._takes_deltas()
