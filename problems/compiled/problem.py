"""A problem whose searches run compiled: a built-in model, or a user's in a ready space."""

from collections.abc import Hashable, Sequence
from itertools import accumulate

import numpy as np

from problems.compiled.kernels import Array
from problems.compiled.memory import fingerprint, marks
from problems.compiled.python import spare_compiling
from problems.compiled.walk import POLL_SECONDS, CompiledWalk
from problems.interface import Budget
from problems.interface.loops.population import judge_all
from problems.interface.stepwise import Stepwise, walk_of

SLICE_SECONDS = 10 * POLL_SECONDS
"""Limits and Ctrl-C wait this long while a population is costed."""


class Compiled(Stepwise[Array]):
    """A solution is a contiguous one-dimensional array, of numbers or of unpadded records."""

    def key(self, solution: Array) -> int:
        return fingerprint(solution)

    def attributes(self, solution: Array) -> set[Hashable]:
        return set(marks(solution).tolist())

    def costs(self, solutions: Sequence[Array], budget: Budget[Array]) -> list[float]:
        walk = walk_of(self, budget)
        if not isinstance(walk, CompiledWalk):
            return super().costs(solutions, budget)
        costs: list[float] = []
        while len(costs) < len(solutions) and not budget.exhausted:
            part = solutions[len(costs) : len(costs) + budget.allow(walk.batch)]
            # Joining bytes is many times faster than concatenating arrays of records.
            joined = np.frombuffer(bytearray().join([s.tobytes() for s in part]), part[0].dtype)
            ends = np.fromiter(accumulate(map(len, part)), np.int64, len(part))
            begun, judged = budget.seconds, np.empty((len(part), 2))
            walk.program[judge_all](walk.ground, joined, ends, judged)
            quick = budget.seconds - begun < SLICE_SECONDS / 2
            walk.batch = max(walk.batch, 2 * len(part)) if quick else max(1, len(part) // 2)
            for solution, (objective, violation) in zip(part, judged.tolist(), strict=True):
                costs.append(budget.record_judged(solution, objective, violation).cost)
                if budget.on_target:
                    break
        return costs

    def _equip(self, budget: Budget[Array]) -> None:
        super()._equip(budget)
        spare_compiling(budget)
