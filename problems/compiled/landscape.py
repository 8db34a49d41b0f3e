"""What the compiled landscapes share: solutions in the rows of one array, and random draws."""

from random import Random
from typing import Any

import numpy as np

from problems.compiled.arrays import copy, fingerprint
from problems.compiled.draws import uniform
from problems.compiled.kernels import Array
from problems.compiled.structs import Struct
from problems.interface import Scored
from problems.interface.landscape import BEST, Judged, Landscape, in_python

CURRENT = 2
"""The row of the current solution, after those of the slots."""


class ArrayLandscape(Landscape, Struct):
    first_stride = 64
    """So many evaluations surely take little time."""
    rows: Array
    """A solution fills the start of its row."""
    kept_length: int
    best_length: int
    draws: Array

    def __init__(self, problem: Any, room: int, dtype: Any) -> None:
        self.problem, self.draws = problem, np.empty(1, np.uint64)
        self.lay_out(room, dtype)

    @in_python
    def lay_out(self, room: int, dtype: Any) -> None:
        """Make room for solutions of up to so many elements."""
        self.rows = np.empty((CURRENT + 1, room), dtype)
        self._bytes = self.rows.view(np.uint8)  # Numpy would copy records field by field.
        self.length = room

    @in_python
    def go_to(self, start: Scored[Any], rng: Random) -> Judged:
        solution = self.problem._array(start.solution)
        if len(solution) > self.rows.shape[1]:
            self.lay_out(2 * len(solution), solution.dtype)
        self._bytes[:, : solution.nbytes] = np.frombuffer(solution.tobytes(), np.uint8)
        self.length = self.kept_length = self.best_length = len(solution)
        self.draws[0], self._rng = rng.getrandbits(64), rng
        return start.objective, start.violation

    @in_python
    def copy_of(self, slot: int | None) -> Array:
        row = CURRENT if slot is None else slot
        size = (self.kept_length, self.best_length, self.length)[row] * self.rows.itemsize
        return np.frombuffer(self._bytes[row, :size].copy(), self.rows.dtype)

    @in_python
    def draw_solution(self) -> None:
        """One that does not fit is left out."""
        solution = self.problem._array(self.problem.random_solution(self._rng))
        if len(solution) <= self.rows.shape[1]:
            self._bytes[CURRENT, : solution.nbytes] = np.frombuffer(solution.tobytes(), np.uint8)
            self.length = len(solution)

    def random(self) -> float:
        return uniform(self.draws)

    def solution(self) -> Array:
        return self.rows[CURRENT, : self.length]

    def scatter(self) -> None:
        self.draw_solution()

    def save(self, slot: int) -> None:
        self.store(self.rows[CURRENT, : self.length], slot)

    def load(self, slot: int) -> None:
        self.length = self.best_length if slot == BEST else self.kept_length
        copy(self.rows[CURRENT], self.rows[slot], self.length)
        self.refresh()

    def store(self, solution: Array, slot: int) -> None:
        copy(self.rows[slot], solution, len(solution))
        if slot == BEST:
            self.best_length = len(solution)
        else:
            self.kept_length = len(solution)

    def refresh(self) -> None:
        """Renew all that is derived from the current solution, after a jump."""

    def after(self, move: Any) -> Array:
        """The solution that the move leads to. It holds until the next call."""
        raise NotImplementedError

    def save_as_best(self, move: Any) -> None:
        self.store(self.after(move), BEST)

    def key_after(self, move: Any) -> int:
        return fingerprint(self.after(move))
