"""What `Permutation` and `Bits` share: a problem that is one function, and optional kernels."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from math import inf, isinf
from random import Random
from reprlib import repr as brief
from typing import Any, ClassVar

import numpy as np

from problems.compiled import Array
from problems.compiled.problem import Compiled
from problems.interface import Budget, Evaluation, InputError, Problem, Scored
from problems.interface.sense import view_of
from problems.interface.walk import Walk
from problems.spaces import changes, listing
from problems.spaces.arrays import for_kernels, near_lists, types_of, whole_numbers
from problems.spaces.kinds import NAMES
from problems.spaces.program import PROGRAMS, OwnProgram, Shape, judged, program_of
from problems.spaces.suited import suited_parameters
from problems.spaces.walk import PythonWalk, SpaceWalk

FEWEST_FOR_DELTAS = 5
"""A smaller solution is recounted, so that a delta need not think of moves that overlap."""


class Space(Compiled):
    maximise = False
    moves: Sequence[int]
    """The kinds of move that searches make, and that `delta` is given."""
    ring = False

    _MOVES: ClassVar[tuple[int, ...]]
    _BITS: ClassVar[bool]
    _FORM: ClassVar[str]
    _version = ""
    """Of the kernels, as they were when the last run began."""

    def __init__(self, size: int, data: Any = (), near: Any = None) -> None:
        """`data` is what the kernels get: an array, or a tuple of arrays and numbers."""
        owner = type(self).__name__
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"{owner}: size should be a whole number from 1, not {size!r}")
        self.size: int = int(size)
        self.data: Any = for_kernels(data, owner)
        self._near: Array = near_lists(near, self.size, owner)

    @staticmethod
    @abstractmethod
    def objective(data: Any, solution: Array) -> float:
        """Compiled by numba. Infinity means infeasible."""

    # The problem interface.

    def cost(self, solution: Any) -> float:
        objective, violation = self._judge(solution)
        return (-inf if self.maximise else inf) if violation else objective

    def to_data(self, solution: Any) -> list[int]:
        data: list[int] = self._array(solution).tolist()
        return data

    def from_data(self, data: Any) -> Array:
        whole = isinstance(data, list | tuple | np.ndarray) and all(
            isinstance(each, int | np.integer | np.bool_) and abs(int(each)) < 2**62
            for each in data
        )
        if not whole or len(data) != self.size:
            fault = f"should be a list of {self.size:,} whole numbers, not {brief(data)}"
            raise InputError(f"solution: {fault}")
        return self._array(np.array(data, np.int64))

    def evaluate(self, data: Any) -> Evaluation:
        self._renew()
        objective, violation = self._judge(self.from_data(data))
        if violation:
            return Evaluation(None, f"its violation is {violation:.10g}")
        if isinf(objective):
            return Evaluation(None, "its objective is infinite")
        return Evaluation(objective)

    def neighbours(self, solution: Any) -> Iterator[Array]:
        parent = self._array(solution)
        shape = self._shape()
        for move in listing.all_moves(shape.kinds, parent, shape.bits, shape.ring):
            changes.apply_to(child := parent.copy(), move)
            yield child

    def key(self, solution: Any) -> int:
        return super().key(self._array(solution))

    def attributes(self, solution: Any) -> set[Hashable]:
        return super().attributes(self._array(solution))

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        return budget.evaluate(self._array(self.start(rng)))

    def costs(self, solutions: Sequence[Array], budget: Budget[Array]) -> list[float]:
        made_here = all(self._is_ours(name) for name in ("crossover", "random_solution"))
        return super().costs(solutions if made_here else list(map(self._array, solutions)), budget)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_version"}

    # Behind it.

    def _array(self, solution: Any) -> Array:
        """Kernels do not check their indices, so they get nothing but a solution."""
        values = whole_numbers(solution)
        if values.shape != (self.size,) or not changes.is_solution(values, self._BITS):
            form = self._FORM.format(size=self.size, last=self.size - 1)
            given = solution.tolist() if isinstance(solution, np.ndarray) else solution
            raise InputError(f"solution: should be {form}, not {brief(given)}")
        return values

    def _shape(self) -> Shape:
        owner = type(self).__name__
        if not hasattr(self, "_near"):
            raise InputError(f"{owner}: its constructor should call super().__init__(size, data)")
        given = list(self.moves) if isinstance(self.moves, Iterable) else [self.moves]
        if not given or not all(kind in self._MOVES for kind in given):
            names = ", ".join(NAMES[kind] for kind in self._MOVES)
            raise InputError(f"{owner}.moves: should be some of {names}, from reworklab.moves")
        kinds = tuple(dict.fromkeys(map(int, given)))
        large = self.size >= FEWEST_FOR_DELTAS
        ring = bool(self.ring) and large and not self._BITS
        return Shape(
            self._BITS, kinds, ring, large and self._near.size > 0, large, types_of(self.data)
        )

    def _is_ours(self, method: str) -> bool:
        return bool(getattr(type(self), method).__module__.startswith(__package__))

    def _offers(self, step: str) -> bool:
        return step in self._program().functions

    def _program(self) -> OwnProgram:
        if self._version not in PROGRAMS:
            self._renew()
        return PROGRAMS[self._version]

    def _judge(self, solution: Any) -> tuple[float, float]:
        found: tuple[float, float] = self._program()[judged](self.data, self._array(solution))
        return found

    def _renew(self) -> None:
        program = program_of(type(self), self._shape())
        program.require_compilable(self.data, self.size)
        self._version = program.version

    def _minimised(self) -> Problem[Array]:
        self._renew()
        return view_of(self) if self.maximise else self

    def _walks_compiled(self) -> bool:
        return self._is_ours("cost") and self._is_ours("random_neighbour")

    def _walk(self, budget: Budget[Array]) -> Walk[Array]:
        return (SpaceWalk if self._walks_compiled() else PythonWalk)(self, budget)

    def _suited(self, method: str) -> Mapping[str, Any]:
        if not self._walks_compiled():
            return {}
        return suited_parameters(method, self._program(), self.size)
