"""What the spaces' landscapes share: an array that moves change in place, and users' kernels."""

from collections.abc import Callable
from functools import partial
from math import inf
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, below
from problems.compiled.arrays import copy
from problems.compiled.landscape import CURRENT, ArrayLandscape
from problems.interface import RunError, Scored
from problems.interface.deltas import FIRST_GAP, delta_fault, next_gap, refuse_delta
from problems.interface.landscape import ANY_KIND, Fixed, Judged, in_python, no_inline
from problems.interface.problem import is_ours
from problems.interface.rounding import WRONG, require_near
from problems.spaces.candidates import MOST_CANDIDATES, MoveList, new_move_list
from problems.spaces.changes import apply, apply_to, inverse
from problems.spaces.kernels import Answer, Kernels, Operator
from problems.spaces.kinds import OWN, SWAP, Move, spelt


class InPlace(ArrayLandscape):
    """A space adds its moves, their attributes, and its ways to destroy and repair."""

    in_place = lists_moves = True
    current: Array
    shown: Array
    """The same, as searches see it: read-only."""
    scratch: Array
    removed: Array
    """The elements that the last destroy took out."""
    removed_count: int
    weight: float
    """Of a violation, during a repair."""
    offered: Array
    """The kinds of move that the problem offers."""
    only_kind: Fixed[int]
    """The one kind of move that it offers, or else ANY_KIND."""
    with_delta: Fixed[int]
    with_update: Fixed[int]
    """A bit for each kind of move that the kernel takes."""
    data: Any
    state: Any
    sign: float
    """-1 if the objective is maximised."""
    judge: Callable[[Any, Array], Judged]
    delta: Callable[[Any, Any, Array, Move, float], Answer]
    update: Callable[[Any, Any, Array, Move], None]
    renew: Callable[[Any, Any, Array], None]
    own_candidates: Callable[[Any, Any, Array, MoveList], None]
    own_move: Callable[[Any, Any, Array, Move], None]
    has_own_move: Fixed[bool]
    listed: MoveList
    is_listed: bool
    """The candidates are those of the current solution."""
    own_destroy: Operator
    own_repair: Operator
    has_destroy: Fixed[bool]
    has_repair: Fixed[bool]
    has_random_solution: bool
    recounts: Fixed[bool]
    """Objectives may come of deltas or insertions, so a new best is recounted."""
    largest: float
    """The size of the numbers that were added up, from which their rounding follows."""
    drift: float
    until_audit: int
    """Deltas until the next one that is checked against a recount."""
    audited: Array
    """Its move, its answer, the objective before, the recount after, and `most`."""

    def __init__(self, space: Any, kernels: Kernels) -> None:
        super().__init__(space, space._length, np.int64)
        self.rows[CURRENT], self._kernels = space._some_solution(), kernels
        self.current, self.shown = self.rows[CURRENT], self.rows[CURRENT]
        self.shown.flags.writeable = False
        self.scratch, self.removed = np.empty((2, self.length), np.int64)
        self.offered = np.array(kinds := space._move_kinds(), np.int64)
        self.only_kind = kinds[0] if len(kinds) == 1 else ANY_KIND
        self.constrained = kernels.count("violation") > 0
        self.own_move, self.has_own_move = kernels.own_move, space._offers("own_move")
        mask = sum(1 << kind for kind in kinds) | self.has_own_move << OWN
        self.with_delta, self.with_update = (mask * kernels.count(n) for n in ("delta", "update"))
        self.data, self.state, self.variant = space.data, 0, kernels.version
        self.judge, self.delta = kernels.judge, kernels.delta
        self.update, self.renew = kernels.update, kernels.renew
        self.own_candidates, self.has_candidates = kernels.candidates, space._offers("candidates")
        self.listed = new_move_list(MOST_CANDIDATES * self.has_candidates)
        self.own_destroy, self.own_repair = kernels.destroy, kernels.repair
        self.has_destroy, self.has_repair = (
            kernels.count("destroy") > 0,
            kernels.count("repair") > 0,
        )
        self.destroy_operators = kernels.count("destroy") or 2
        self.repair_operators = kernels.count("repair") or 2
        self.has_random_solution = not is_ours(space.random_solution)
        self.recounts = kernels.count("delta") + kernels.count("best_insertion") > 0
        self.until_audit = self._gap = FIRST_GAP
        self.audited = np.empty(10)
        self.patience = max(1, min(space._listed_move_count(), 50 * self.length))

    @in_python
    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        judged, self.is_listed = super().go_to(start, rng), False
        if self._kernels.renews:
            self.state = self._kernels.new_state(self.data, self.current)
        return judged

    @in_python
    def copy_of(self, slot: int | None) -> Any:
        return self.problem._solution(super().copy_of(slot))

    @in_python
    def moved(self, solution: Array, move: Move) -> Array | None:
        """Where a move leads from any solution, if it changes that."""
        self.current[:] = solution
        if not self.is_proper(move):
            return None
        apply_to(child := solution.copy(), move)
        return child

    @in_python
    def refuse_drift(self) -> None:
        require_near(self.drift, self.largest)

    @in_python
    def judge_audit(self) -> None:
        *move, change, violation, before, after, true_violation, most = self.audited.tolist()
        self.until_audit = self._gap = next_gap(self._gap, self.length)
        size = max(each for each in (self.largest, abs(before), abs(after)) if each < inf)
        near, true = partial(self._kernels.near, self.data), (after - before, true_violation)
        fault = delta_fault((change, violation), true, most, size, self.sign, near)
        refuse_delta(self._kernels.owner, fault, spelt(Move(*map(int, move))))

    # Costing and changing.

    def solution(self) -> Array:
        return self.shown

    def kinds(self) -> Array:
        return self.offered

    def drawn_kind(self, kind: int) -> int:
        """Any that the problem offers, unless one is asked for."""
        if kind == ANY_KIND != self.only_kind:
            return self.only_kind
        return int(self.offered[below(self.draws, len(self.offered))]) if kind == ANY_KIND else kind

    def candidate_count(self) -> int:
        if not self.is_listed:
            self.list_candidates()
        return int(self.listed.length[0])

    @no_inline
    def list_candidates(self) -> None:
        self.listed.length[0], self.is_listed = 0, True
        self.own_candidates(self.data, self.state, self.current, self.listed)

    def candidate(self, index: int) -> Move:
        row = self.listed.rows[np.uint64(index)]
        return Move(row[0] + 0, row[1] + 0, row[2] + 0, row[3] + 0)  # The sums have 64 bits.

    def count_worse(self, first: int, objective: float, most: float) -> int:
        """The loop writes nothing, which makes it fast. It stops short of the next audit."""
        index, allowed = first, most - objective
        stop = min(self.listed.length[0], first + self.until_audit - 1)
        while index < stop and abs(allowed) < inf:
            move = self.candidate(index)
            if not self.with_delta >> move.kind & 1:
                break
            limit = self.sign * allowed
            knows, change, _ = self.delta(self.data, self.state, self.current, move, limit)
            if not (knows and self.sign * change > allowed):
                break
            index += 1
        self.until_audit -= index - first
        return index - first

    def is_own(self, move: Move) -> bool:
        size = len(self.current)
        return self.has_own_move and move.kind == OWN and 0 <= move.i < size and 0 <= move.j < size

    def is_candidate(self, move: Move) -> bool:
        return self.is_own(move) or (move.kind != OWN and self.is_proper(move))

    def no_move(self) -> Move:
        return Move(SWAP, 0, 0, 0)

    def as_cost(self, objective: float) -> float:
        """If the objective is maximised, either infinity means infeasible."""
        cost = self.sign * objective
        return inf if self.sign < 0 and cost == -inf else cost

    @no_inline
    def cost_of(self, solution: Array) -> Judged:
        objective, violation = self.judge(self.data, solution)
        return self.as_cost(objective), violation

    def evaluate(self) -> Judged:
        self.refresh()
        return self.cost_of(self.current)

    def refresh(self) -> None:
        self.renew_state()

    @no_inline
    def renew_state(self) -> None:
        self.renew(self.data, self.state, self.current)
        self.is_listed = False

    def exact_up_to(self, most: float, record: float) -> float:
        """A delta that stops early must not pass for a new best."""
        return max(most, record) if self.with_delta else inf

    def evaluate_move(self, move: Move, objective: float, most: float) -> Judged:
        if self.with_delta >> move.kind & 1 and objective < inf and self.is_candidate(move):
            limit = self.sign * (most - objective)
            knows, change, violation = self.delta(self.data, self.state, self.current, move, limit)
            if knows:
                self.until_audit -= 1
                if self.until_audit == 0:
                    self.audit(move, self.as_cost(change), violation, most - objective)
                return objective + self.as_cost(change), violation
        objective, violation = self.recount(move)
        return objective, violation if self.constrained else 0.0

    @no_inline
    def audit(self, move: Move, change: float, violation: float, most: float) -> None:
        (before, _), (after, true_violation) = self.cost_of(self.current), self.recount(move)
        for index, place in enumerate(move):
            self.audited[index] = place
        for index, value in enumerate((change, violation, before, after, true_violation, most)):
            self.audited[len(move) + index] = value
        self.judge_audit()

    @no_inline
    def recount(self, move: Move) -> Judged:
        if self.is_own(move):
            return self.cost_of(self.after(move))
        if not self.is_possible(move):
            raise RunError("walk.try_move: the move is of a wrong kind, or has wrong places")
        back = inverse(move, self.current)
        apply(self.current, move)
        judged = self.cost_of(self.current)
        apply(self.current, back)
        return judged

    def confirm(self, move: Move, objective: float) -> Judged:
        if not self.recounts:
            return objective, 0.0
        recounted, violation = self.cost_of(self.after(move))
        self.largest = max(self.largest, abs(objective), abs(recounted) if recounted < inf else 0.0)
        self.drift = abs(recounted - objective)
        if self.drift > WRONG * self.largest:
            self.refuse_drift()
        return recounted, violation

    def make(self, move: Move, change: float) -> None:
        if abs(change) < inf:
            self.largest = max(self.largest, abs(change))
            self.learn(move, abs(change))
        if self.is_own(move):
            self.own_move(self.data, self.state, self.current, move)
            self.refresh()
            return
        updates = self.with_update >> move.kind & 1 and self.is_proper(move)
        if updates:
            self.update(self.data, self.state, self.current, move)
        self.change(move)
        self.is_listed = False
        if not updates:
            self.renew_state()

    def change(self, move: Move) -> None:
        apply(self.current, move)

    def learn(self, move: Move, change: float) -> None:
        """Note how far an accepted move changes the cost."""

    @no_inline
    def after(self, move: Move) -> Array:
        copy(self.scratch, self.current, len(self.current))
        if self.is_own(move):
            self.own_move(self.data, self.state, self.scratch, move)
        else:
            apply(self.scratch, move)
        return self.scratch

    def scatter(self) -> None:
        if self.has_random_solution:
            self.draw_solution()
        else:
            self.shuffle()

    # Destroy and repair. The user's operators, where there are any, take the place of the space's.

    def rebuild(self, count: int, destroy: int, repair: int, weight: float) -> int:
        count, self.weight = max(0, min(count, len(self.current))), weight
        if self.has_destroy:
            count = self.own_destroy(destroy, self.data, self.current, count, self.removed)
        else:
            count = self.choose_removed(destroy, count)
        self.removed_count = count
        self.take_out(count)
        if not self.has_repair:
            return self.put_back(repair, count)
        self.own_repair(repair, self.data, self.current, count, self.removed)
        self.require_solution()
        self.removed_count = -1
        return 0

    def pick_removed(self, count: int, choices: int, stretch: bool) -> int:
        """Of the first `choices` in `removed`, bring some to the front: at random, or in a row."""
        count, removed = min(count, choices), self.removed
        if stretch:
            copy(removed, removed[below(self.draws, choices - count + 1) :], count)
        for index in range(count):
            other = index + below(self.draws, (count if stretch else choices) - index)
            removed[index], removed[other] = removed[other], removed[index]
        return count

    # What a space supplies, besides the moves and attributes of any landscape.

    def is_possible(self, move: Move) -> bool:
        """It can be made and taken back, though it need not be one that `delta` takes."""
        raise NotImplementedError

    def shuffle(self) -> None:
        raise NotImplementedError

    def choose_removed(self, operator: int, count: int) -> int:
        """Fill `removed` with about `count` elements, and say how many."""
        raise NotImplementedError

    def take_out(self, count: int) -> None:
        raise NotImplementedError

    def put_back(self, operator: int, count: int) -> int:
        """Give the evaluations used. Set `removed_count` to -1 unless rows of moves are left."""
        raise NotImplementedError

    def require_solution(self) -> None:
        """Kernels do not check their indices, so what is no solution must get no further."""
        raise NotImplementedError
