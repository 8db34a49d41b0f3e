"""The kernels of a problem in a ready space, called one by one with bounds checks."""

from collections import Counter
from contextlib import suppress
from copy import deepcopy
from math import inf, isfinite, isnan
from random import Random
from reprlib import repr as brief
from time import perf_counter
from typing import Any

import numpy as np

from experiments.check.deltas import RECOUNT, Judged, delta_fault
from experiments.check.watch import UnusableError, Watch
from problems.compiled import Array
from problems.compiled.functions import Manner, as_kernel
from problems.interface import InputError, RunError
from problems.interface.rounding import agree
from problems.spaces.arrays import arrays_in
from problems.spaces.candidates import MOST_CANDIDATES, new_move_list
from problems.spaces.kernels import ARGUMENTS
from problems.spaces.kinds import CHANGE, FLIP, INSERT, OWN, REVERSE, SHIFT, Move, spelt
from problems.spaces.space import Space

WALKS, STEPS = 6, 60
MOST_PLACES = 200
"""Of an order, those at which `best_insertion` is tried by recounts."""


class Kernels:
    def __init__(self, problem: Space, watch: Watch, rng: Random) -> None:
        self.problem, self.watch, self.rng = problem, watch, rng
        problem._renew()
        self.landscape = problem._new_landscape(kernels := problem._compiled_kernels())
        self.whole = kernels.whole
        self.has, self.data = kernels.functions, deepcopy(problem.data)

    def check(self, seconds: float) -> None:
        """Leaves the findings with the watch. The first walk, which compiles, is not timed."""
        deadline = inf
        for _ in range(WALKS):
            solution = self.problem._array(self.problem.random_solution(self.rng))
            parts = self._as_python, self._ring, self._deltas, self._insertion, self._repair
            for part in parts:
                with suppress(UnusableError):
                    self._judged(solution)
                    part(solution.copy())
            if self.watch.findings or perf_counter() > deadline:
                return
            deadline = min(deadline, perf_counter() + seconds)

    def _call(self, name: str, *arguments: Any, changes: int | None = None) -> Any:
        """It may change its state, and its argument number `changes`."""
        function = self.whole(name, self.rng.choice(self.has[name]))
        kernel = as_kernel(function, Manner(checked=True), for_python=True)
        held = {n: a.copy() for n, a in enumerate(arguments) if _is_solution_like(a, name, n)}
        try:
            result = kernel(self.data, *arguments)
        except InputError:
            raise
        except IndexError:
            fault = f"reads or writes outside an array, given {_shown(arguments)}"
            self.watch.note(name, "error", fault, "check its indices at both ends")
            raise UnusableError from None
        except Exception as error:
            self.watch.note(name, "error", f"raises {error!r}", "take every solution")
            raise UnusableError from None
        if not _equal(self.data, self.problem.data):
            fix = "make working arrays in the kernel, or keep them in a `state`"
            self.watch.note(name, "change", "changes its data", fix)
            self.data = deepcopy(self.problem.data)
        if any(n != changes and not _equal(arguments[n], copy) for n, copy in held.items()):
            self.watch.note(name, "solution", "changes its solution", "work on a copy")
            raise UnusableError
        return result

    def _judged(self, solution: Array) -> Judged:
        objective = float(self._call("objective", solution))
        if isnan(objective):
            self.watch.note("objective", "number", "returns NaN", "return a number, or inf")
            raise UnusableError
        violation = float(self._call("violation", solution)) if "violation" in self.has else 0.0
        if not violation >= 0:
            self.watch.note("violation", "number", f"returns {violation}", "return 0 or more")
        return objective, violation

    def _state(self, solution: Array) -> Any:
        if "state" not in self.has:
            return 0
        state = self._call("state", solution)
        shared = (
            np.shares_memory(a, b)
            for a in arrays_in(state)
            for b in arrays_in((self.data, solution))
        )
        if any(shared):
            self.watch.note("state", "change", "returns its data or solution", "return a copy")
            raise UnusableError
        return state

    def _as_python(self, solution: Array) -> None:
        try:
            self.problem._compiled_kernels().confirm(self.data, solution)
        except RunError as error:
            name, _, fault = str(error).partition(".")[2].partition(": ")
            self.watch.note(name, "python", fault, "make the two agree")

    def _ring(self, order: Array) -> None:
        if self.problem._is_ring():
            turned = np.roll(order, self.rng.randrange(1, len(order)))
            turned = turned[::-1].copy() if REVERSE in self.problem._move_kinds() else turned
            if not all(map(agree, self._judged(order), self._judged(turned))):
                fault = "is True, but the objective changes when an order is rotated or reversed"
                self.watch.note("ring", "claim", fault, "leave it out, or REVERSE out of `moves`")

    def _deltas(self, solution: Array) -> None:
        state, before = self._state(solution), self._judged(solution)
        for _ in range(STEPS):
            move = self._candidate(state, solution) or self._move(solution)
            if (moved := self._moved(state, solution, move)) is None:
                continue
            after = self._judged(moved)
            if "delta" in self.has:
                self._delta(state, solution, move, before, after)
            if "update" in self.has and move.kind != OWN:
                self._call("update", state, solution, move)
            elif self.has.keys() & {"delta", "candidates"}:
                state = self._state(moved)
            solution, before = moved, after

    def _delta(
        self, state: Any, solution: Array, move: Move, before: Judged, after: Judged
    ) -> None:
        def fault(state: Any) -> str | None:
            def ask(most: float) -> Any:
                return self._call("delta", state, solution, move, float(most))

            return delta_fault(ask, before, after, self.problem.maximise)

        if not fault(state):
            return
        where = f"for {spelt(move)} on {brief(solution.tolist())}"
        if fresh := fault(self._state(solution)):
            self.watch.note("delta", "cost", f"{fresh}, {where}", RECOUNT)
        else:
            name = "update" if "update" in self.has else "delta"
            fix = "leave the state as `state` would give it; `update` comes before its move"
            self.watch.note(name, "state", f"leaves a state that makes `delta` wrong, {where}", fix)
        raise UnusableError

    def _moved(self, state: Any, solution: Array, move: Move) -> Array | None:
        if move.kind != OWN:
            return self.landscape.moved(solution, move)
        self._call("own_move", state, moved := solution.copy(), move, changes=1)
        self._require_solution("own_move", moved, "only rearrange or change what it holds")
        return moved

    def _require_solution(self, name: str, solution: Array, fix: str) -> None:
        if not self.problem._lies_in_space(solution):
            fault = f"leaves {brief(solution.tolist())}, which is no solution"
            self.watch.note(name, "solution", fault, fix)
            raise UnusableError

    def _candidate(self, state: Any, solution: Array) -> Move | None:
        """Every other time, one of the problem's candidates."""
        if "candidates" not in self.has or self.rng.random() < 0.5:
            return None
        self._call("candidates", state, solution, moves := new_move_list(MOST_CANDIDATES))
        listed = [Move(*row) for row in moves.rows[: moves.length[0]].tolist()]
        for move in self.rng.sample(listed, min(len(listed), MOST_PLACES)):
            if not (move.kind in self.problem._move_kinds() or self.landscape.is_own(move)):
                fault, fix = f"lists a move of the kind {move.kind}", "list only those in `moves`"
            elif self._moved(state, solution, move) is None:
                fault = f"lists {spelt(move)}, which is no move on {brief(solution.tolist())}"
                fix = "list only moves that change the solution, with their places in order"
            else:
                continue
            self.watch.note("candidates", "place", fault, fix)
            raise UnusableError
        return self.rng.choice(listed) if listed else None

    def _move(self, solution: Array) -> Move:
        """Mistakes hide at the ends, and where places lie side by side."""
        size, rng, kind = len(solution), self.rng, self.rng.choice(self.problem._move_kinds())
        for _ in range(100):
            ends, first = size + (kind == SHIFT), rng.randrange(size)
            places = 0, ends - 1, first, (first + 1) % ends, *(rng.randrange(ends) for _ in "123")
            i, j, k = rng.sample(places, 3)
            if kind == SHIFT:
                i, j, k = sorted((i, j, k))
            elif kind == CHANGE:
                values = self.landscape.listed_count(kind, i)
                j = rng.choice((0, values - 1, rng.randrange(values)))
            else:
                i, j = (i, i) if kind == FLIP else (i, j) if kind == INSERT else sorted((i, j))
            move = Move(kind, i, j, k * (kind == SHIFT))
            if self.landscape.moved(solution, move) is not None:
                return move
        return self.landscape.no_move()

    def _insertion(self, order: Array) -> None:
        if "best_insertion" not in self.has:
            return
        state, size = self._state(order), len(order)
        for count in self.rng.randrange(size), size - 1, size - 1:
            self.rng.shuffle(tail := order[count // 2 :].tolist())
            order[count // 2 :] = tail
            place, claimed = self._call("best_insertion", state, order[:count], order[count])
            if not 0 <= place <= count:
                fix = "return a place from 0 to len(order)"
                self.watch.note("best_insertion", "place", f"returns the place {place}", fix)
                return
            if count == size - 1 and (fault := self._insertion_fault(order, place, claimed)):
                fix = "return the best place, and the objective with the element there"
                self.watch.note("best_insertion", "cost", fault, fix)

    def _insertion_fault(self, order: Array, place: int, claimed: float) -> str | None:
        def at(place: int) -> float:
            return self._judged(np.insert(order[:-1], place, order[-1]))[0]

        if not agree(claimed, there := at(place)) and (isfinite(claimed) or isfinite(there)):
            return f"gives {claimed:.10g} at place {place}, where a recount gives {there:.10g}"
        sign = -1 if self.problem.maximise else 1
        for other in self.rng.sample(range(len(order)), min(len(order), MOST_PLACES)):
            better = isfinite(value := at(other)) and sign * value < sign * there
            if better and not agree(value, there) and "violation" not in self.has:
                return f"gives {there:.10g} at place {place}, but place {other} has {value:.10g}"
        return None

    def _repair(self, solution: Array) -> None:
        size, count = self.problem.size, self.rng.randint(1, min(self.problem.size, 6))
        removed = np.array(self.rng.sample(range(size), count), np.int64)
        if "destroy" in self.has:
            removed = self._call("destroy", solution, count).astype(np.int64)
            if Counter(removed.tolist()) - self.problem._parts():
                fix = f"return distinct elements from 0 to {size - 1}"
                self.watch.note("destroy", "place", f"returns {brief(removed.tolist())}", fix)
                return
        if "repair" in self.has:
            solution = self.problem._taken_out(solution, removed)
            self._call("repair", solution, removed, changes=0)
            self._require_solution("repair", solution, "put each removed element back once")


def _is_solution_like(argument: Any, name: str, number: int) -> bool:
    is_state = number == 0 and ARGUMENTS[name].startswith("data, state")
    return isinstance(argument, np.ndarray) and not is_state


def _shown(arguments: tuple[Any, ...]) -> str:
    moves = [spelt(each) for each in arguments if isinstance(each, Move)]
    return moves[0] if moves else "a solution"


def _equal(one: Any, other: Any) -> bool:
    pairs = zip(arrays_in(one), arrays_in(other), strict=True)
    return all(np.array_equal(a.view(np.uint8), b.view(np.uint8)) for a, b in pairs)
