"""The space in which each place holds a whole number, such as a colour, a machine or a bin."""

from collections.abc import Mapping
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, stream, uniform
from problems.interface import InputError, RunError
from problems.interface.landscape import PAST_THE_END, Forbidden
from problems.spaces.arrays import counts
from problems.spaces.bits import UNEQUAL_TRIES, cross_bits
from problems.spaces.changes import apply
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import CHANGE, SWAP, Move
from problems.spaces.landscape import InPlace
from problems.spaces.space import Space

MANY = 64
"""More values than this are taken for amounts, so that half of the changes are small steps."""
TENURE_GROWTH = 0.06
"""The share of the tenure that each place with candidates adds."""
MOST_VALUES = 2**31 - 1


class Integers(Space):
    """A problem of giving each place the best value. It needs a constructor and `objective`."""

    moves = CHANGE, SWAP
    _KINDS, _UNUSED = (CHANGE, SWAP), ("best_insertion",)
    _FORM = "{size} whole numbers, each from 0 and below the `values` of its place"

    def __init__(self, size: int, data: Any = (), values: Any = None) -> None:
        """Each place holds 0 to `values` - 1. `values` may be an array, with a number a place."""
        super().__init__(size, data)
        self._values = counts(values, self.size, "values", type(self).__name__)
        if self._values.max() > MOST_VALUES:
            raise InputError(f"{type(self).__name__}: values should be {MOST_VALUES:,} at most")

    def random_solution(self, rng: Random) -> Array:
        drawn = np.frombuffer(rng.randbytes(8 * self.size), np.int64)
        solution: Array = drawn % self._values
        return solution

    def random_neighbour(self, solution: Any, rng: Random) -> Array:
        kind = rng.choice(self._move_kinds())
        next_integers(child := self._array(solution).copy(), self._values, kind, stream(rng))
        return child

    def crossover(self, mother: Any, father: Any, rng: Random) -> Array:
        cross_bits(child := self._array(mother).copy(), self._array(father), stream(rng))
        return child

    def _lies_in_space(self, values: Array) -> bool:
        return are_below(values, self._values)

    def _some_solution(self) -> Array:
        return np.arange(self.size, dtype=np.int64) % self._values

    def _plain_solutions(self) -> list[Array]:
        return [np.zeros(self.size, np.int64), self._values - 1, self._some_solution()]

    def _taken_out(self, solution: Array, removed: Array) -> Array:
        return solution

    def _new_landscape(self, kernels: Kernels) -> InPlace:
        return Assignments(self, kernels)

    def _listed_move_count(self) -> int:
        each = {CHANGE: int(self._values.sum()), SWAP: self.size * (self.size - 1) // 2}
        return sum(each[kind] for kind in self._move_kinds())

    def _tabu_defaults(self) -> Mapping[str, float]:
        """Under a violation, a weight that swings widely does most of the tabu list's work."""
        usual = {"tenure": 10, "patience": 2_000 * self.size, "kick": max(3, self.size // 10)}
        swinging = {"tenure": 4, "penalty_rise": 1.05, "penalty_fall": 1.3}
        return usual | swinging if self._offers("violation") else usual


class Assignments(InPlace):
    """An attribute is a value in its place. Places that are taken out get new values."""

    values: Array

    def __init__(self, space: Integers, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        self.values = space._values

    def random_move(self, kind: int) -> Move:
        kind = self.drawn_kind(kind)
        if kind != CHANGE and kind != SWAP:
            raise RunError("walk.random_move: the kinds of move on integers are CHANGE and SWAP")
        return integer_move(kind, self.current, self.values, self.draws)

    def is_possible(self, move: Move) -> bool:
        kind, i, j, _ = move
        size = np.uint64(len(self.current))
        if kind == CHANGE:  # Without its sign, a negative number is a very large one.
            return bool(np.uint64(i) < size and np.uint64(j) < np.uint64(self.values[np.uint64(i)]))
        if kind != SWAP or np.uint64(i) >= size or np.uint64(j) >= size:
            return False
        return bool(self.current[i] < self.values[j] and self.current[j] < self.values[i])

    def is_proper(self, move: Move) -> bool:
        kind, i, j, _ = move
        if not self.is_possible(move):
            return False
        if kind == CHANGE:
            return bool(self.current[np.uint64(i)] != j)
        return i < j and bool(self.current[i] != self.current[j])

    def listed_count(self, kind: int, row: int) -> int:
        if row >= len(self.current):
            return PAST_THE_END
        return int(self.values[row]) if kind == CHANGE else len(self.current) - 1 - row

    def listed_move(self, kind: int, row: int, column: int) -> Move:
        return Move(kind, row, column if kind == CHANGE else row + 1 + column, 0)

    def give_up(self, move: Move, tabu: Forbidden) -> None:
        """The more places have candidates, the longer the tenure (Galinier and Hao 1999)."""
        longer = 0.0
        if self.has_candidates:
            places = self.candidate_count() / max(1, self.values[move.i] - 1)
            longer = TENURE_GROWTH * min(places, len(self.current)) - 0.5
        tabu.forbid(self.attribute(move.i, self.current[move.i]), self.random() + longer)
        if move.kind != CHANGE:
            tabu.forbid(self.attribute(move.j, self.current[move.j]), self.random() + longer)

    def regains(self, move: Move, tabu: Forbidden) -> bool:
        kind, i, j, _ = move
        if kind == CHANGE:
            return tabu.forbids(self.attribute(i, j))
        there = tabu.forbids(self.attribute(j, self.current[i]))
        return there or tabu.forbids(self.attribute(i, self.current[j]))

    def attribute(self, place: int, value: int) -> int:
        return value * len(self.current) + place

    def shuffle(self) -> None:
        for place in range(len(self.current)):
            self.current[place] = below(self.draws, self.values[place])

    def choose_removed(self, operator: int, count: int) -> int:
        """Any places, or some of those that hold one of two values."""
        size, choices = len(self.current), 0
        pair = self.current[below(self.draws, size)], self.current[below(self.draws, size)]
        for place in range(size):
            if operator == 0 or self.current[place] in pair:
                self.removed[choices], choices = place, choices + 1
        return self.pick_removed(count, choices, False)

    def take_out(self, count: int) -> None:
        """No value stands for none, so the places keep theirs until the repair."""

    def put_back(self, operator: int, count: int) -> int:
        """Each gets a random value, and then by the first operator its best one."""
        for place in self.removed[:count]:
            self.current[place] = below(self.draws, self.values[place])
        self.removed_count = count if operator == 0 else -1
        return 0

    def repair_count(self, row: int) -> int:
        if row >= self.removed_count:
            return PAST_THE_END
        return min(int(self.values[self.removed[row]]) - 1, MANY)

    def repair_move(self, row: int, column: int) -> Move:
        place = self.removed[row]
        if self.values[place] > MANY:
            return change_at(place, self.current, self.values, self.draws)
        return Move(CHANGE, place, column + (column >= self.current[place]), 0)

    def require_solution(self) -> None:
        if not are_below(self.current, self.values):
            raise RunError("repair leaves a number that has no place in a solution")


@kernel
def are_below(solution: Array, values: Array) -> bool:
    for place in range(len(solution)):  # noqa: SIM110
        if not 0 <= solution[place] < values[place]:
            return False
    return True


@inner_kernel
def change_at(place: int, solution: Array, values: Array, draws: Array) -> Move:
    """Small steps have sizes of every order of magnitude."""
    count, value = values[place], solution[place]
    step = 1 + below(draws, count - 1)
    if count > MANY and uniform(draws) < 0.5:
        step = int(count ** uniform(draws))
        step = step if uniform(draws) < 0.5 else count - step
    return Move(CHANGE, place, value + step - count * (value + step >= count), 0)


@inner_kernel
def integer_move(kind: int, solution: Array, values: Array, draws: Array) -> Move:
    """If none is found in some tries, it is the move that changes nothing."""
    size = len(solution)
    for _ in range(UNEQUAL_TRIES):
        one = below(draws, size)
        if kind == CHANGE:
            if values[one] > 1:
                return change_at(one, solution, values, draws)
        else:
            other = below(draws, size)
            first, second = solution[one], solution[other]
            if first != second and first < values[other] and second < values[one]:
                return Move(SWAP, min(one, other), max(one, other), 0)
    return Move(SWAP, 0, 0, 0)


@kernel
def next_integers(solution: Array, values: Array, kind: int, draws: Array) -> None:
    apply(solution, integer_move(kind, solution, values, draws))
