"""The landscape of lists. It keeps the cost of each, and recounts those that a move changes."""

from collections.abc import Callable
from math import inf
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, below, structs
from problems.compiled.arrays import copy
from problems.interface import RunError, Scored
from problems.interface.landscape import (
    KEPT,
    PAST_THE_END,
    Fixed,
    Forbidden,
    Judged,
    in_python,
    no_inline,
)
from problems.spaces.changes import carry, shuffle
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import SHIFT, SWAP, TAILS, Move
from problems.spaces.landscape import InPlace
from problems.spaces.sequences.exchanges import (
    Layout,
    exchange_of,
    exchanged,
    is_empty,
    is_split,
    list_move,
    locate,
    make_move,
    place_of,
    put,
)

LONGEST_STRING = 10
"""The most elements in a row that are taken out of one list."""
BLINK = 0.01
"""The chance that a repair overlooks a place."""
TIE_BREAK = 1e-6
"""Where the largest list counts, the weight in a repair of what another list grows by."""
OUT = -1
"""The list of an element that is taken out. It waits after the last mark."""


class Lists(InPlace):
    """An attribute is an element in a list.

    Its destroy and repair follow the string removals of Christiaens and Vanden Berghe (2020).
    """

    layout: Layout
    near: Array
    list_objective: Callable[[Any, Array, int], float]
    list_violation: Callable[[Any, Array, int], float]
    largest_counts: Fixed[bool]
    objectives: Array
    violations: Array
    """Of each list, in the problem's own sense."""
    total: float
    total_violation: float
    wholes: Array
    floats: Array
    """The layout and the lists' costs: a row for the current solution, and one for the kept."""
    is_counted: bool
    """Those of the current solution are up to date."""

    def __init__(self, space: Any, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        size, count = space.size, self.length - space.size
        self.wholes, self.floats = (
            np.zeros((2, 2 * size + count + 1), np.int64),
            np.zeros((2, 2 * count)),
        )
        self.layout = Layout(self.current, *np.split(self.wholes[0], [count + 1, count + 1 + size]))
        self.objectives, self.violations = np.split(self.floats[0], 2)
        self.list_objective, self.list_violation = kernels.objective, kernels.violation
        self.near, self.largest_counts, self.recounts = space._near, space.total == "max", True
        self.repair_operators = kernels.count("repair") or 1

    @in_python
    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        judged = super().go_to(start, rng)
        structs.call(Lists.refresh, self)
        self.wholes[1], self.floats[1] = self.wholes[0], self.floats[0]
        return judged

    @in_python
    def moved(self, solution: Array, move: Move) -> Array | None:
        return child if make_move(child := solution.copy(), solution, move) else None

    # The lists' costs.

    def objective_of(self, items: Array, index: int) -> float:
        """If the objective is maximised, either infinity means infeasible."""
        objective = float(self.list_objective(self.data, items, index))
        return inf if self.sign < 0 and objective == -inf else objective

    def violation_of(self, items: Array, index: int) -> float:
        return float(self.list_violation(self.data, items, index))

    def items_of(self, index: int) -> Array:
        starts = self.layout.starts
        return self.current[starts[index] : starts[index + 1] - 1]

    @no_inline
    def count_list(self, index: int) -> None:
        locate(self.layout, index)
        self.objectives[index] = self.objective_of(self.items_of(index), index)
        self.violations[index] = self.violation_of(self.items_of(index), index)

    @no_inline
    def all_but(self, one: int, other: int) -> Judged:
        """The objective and the violation of the other lists."""
        total, violation = -inf if self.largest_counts else 0.0, 0.0
        for index in range(len(self.objectives)):
            if index != one and index != other:
                total = self.together(total, self.objectives[index])
                violation += self.violations[index]
        return total, violation

    def together(self, one: float, other: float) -> float:
        return max(other, one) if self.largest_counts else one + other

    def sum_up(self) -> None:
        self.total, self.total_violation = self.all_but(OUT, OUT)
        self.is_listed, self.is_counted = False, True

    @no_inline
    def refresh(self) -> None:
        for index in range(len(self.objectives)):
            self.count_list(index)
        self.sum_up()

    def evaluate(self) -> Judged:
        if not self.is_counted:
            self.refresh()
        return self.as_cost(self.total), self.total_violation

    def save(self, slot: int) -> None:
        self.store(self.current, slot)
        copy(self.wholes[1], self.wholes[0], self.wholes.shape[1])
        copy(self.floats[1], self.floats[0], self.floats.shape[1])

    def load(self, slot: int) -> None:
        copy(self.current, self.rows[slot], len(self.current))
        if slot == KEPT:
            copy(self.wholes[0], self.wholes[1], self.wholes.shape[1])
            copy(self.floats[0], self.floats[1], self.floats.shape[1])
            self.sum_up()
        else:
            self.refresh()

    # Moves.

    def random_move(self, kind: int) -> Move:
        kind = self.drawn_kind(kind)
        if not (SWAP <= kind <= SHIFT or kind == TAILS):
            raise RunError("walk.random_move: lists have no move of that kind")
        return list_move(self.layout, kind, self.near, self.draws)

    def is_proper(self, move: Move) -> bool:
        return not is_empty(exchange_of(self.layout, move))

    def exact_up_to(self, most: float, record: float) -> float:
        return max(most, record)

    @no_inline
    def evaluate_move(self, move: Move, objective: float, most: float) -> Judged:
        exchange, flat, starts = exchange_of(self.layout, move), self.current, self.layout.starts
        a, b, c, d, turned, one, other = exchange
        into, start, stop = self.scratch, starts[one], starts[one + 1] - 1
        if one == other:
            exchanged(into, flat, start, stop, exchange)
            middle = end = stop - start
        else:
            middle = put(into, put(into, 0, flat, start, a, False), flat, c, d, turned)
            middle = put(into, middle, flat, b, stop, False)
            end = put(into, put(into, middle, flat, starts[other], c, False), flat, a, b, turned)
            end = put(into, end, flat, d, starts[other + 1] - 1, False)
        old, new = self.objectives[one], self.objective_of(into[:middle], one)
        if one != other:
            old = self.together(old, self.objectives[other])
            new = self.together(new, self.objective_of(into[middle:end], other))
        if self.total == inf or (self.largest_counts and old == self.total):
            total = self.together(self.all_but(one, other)[0], new)
        else:
            total = max(new, self.total) if self.largest_counts else self.total + (new - old)
        if not self.constrained or self.as_cost(total) > most:
            return self.as_cost(total), 0.0
        violation = self.total_violation
        if self.violations[one] or self.violations[other]:
            violation = self.all_but(one, other)[1]
        violation += self.violation_of(into[:middle], one)
        if one != other:
            violation += self.violation_of(into[middle:end], other)
        return self.as_cost(total), violation

    @no_inline
    def make(self, move: Move, change: float) -> None:
        exchange = exchange_of(self.layout, move)
        a, b, c, d, _, one, other = exchange
        exchanged(self.scratch, self.current, a, d, exchange)
        copy(self.current[a:], self.scratch, d - a)
        for index in range(one + 1, other + 1):
            self.layout.starts[index] += (d - c) - (b - a)
        self.count_list(one)
        if other != one:
            self.count_list(other)
        self.largest = max(self.largest, abs(self.total) if self.total < inf else 0.0)
        self.sum_up()

    @no_inline
    def after(self, move: Move) -> Array:
        exchanged(self.scratch, self.current, 0, len(self.current), exchange_of(self.layout, move))
        return self.scratch

    def listed_count(self, kind: int, row: int) -> int:
        return len(self.current) if row < len(self.current) else PAST_THE_END

    def listed_move(self, kind: int, row: int, column: int) -> Move:
        """Of the shifts, those are listed that carry two elements."""
        if kind != SHIFT:
            return Move(kind, row, column, 0)
        return (
            Move(kind, row, row + 2, column) if column > row else Move(kind, column, row, row + 2)
        )

    def give_up(self, move: Move, tabu: Forbidden) -> None:
        a, b, c, d, _, one, other = exchange_of(self.layout, move)
        if a < b:
            tabu.forbid(self.attribute(a, one), self.random())
        if c < d:
            tabu.forbid(self.attribute(c, other), self.random())

    def regains(self, move: Move, tabu: Forbidden) -> bool:
        a, b, c, d, _, one, other = exchange_of(self.layout, move)
        there = a < b and tabu.forbids(self.attribute(a, other))
        return there or (c < d and tabu.forbids(self.attribute(c, one)))

    def attribute(self, place: int, index: int) -> int:
        return int(self.current[place] * len(self.objectives) + index)

    def scatter(self) -> None:
        InPlace.scatter(self)
        self.is_counted = False

    def shuffle(self) -> None:
        shuffle(self.current[:-1], self.draws)
        mark = -1
        for place in range(len(self.current)):
            if self.current[place] < 0:
                self.current[place], mark = mark, mark - 1

    # Destroy and repair.

    def choose_removed(self, operator: int, count: int) -> int:
        """Strings from the lists around an element, or any elements."""
        layout, size = self.layout, len(self.layout.lists)
        count = min(1 + below(self.draws, 2 * count - 1), size) if count else 0
        if operator == 1:
            for element in range(size):
                self.removed[element] = element
            return self.pick_removed(count, size, False)
        seed, taken = below(self.draws, size), 0
        for turn in range(1 + (self.near.shape[1] or 2 * count)):
            element = seed
            if turn:
                element = self.near[seed, turn - 1] if self.near.size else below(self.draws, size)
            index, is_new = layout.lists[element], taken < count
            for earlier in self.removed[:taken]:
                is_new = is_new and layout.lists[earlier] != index
            if is_new:
                items, offset = self.items_of(index), layout.offsets[element]
                length = 1 + below(self.draws, min(len(items), LONGEST_STRING))
                first = min(max(0, offset - below(self.draws, length)), len(items) - length)
                taken = put(self.removed, taken, items, first, first + length, False)
        shuffle(self.removed[:taken], self.draws)
        return taken

    def take_out(self, count: int) -> None:
        for element in self.removed[:count]:
            if element >= len(self.layout.lists) or self.layout.lists[element] == OUT:
                raise RunError("destroy gives an element that is none, or one twice")
            index = self.layout.lists[element]
            carry(self.current, place_of(self.layout, element), len(self.current) - 1)
            self.layout.lists[element] = OUT
            self.resize(index, -1)
        self.is_counted = False

    def resize(self, index: int, growth: int) -> None:
        later = self.layout.starts[index + 1 :]
        for each in range(len(later)):
            later[each] += growth
        self.count_list(index)

    def put_back(self, operator: int, count: int) -> int:
        """Each goes to its best place: of all, or beside a near element, or in a random list."""
        evaluations, lists, self.removed_count = 0, len(self.objectives), -1
        for element in self.removed[:count]:
            self.total = self.all_but(OUT, OUT)[0] if self.largest_counts else 0.0
            best, index, offset, first = inf, below(self.draws, lists), 0, below(self.draws, lists)
            for turn in range(self.near.shape[1] + 1 if self.near.size else lists):
                target, start, stop = self.places_to_try(element, turn, first)
                for place in range(start, stop):
                    if self.random() >= BLINK:
                        rise, evaluations = self.rise(element, target, place, best), evaluations + 1
                        if rise < best:
                            best, index, offset = rise, target, place
            carry(self.current, self.layout.starts[lists], self.layout.starts[index] + offset)
            self.resize(index, 1)
        self.sum_up()
        return evaluations

    def places_to_try(self, element: int, turn: int, first: int) -> tuple[int, int, int]:
        """A list, and a range of places in it. With `near`, the last turn is an empty list's."""
        layout, lists = self.layout, len(self.objectives)
        if turn < self.near.shape[1]:
            partner = self.near[element, turn]
            offset = layout.offsets[partner]
            return layout.lists[partner], offset, offset + 2 * (layout.lists[partner] != OUT)
        if not self.near.size:
            index = (first + turn) % lists
            return index, 0, len(self.items_of(index)) + 1
        for step in range(lists):
            index = (first + step) % lists
            if layout.starts[index + 1] - layout.starts[index] == 1:
                break
        return index, 0, 1

    def rise(self, element: int, index: int, place: int, best: float) -> float:
        """In cost, with the element at this place of a list. Above `best` it need not be exact."""
        items, into = self.items_of(index), self.scratch
        into[put(into, 0, items, 0, place, False)] = element
        longer = into[: put(into, place + 1, items, place, len(items), False)]
        objective = self.objective_of(longer, index)
        if objective == inf:
            return inf
        rise = objective - self.objectives[index]
        if self.largest_counts and rise > -inf:
            rise = max(0.0, objective - self.total) + TIE_BREAK * rise
        rise *= self.sign if rise > -inf else 1.0
        if self.constrained:
            rise -= self.weight * self.violations[index]
            if rise < best:
                rise += self.weight * self.violation_of(longer, index)
        return float(rise)

    def require_solution(self) -> None:
        if not is_split(self.current, len(self.layout.lists)):
            raise RunError("repair leaves something other than each element and each mark once")
