"""Orders of the elements from 0 to `size` - 1."""

from collections import Counter
from collections.abc import Iterable, Mapping
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, stream
from problems.compiled.functions import Manner, as_kernel
from problems.interface import InputError
from problems.spaces.arrays import counts
from problems.spaces.changes import carry
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP
from problems.spaces.landscape import InPlace
from problems.spaces.orders import drawing
from problems.spaces.orders.landscape import Orders
from problems.spaces.orders.near import NearOrders
from problems.spaces.orders.repeats import RepeatedOrders, has_counts
from problems.spaces.space import Space


class Permutation(Space):
    """A problem of finding the best order. It needs a constructor and `objective`."""

    moves = SWAP, INSERT, REVERSE
    _KINDS = SWAP, INSERT, REVERSE, SHIFT
    _FORM = "the numbers from 0 to {last}, each once"
    _repeats: Array | None = None

    def __init__(self, size: int, data: Any = (), near: Any = None, repeats: Any = 1) -> None:
        """Each element stands `repeats` times, which may be an array with a number an element."""
        super().__init__(size, data, near)
        if type(repeats) is int and repeats == 1:
            return
        if (each := counts(repeats, self.size, "repeats", type(self).__name__)).max() > 1:
            if near is not None:
                raise InputError(f"{type(self).__name__}: give `near` or `repeats`, not both")
            self._repeats, self._places = each, int(each.sum())
            self._FORM = "the numbers from 0 to {last}, each as often as `repeats` says"

    def random_solution(self, rng: Random) -> Array:
        drawing.scramble(order := self._some_solution(), stream(rng))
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
        child, other = self._array(mother).copy(), self._array(father)
        if self._repeats is None:
            drawing.cross_orders(child, other, stream(rng))
        else:  # Half of the elements keep their places, and the others take the father's order.
            moving = np.frombuffer(rng.randbytes(self.size), np.uint8) < 128
            child[moving[child]] = other[moving[other]]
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

    @property
    def _length(self) -> int:
        return self.size if self._repeats is None else self._places

    def _lies_in_space(self, values: Array) -> bool:
        if self._repeats is None:
            return drawing.is_order(values)
        return has_counts(values, self._repeats)

    def _some_solution(self) -> Array:
        order = np.arange(self.size, dtype=np.int64)
        return order if self._repeats is None else order.repeat(self._repeats)

    def _parts(self) -> Counter[int]:
        return Counter(self._some_solution().tolist())

    def _taken_out(self, solution: Array, removed: Array) -> Array:
        rest = solution.tolist()
        for element in removed:
            rest.remove(element)
        return np.array([*rest, *removed], np.int64)

    def _new_landscape(self, kernels: Kernels) -> InPlace:
        if self._repeats is not None:
            return RepeatedOrders(self, kernels)
        return (NearOrders if self._has_near() else Orders)(self, kernels)

    def _tabu_defaults(self) -> Mapping[str, int]:
        size = self._length
        if self._offers("candidates"):
            return {"tenure": 10, "patience": 50 * size, "kick": max(3, size // 10)}
        return {"tenure": max(3, size // 6), "patience": 2 * size, "kick": max(3, size)}

    def _is_ring(self) -> bool:
        return bool(self.ring) and self._takes_deltas()
