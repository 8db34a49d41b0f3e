"""The elements from 0 to `size` - 1, split into ordered lists."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from math import inf
from random import Random
from reprlib import repr as brief
from typing import Any, Literal

import numpy as np

from problems.compiled import Array, stream
from problems.compiled.functions import Manner, as_kernel
from problems.interface import InputError
from problems.spaces.arrays import is_whole, whole_numbers
from problems.spaces.kernels import ARGUMENTS, COSTING, Form, Kernels
from problems.spaces.kinds import INSERT, REVERSE, SHIFT, SWAP, TAILS
from problems.spaces.landscape import InPlace
from problems.spaces.sequences.exchanges import is_split, next_lists
from problems.spaces.sequences.landscape import Lists
from problems.spaces.space import Space

Solution = list[list[int]]
_ARGUMENTS = ARGUMENTS | dict.fromkeys(COSTING, "data, items, index")


class Sequences(Space):
    """A problem of splitting elements into ordered lists, such as routes or machines' queues.

    It needs a constructor and `objective`, which costs one list. A solution is a list of lists.
    """

    moves = SWAP, INSERT, REVERSE, SHIFT, TAILS
    total: Literal["sum", "max"] = "sum"
    """Whether the lists' objectives are summed, or the largest counts."""
    _KINDS = SWAP, INSERT, REVERSE, SHIFT, TAILS
    _UNUSED = "state", "delta", "update", "best_insertion", "own_move"

    def __init__(
        self,
        size: int,
        data: Any = (),
        count: int | None = None,
        near: Any = None,
        total: Literal["sum", "max"] | None = None,
    ) -> None:
        """There are `count` lists, any of which may be empty."""
        super().__init__(size, data, near)
        if not (is_whole(count) and count and count > 0):
            fault = f"count should be a whole number from 1, not {count!r}"
            raise InputError(f"{type(self).__name__}: {fault}")
        self._count, self.total = int(count), total or self.total
        self._FORM = f"{count:,} lists that hold the numbers from 0 to {{last}}, each once"

    @staticmethod
    @abstractmethod
    def objective(data: Any, items: Array, index: int) -> float:  # type: ignore[override]
        """Of the list with this index. It is compiled by numba. Infinity means infeasible."""

    def random_solution(self, rng: Random) -> Any:
        lists: Solution = [[] for _ in range(self._count)]
        for element in rng.sample(range(self.size), self.size):
            rng.choice(lists).append(element)
        return lists

    def random_neighbour(self, solution: Any, rng: Random) -> Any:
        flat, kind = self._array(solution), rng.choice(self._move_kinds())
        next_lists(child := flat.copy(), flat, kind, self._near, stream(rng))
        return self._solution(child)

    def crossover(self, mother: Any, father: Any, rng: Random) -> Any:
        """Some lists are the mother's, and the others are the father's without those elements.

        An element that is then left out goes to the end of its list in the mother.
        """
        mother, father = (self._solution(self._array(each)) for each in (mother, father))
        inherits = [rng.random() < 0.5 for _ in mother]
        placed = {
            each for items, kept in zip(mother, inherits, strict=True) if kept for each in items
        }
        child = [
            hers if kept else [each for each in his if each not in placed]
            for hers, his, kept in zip(mother, father, inherits, strict=True)
        ]
        placed.update(*child)
        return [
            items + [each for each in hers if each not in placed]
            for items, hers in zip(child, mother, strict=True)
        ]

    def to_data(self, solution: Any) -> Solution:
        return self._solution(self._array(solution))

    def from_data(self, data: Any) -> Solution:
        return self._solution(self._array(data))

    def attributes(self, solution: Any) -> set[Any]:
        """Each element with its list and with what follows it."""
        lists = enumerate(self._solution(self._array(solution)))
        return {
            (n, *pair) for n, each in lists for pair in zip(each, [*each[1:], -1], strict=False)
        }

    @property
    def _length(self) -> int:
        return self.size + self._count

    def _array(self, solution: Any) -> Array:
        """Lists that are missing at the end are empty."""
        flat = solution
        if not (isinstance(solution, np.ndarray) and solution.ndim == 1):
            try:
                lists = [*solution, *[()] * (self._count - len(solution))]
                flat = [each for n, items in enumerate(lists) for each in (*items, -1 - n)]
            except TypeError:
                flat = ()
        if (flat := whole_numbers(flat)).shape != (self._length,) or not self._lies_in_space(flat):
            form = self._FORM.format(last=self.size - 1)
            raise InputError(f"solution: should be {form}, not {brief(solution)}")
        return flat

    def _solution(self, array: Array) -> Solution:
        flat, ends = array.tolist(), np.flatnonzero(array < 0).tolist()
        return [flat[before + 1 : end] for before, end in zip([-1, *ends], ends, strict=False)]

    def _lies_in_space(self, values: Array) -> bool:
        return is_split(values, self.size)

    def _some_solution(self) -> Array:
        return self._array([range(n, self.size, self._count) for n in range(self._count)])

    def _plain_solutions(self) -> Iterator[Solution]:
        """Each element goes to the first place, in any list, at which the cost stays finite."""
        lists: Solution = [[] for _ in range(self._count)]
        kernel = self._compiled_kernels().functions["objective"][0]
        objective = as_kernel(kernel, Manner(), for_python=True)
        for element in range(self.size):
            longer = (
                (index, [*items[:place], element, *items[place:]])
                for index, items in enumerate(lists)
                for place in range(len(items), -1, -1)
            )
            costed = ((n, e, objective(self.data, np.array(e), n)) for n, e in longer)
            fits = ((n, e) for n, e, cost in costed if not np.isinf(cost).any())
            index, items = next(fits, (-1, [*lists[-1], element]))
            lists[index] = items
        yield lists

    def _from_parts(self, kernel: Any, solution: Any, *draw: int, summed: bool = False) -> Any:
        lists = enumerate(self._solution(self._array(solution)))
        parts = np.array([kernel(self.data, np.array(e, np.int64), n, *draw) for n, e in lists])
        whole = (parts.sum(axis=0) if summed or self.total == "sum" else parts.max(axis=0)).tolist()
        return tuple(whole) if parts.ndim > 1 else whole

    def _taken_out(self, solution: Array, removed: Array) -> Array:
        return np.concatenate([solution[~np.isin(solution, removed)], removed])

    def _new_landscape(self, kernels: Kernels) -> InPlace:
        return Lists(self, kernels)

    def _form(self) -> Form:
        if self.total not in ("sum", "max"):
            fault = f'should be "sum" or "max", not {self.total!r}'
            raise InputError(f"{type(self).__name__}.total: {fault}")
        wholes = {"objective": _summed if self.total == "sum" else _largest, "violation": _summed}
        return Form(self._unused_kernels(), _ARGUMENTS, wholes)

    def _suited(self, method: str) -> Mapping[str, Any]:
        """Rounds of `lns` are short, and many lists can be violated, so the weight moves slowly."""
        own: dict[str, dict[str, float]] = {
            "annealing": {"heat": 0.12, "cooling": 0.05, "penalty_fall": 1.005},
            "lns": {
                "remove": 8,
                "patience": 0,
                "heat": 0.1,
                "penalty_rise": 1.005,
                "penalty_fall": 1.002,
            },
            "ils": {"kick": 3, "patience": 10 * self.size},
        }
        return own.get(method) or super()._suited(method)

    def _tabu_defaults(self) -> Mapping[str, int]:
        return {"tenure": 10, "patience": 10 * self.size, "kick": max(3, self.size // 10)}


def _over_lists(of_list: Any, largest_counts: bool) -> Callable[[Any, Array], float]:
    def of_all(data: Any, flat: Array) -> float:
        total, start = -inf if largest_counts else 0.0, 0
        for place in range(len(flat)):
            if flat[place] < 0:
                value = float(of_list(data, flat[start:place], int(-1 - flat[place])))
                if not abs(value) < inf:
                    return value
                total, start = max(total, value) if largest_counts else total + value, place + 1
        return total

    return of_all


def _summed(of_list: Any) -> Callable[[Any, Array], float]:
    return _over_lists(of_list, False)


def _largest(of_list: Any) -> Callable[[Any, Array], float]:
    return _over_lists(of_list, True)
