"""The landscape of a permutation."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from problems.compiled import Array, below
from problems.compiled.arrays import copy
from problems.compiled.draws import random_bits
from problems.interface import RunError
from problems.interface.landscape import (
    ANY_KIND,
    PAST_THE_END,
    Descent,
    Fixed,
    Forbidden,
    Judged,
    in_python,
    no_inline,
)
from problems.spaces.changes import apply, carry, shuffle
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import INSERT, NAMES, REVERSE, SHIFT, SWAP, Move
from problems.spaces.landscape import InPlace
from problems.spaces.orders.drawing import CLOSE, any_move, is_order, is_proper
from problems.spaces.orders.rings import apply_to_ring

SLOTS = 64
TURN = 2_000
"""Moves between two settings of the wheel."""
MEMORY = 0.8
LISTED_STRETCH = 2
"""Of the shifts, those are listed that carry so many elements."""


class Orders(InPlace):
    """An attribute is an element in its place. What is taken out of an order waits at its end."""

    best_insertion: Callable[[Any, Any, Array, int], tuple[int, float]]
    inserts: Fixed[bool]
    ring: Fixed[bool]
    turns_ring: Fixed[bool]
    """A move is made on the ring's shorter part. No `update` could follow that."""
    places: Array
    """Of each element; up to date only where elements have near ones."""
    turns: Array
    wheel: Array
    """The arms that moves are drawn from. An arm is twice a kind, and 1 more for close moves."""
    merits: Array
    """By arm: how often it has lately been drawn, and how far its moves have changed the cost."""
    drawn: int

    def __init__(self, space: Any, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        self.best_insertion, self.inserts = (
            kernels.best_insertion,
            kernels.count("best_insertion") > 0,
        )
        self.ring = space._is_ring()
        self.turns_ring = self.ring and bool(self.with_delta) and not self.with_update
        self.places, self.turns = np.empty((2, self.length), np.int64)
        self.wheel, self.merits = np.zeros(SLOTS, np.int64), np.zeros((2 * len(NAMES), 2))

    @in_python
    def descent(self) -> Descent:
        return "insertion" if self.inserts else "random"

    # Moves.

    def random_move(self, kind: int) -> Move:
        bits = random_bits(self.draws)
        arm = self.spin(kind, bits)
        return any_move(
            self.kind_of(arm, kind), arm & 1 == 1, len(self.current), self.ring, bits, self.draws
        )

    def kind_of(self, arm: int, asked: int) -> int:
        return self.only_kind if asked == ANY_KIND != self.only_kind else arm >> 1

    def spin(self, kind: int, bits: Any) -> int:
        """Draw an arm by the lowest random bits. Those of late use are drawn more often."""
        if kind != ANY_KIND:
            if not SWAP <= kind <= SHIFT:
                raise RunError("walk.random_move: an order has no move of that kind")
            return 2 * kind + int(np.int64(bits) & 1)
        if self.drawn == 0:
            self.set_wheel()
        self.drawn -= 1
        return int(self.wheel[bits & np.uint64(SLOTS - 1)])

    def learn(self, move: Move, change: float) -> None:
        reach = abs(move.i - move.j)
        self.merits[2 * move.kind + (reach <= CLOSE), 1] += change * reach * reach

    @no_inline
    def set_wheel(self) -> None:
        """Each arm gets two slots, and more by how far a draw from it has lately moved the cost."""
        merits, arms, total = self.merits, 2 * len(self.offered), 0.0
        for arm in self.wheel:
            merits[arm, 0] += TURN / SLOTS
        for number in range(arms):
            arm = 2 * self.offered[number >> 1] + (number & 1)
            total += merits[arm, 1] / (1 + merits[arm, 0])
        slot, due, self.drawn = 0, 0.0, TURN
        for number in range(arms):
            arm = 2 * self.offered[number >> 1] + (number & 1)
            share = merits[arm, 1] / (1 + merits[arm, 0]) / total if 0 < total < inf else 1 / arms
            due += 2 + share * (SLOTS - 2 * arms)
            while slot < SLOTS and (slot + 0.5 < due or number == arms - 1):
                self.wheel[slot], slot = arm, slot + 1
            merits[arm, 0] *= MEMORY
            merits[arm, 1] *= MEMORY

    def is_possible(self, move: Move) -> bool:
        kind, i, j, k = move
        if kind == SHIFT:
            return 0 <= i <= j <= k <= len(self.current)
        return SWAP <= kind <= REVERSE and 0 <= i < len(self.current) and 0 <= j < len(self.current)

    def is_proper(self, move: Move) -> bool:
        return is_proper(move, len(self.current), self.ring)

    def change(self, move: Move) -> None:
        if self.turns_ring and move.kind >= REVERSE and self.is_proper(move):
            apply_to_ring(self.current, self.places, move)
        else:
            apply(self.current, move)
            self.relocate(move)

    def relocate(self, move: Move) -> None:
        """Bring `places` up to date after a move, if it is needed."""

    def listed_count(self, kind: int, row: int) -> int:
        if row + (LISTED_STRETCH if kind == SHIFT else 1) > len(self.current):
            return PAST_THE_END
        return len(self.current) + (kind == SHIFT) - (row + 1 if kind in (SWAP, REVERSE) else 0)

    def listed_move(self, kind: int, row: int, column: int) -> Move:
        if kind != SHIFT:
            return Move(kind, row, column if kind == INSERT else row + 1 + column, 0)
        stop = row + LISTED_STRETCH
        return Move(kind, row, stop, column) if column > row else Move(kind, column, row, stop)

    def give_up(self, move: Move, tabu: Forbidden) -> None:
        for place in move.i, move.j:
            tabu.forbid(self.attribute(place, place), self.random())

    def regains(self, move: Move, tabu: Forbidden) -> bool:
        """A move that takes both its ends elsewhere is tabu only if both would go back."""
        kind, i, j, _ = move
        there = tabu.forbids(self.attribute(i, j))
        return there and (kind == INSERT or tabu.forbids(self.attribute(j, i)))

    def attribute(self, origin: int, place: int) -> int:
        return int(self.current[min(origin, len(self.current) - 1)] * len(self.current) + place)

    def shuffle(self) -> None:
        shuffle(self.current, self.draws)

    # The problem's best insertion, each of whose places counts as an evaluation.

    def reinsert(self, turn: int, begins: bool) -> Judged:
        if begins:
            copy(self.turns, self.current, len(self.current))
        carry(self.current, self.place_of(self.turns[turn]), len(self.current) - 1)
        objective = self.insert_last(len(self.current))
        self.largest = max(self.largest, abs(objective) if objective < inf else 0.0)
        return self.cost_of(self.current) if self.constrained else (objective, 0.0)

    @no_inline
    def insert_last(self, count: int) -> float:
        """Move the last of the first `count` elements to its best place, and give the cost."""
        order = self.current
        place, cost = self.best_insertion(
            self.data, self.state, order[: count - 1], order[count - 1]
        )
        if not 0 <= place < count:
            raise RunError("best_insertion gives a place outside the order")
        carry(order, count - 1, place)
        return self.as_cost(cost)

    def place_of(self, element: int) -> int:
        place = 0
        while self.current[place] != element:
            place += 1
        return place

    # Destroy and repair.

    def choose_removed(self, operator: int, count: int) -> int:
        """Any elements, or some in a row."""
        copy(self.removed, self.current, len(self.current))
        return self.pick_removed(count, len(self.current), operator == 1)

    def take_out(self, count: int) -> None:
        for element in self.removed[:count]:
            carry(self.current, self.place_of(element), len(self.current) - 1)

    def put_back(self, operator: int, count: int) -> int:
        """Each element goes to its best place, or by the second operator to any place."""
        if operator == 0 and not self.inserts:
            return 0
        evaluations, self.removed_count = 0, -1
        for origin in range(len(self.current) - count, len(self.current)):
            if operator == 0:
                self.insert_last(origin + 1)
                evaluations += origin + 1
            else:
                carry(self.current, origin, below(self.draws, origin + 1))
        return evaluations

    def repair_count(self, row: int) -> int:
        """Each element is tried at every place before it, with the others still at the end."""
        if row >= self.removed_count:
            return PAST_THE_END
        return max(0, len(self.current) - self.removed_count + row - self.ring)

    def repair_move(self, row: int, column: int) -> Move:
        return Move(INSERT, len(self.current) - self.removed_count + row, column + self.ring, 0)

    def require_solution(self) -> None:
        if not is_order(self.current):
            raise RunError("repair leaves a number that has no place in a solution, or one twice")
