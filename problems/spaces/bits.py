"""The space of strings of zeros and ones."""

from collections.abc import Mapping
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, stream, uniform
from problems.compiled.arrays import copy
from problems.interface import RunError
from problems.interface.landscape import PAST_THE_END, Forbidden
from problems.spaces.changes import apply, shuffle
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import FLIP, SWAP, Move
from problems.spaces.landscape import InPlace
from problems.spaces.space import Space

UNEQUAL_TRIES = 16


class Bits(Space):
    """A problem of choosing the best subset. It needs a constructor and `objective`."""

    moves = FLIP, SWAP
    _KINDS, _FORM, _UNUSED = (FLIP, SWAP), "{size} zeros and ones", ("best_insertion",)

    def __init__(self, size: int, data: Any = ()) -> None:
        super().__init__(size, data)

    def random_solution(self, rng: Random) -> Array:
        drawn = np.frombuffer(rng.randbytes(self.size), np.uint8)
        return (drawn & 1).astype(np.int64)

    def random_neighbour(self, solution: Any, rng: Random) -> Array:
        kind = rng.choice(self._move_kinds())
        next_bits(bits := self._array(solution).copy(), kind, stream(rng))
        return bits

    def crossover(self, mother: Any, father: Any, rng: Random) -> Array:
        cross_bits(child := self._array(mother).copy(), self._array(father), stream(rng))
        return child

    def _lies_in_space(self, values: Array) -> bool:
        return are_bits(values)

    def _some_solution(self) -> Array:
        return np.arange(self.size, dtype=np.int64) % 2

    def _plain_solutions(self) -> list[Array]:
        return [np.zeros(self.size, np.int64), np.ones(self.size, np.int64)]

    def _taken_out(self, solution: Array, removed: Array) -> Array:
        return np.where(np.isin(np.arange(self.size), removed), 0, solution)

    def _new_landscape(self, kernels: Kernels) -> InPlace:
        return BitStrings(self, kernels)

    def _tabu_defaults(self) -> Mapping[str, int]:
        tenure = 3 if self._offers("violation") else max(3, self.size // 30)
        return {"tenure": tenure, "patience": 10 * self.size, "kick": max(3, self.size // 10)}


class BitStrings(InPlace):
    """An attribute is a bit's value in its place. Destroying clears bits."""

    turns: Array
    """The places that a repair tries to set, in order."""

    def __init__(self, space: Bits, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        self.turns = np.empty(2 * space.size, np.int64)

    def random_move(self, kind: int) -> Move:
        kind = self.drawn_kind(kind)
        if kind != FLIP and kind != SWAP:
            raise RunError("walk.random_move: the kinds of move on bits are FLIP and SWAP")
        return bit_move(kind, self.current, self.draws)

    def is_possible(self, move: Move) -> bool:
        kind, i, j, _ = move
        return 0 <= i < len(self.current) and (
            kind == FLIP or (kind == SWAP and 0 <= j < len(self.current))
        )

    def is_proper(self, move: Move) -> bool:
        kind, i, j, _ = move
        if kind == FLIP:
            return 0 <= i == j < len(self.current)
        return 0 <= i < j < len(self.current) and bool(self.current[i] != self.current[j])

    def listed_count(self, kind: int, row: int) -> int:
        if kind == FLIP:
            return PAST_THE_END if row else len(self.current)
        return len(self.current) - 1 - row

    def listed_move(self, kind: int, row: int, column: int) -> Move:
        return (
            Move(FLIP, column, column, 0) if kind == FLIP else Move(kind, row, row + 1 + column, 0)
        )

    def give_up(self, move: Move, tabu: Forbidden) -> None:
        for place in move.i, move.j:
            tabu.forbid(2 * place + self.current[place], self.random())

    def regains(self, move: Move, tabu: Forbidden) -> bool:
        _, i, j, _ = move
        return tabu.forbids(2 * i + 1 - self.current[i]) or tabu.forbids(
            2 * j + 1 - self.current[j]
        )

    def shuffle(self) -> None:
        for place in range(len(self.current)):
            self.current[place] = below(self.draws, 2)

    def choose_removed(self, operator: int, count: int) -> int:
        """Set bits: any, or some in a row."""
        choices = 0
        for place in range(len(self.current)):
            if self.current[place]:
                self.removed[choices], choices = place, choices + 1
        return self.pick_removed(count, choices, operator == 1)

    def take_out(self, count: int) -> None:
        for place in self.removed[:count]:
            self.current[place] = 0

    def put_back(self, operator: int, count: int) -> int:
        """Each bit that gains is set, in random order, the cleared ones last.

        The second operator first sets one bit, whatever that costs.
        """
        zeros = 0
        copy(self.scratch, self.current, len(self.current))
        for place in self.removed[:count]:
            self.scratch[place] = 1
        for place in range(len(self.current)):
            if not self.scratch[place]:
                self.turns[zeros], zeros = place, zeros + 1
        shuffle(self.turns[:zeros], self.draws)
        if operator == 1 and zeros:
            zeros -= 1
            self.current[self.turns[zeros]] = 1
        copy(self.turns[zeros:], self.removed, count)
        self.removed_count = zeros + count
        return 0

    def repair_count(self, row: int) -> int:
        return 1 if row < self.removed_count else PAST_THE_END

    def repair_move(self, row: int, column: int) -> Move:
        return Move(FLIP, self.turns[row], self.turns[row], 0)

    def require_solution(self) -> None:
        if not are_bits(self.current):
            raise RunError("repair leaves a number that has no place in a solution")


@kernel
def are_bits(values: Array) -> bool:
    for value in values:  # noqa: SIM110
        if not 0 <= value <= 1:
            return False
    return True


@inner_kernel
def bit_move(kind: int, bits: Array, draws: Array) -> Move:
    """A flip takes the place of a swap if all bits are equal."""
    size = len(bits)
    one = other = below(draws, size)
    for attempt in range(UNEQUAL_TRIES + size if kind == SWAP else 0):
        other = below(draws, size) if attempt < UNEQUAL_TRIES else (other + 1) % size
        if bits[one] != bits[other]:
            return Move(SWAP, min(one, other), max(one, other), 0)
    return Move(FLIP, one, one, 0)


@kernel
def next_bits(bits: Array, kind: int, draws: Array) -> None:
    apply(bits, bit_move(kind, bits, draws))


@kernel
def cross_bits(child: Array, father: Array, draws: Array) -> None:
    for place in range(len(child)):
        if uniform(draws) < 0.5:
            child[place] = father[place]
