"""The ground of a walk in a space."""

from typing import Any

import numpy as np

from problems.compiled import Array
from problems.compiled.walk import CompiledWalk
from problems.interface import Budget, InputError, Scored
from problems.interface.walk import Walk
from problems.spaces.kinds import NAMES
from problems.spaces.steps import SLOTS, Extras, begin

MOST_TABU_CELLS = 2**22


class PythonWalk(Walk[Array]):
    """For a class with a `cost` or a `random_neighbour` of its own, which no kernel can call."""

    def require_rebuild(self) -> None:
        raise InputError("lns needs the space's own cost and random_neighbour, which are replaced")


class SpaceWalk(CompiledWalk):
    lists_moves = True

    def __init__(self, problem: Any, budget: Budget[Array]) -> None:
        program, size = problem._program(), problem.size
        super().__init__(problem, budget, program, problem.data)
        shape, self.scatters = program.shape, problem._is_ours("random_solution")
        cells = min((size | 1) * (2 if shape.bits else size), MOST_TABU_CELLS)
        self.lay(2 * size, np.int64)
        extras = Extras(
            solution=self.ground.current[:size],
            places=self.ground.current[size:],
            kinds=np.array(shape.kinds, np.int64),
            with_delta=sum(1 << kind for kind in shape.kinds),
            near=problem._near if shape.near else np.empty((0, 0), np.int64),
            ring=shape.ring,
            bits=shape.bits,
            constrained="violation" in program.functions,
            wheel=np.zeros(SLOTS, np.int64),
            merits=np.zeros((2 * len(NAMES), 2)),
            waiting=np.zeros((2, size), np.int64),
            removed=np.zeros(size, np.int64),
            until=np.zeros(1 << (cells - 1).bit_length(), np.int64),
        )
        self.ground = self.ground._replace(
            state=program.new_state(problem.data, size), space=extras
        )
        self.tally["length"], self.tally["sign"] = size, -1 if hasattr(problem, "_viewed") else 1

    def _enter(self, start: Scored[Array]) -> None:
        problem: Any = self.problem
        self.ground.current[: problem.size] = problem._array(start.solution)
        self.program[begin](self.ground)

    def require_rebuild(self) -> None:
        """A space has a destroy and a repair of its own."""
