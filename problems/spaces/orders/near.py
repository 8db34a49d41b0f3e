"""The landscape of a permutation whose elements have near ones, which make good neighbours."""

from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, below
from problems.compiled.arrays import copy
from problems.compiled.draws import random_bits
from problems.compiled.landscape import CURRENT
from problems.interface import Scored
from problems.interface.landscape import (
    ANY_KIND,
    KEPT,
    PAST_THE_END,
    Descent,
    Judged,
    in_python,
    no_inline,
)
from problems.spaces.changes import carry
from problems.spaces.kernels import Kernels
from problems.spaces.kinds import INSERT, SHIFT, Move
from problems.spaces.orders.drawing import SHORT, around, between, joining, locate, near_move
from problems.spaces.orders.landscape import Orders

BRIDGE = 50
"""The longest stretch that a kick shifts."""
BREADTH = 8
"""The most near elements that are tried for the second joining of a shift."""


class NearOrders(Orders):
    """Moves put an element next to a near one. A descent looks only around the latest changes."""

    near: Array
    joinings: Array
    """A row for each way to join two elements: a kind of move, and its variant.

    The variants of a shift from 2 * SHORT on are chains, one for each rank of the second partner.
    """
    waiting: Array
    """A stack of the rows that a descent has to see: twice an element, and 1 more for its left."""
    is_waiting: Array
    waiting_count: int
    kept_places: Array
    kept_was_waiting: bool
    bridges: bool

    def __init__(self, space: Any, kernels: Kernels) -> None:
        super().__init__(space, kernels)
        # Short stretches that land at any edge pay only where more counts than a ring's edges.
        carried = (0, SHORT) if self.ring and not self.constrained else range(2 * SHORT)
        shifts = *carried, *range(2 * SHORT, 2 * SHORT + min(BREADTH, space._near.shape[1]))
        variants = {kind: shifts if kind == SHIFT else (0,) for kind in space._move_kinds()}
        self.joinings = np.array([(k, v) for k in variants for v in variants[k]], np.int64)
        self.near, self.bridges = space._near, SHIFT in variants
        self.waiting, self.is_waiting = np.zeros((2, 2 * space.size), np.int64)
        self.kept_places = np.empty(space.size, np.int64)
        self.destroy_operators += not self.has_destroy

    @in_python
    def descent(self) -> Descent:
        return "nearby"

    @in_python
    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        judged = super().go_to(start, rng)
        self.places[self.current] = self.kept_places[self.current] = np.arange(len(self.current))
        self.waiting[:], self.is_waiting[:] = np.arange(len(self.waiting)), 1
        self.waiting_count, self.kept_was_waiting = len(self.waiting), True
        return judged

    def refresh(self) -> None:
        locate(self.current, self.places, 0, len(self.current))
        self.renew_state()

    def save(self, slot: int) -> None:
        self.store(self.current, slot)
        copy(self.kept_places, self.places, len(self.current))
        self.kept_was_waiting = self.waiting_count > 0

    def load(self, slot: int) -> None:
        copy(self.rows[CURRENT], self.rows[slot], len(self.current))
        if slot == KEPT:
            copy(self.places, self.kept_places, len(self.current))
            self.renew_state()
        else:
            self.refresh()
        if slot != KEPT or self.kept_was_waiting:
            self.wake_all()

    def scatter(self) -> None:
        Orders.scatter(self)
        self.wake_all()

    def random_move(self, kind: int) -> Move:
        kind = self.kind_of(self.spin(kind, random_bits(self.draws)), kind)
        return near_move(kind, self.current, self.places, self.near, self.ring, self.draws)

    def kick_move(self) -> Move:
        """Two short stretches change places: a double bridge."""
        if not self.bridges:
            return self.random_move(ANY_KIND)
        longest = min(BRIDGE, (len(self.current) - 1) // 2)
        one, other = 1 + below(self.draws, longest), 1 + below(self.draws, longest)
        start = below(self.draws, len(self.current) + 1 - one - other)
        return Move(SHIFT, start, start + one, start + one + other)

    def make(self, move: Move, change: float) -> None:
        if self.waiting_count < len(self.waiting):
            self.wake_around(move)
        Orders.make(self, move, change)

    def relocate(self, move: Move) -> None:
        _, i, j, k = move
        locate(self.current, self.places, min(i, j), k if move.kind == SHIFT else max(i, j) + 1)

    def choose_removed(self, operator: int, count: int) -> int:
        """The third operator takes an element and those nearest to it."""
        if operator < 2 or count == 0:
            return Orders.choose_removed(self, operator, count)
        count, self.removed[0] = (
            min(count, 1 + self.near.shape[1]),
            below(self.draws, len(self.current)),
        )
        copy(self.removed[1:], self.near[self.removed[0]], count - 1)
        return count

    def take_out(self, count: int) -> None:
        for element in self.removed[:count]:
            place = self.place_of(element)
            self.wake_around(Move(INSERT, place, place, 0))
            carry(self.current, place, len(self.current) - 1)

    # The descent.

    def next_waiting(self) -> int:
        if self.waiting_count == 0:
            return PAST_THE_END
        self.waiting_count -= 1
        row = int(self.waiting[self.waiting_count])
        self.is_waiting[row] = 0
        return row

    def near_count(self, row: int) -> tuple[int, int]:
        """Only those count that are nearer than the element's present neighbour on that side."""
        element, partners = row >> 1, 0
        neighbour = self.current[
            around(self.places[element] + 1 - 2 * (row & 1), len(self.current))
        ]
        while partners < self.near.shape[1] and self.near[element, partners] != neighbour:
            partners += 1
        return partners, len(self.joinings)

    def near_move(self, row: int, partner: int, way: int) -> Move:
        here, there = self.places[row >> 1], self.places[self.near[row >> 1, partner]]
        kind, variant = self.joinings[np.uint64(way), 0], self.joinings[np.uint64(way), 1]
        if variant >= 2 * SHORT:
            return self.chain(here, there, row & 1, variant - 2 * SHORT)
        return joining(kind, here, there, 1 - 2 * (row & 1), variant, len(self.current))

    def chain(self, here: int, there: int, left: int, rank: int) -> Move:
        """A shift that joins two places, and the element that this sets loose to a near one too.

        It is a sequential exchange of three edges (Lin and Kernighan 1973), and carries stretches
        of any length. There is none unless the three cuts follow each other round the order.
        """
        loose = self.current[around(there - 1 + 2 * left, len(self.current))]
        first, second = here + 1 - left, there + left
        third = self.places[self.near[loose, rank]] + left
        if (first < second) + (second < third) + (third < first) != 2 - left:
            return self.no_move()
        return between(SHIFT, first, second, third)

    @no_inline
    def wake_around(self, move: Move) -> None:
        kind, i, j, k = move
        low, high = min(i, j), max(i, j)
        for cut in (i, j, k) if kind == SHIFT else (low, high + 1, high + 1):
            self.wake(self.current[around(cut - 1, len(self.current))])
            self.wake(self.current[around(cut, len(self.current))])

    @no_inline
    def wake_all(self) -> None:
        for element in self.current:
            self.wake(element)

    def wake(self, element: int) -> None:
        for row in 2 * element + 1, 2 * element:
            if not self.is_waiting[row]:
                self.waiting[self.waiting_count], self.is_waiting[row] = row, 1
                self.waiting_count += 1
