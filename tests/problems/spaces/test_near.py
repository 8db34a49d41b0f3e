"""The descent among near elements finds shifts of long stretches, by joining twice."""

import numpy as np
import pytest

import reworklab
from reworklab.moves import SHIFT

SIZE = 40
START = [*range(5), *range(17, 30), *range(5, 17), *range(30, SIZE)]


class Trap(reworklab.Permutation):
    """Only one shift gains from START, and both its stretches are long."""

    moves = (SHIFT,)

    def __init__(self, side):
        elements, costs = np.arange(SIZE), np.full((SIZE, SIZE), 10)
        costs[START[:-1], START[1:]] = 1
        costs[elements - 1, elements] = 0
        super().__init__(SIZE, costs, near=(elements[:, None] + [3 * side, side]) % SIZE)

    @staticmethod
    def objective(costs, order):
        total = 0
        for place in range(1, len(order)):
            total += costs[order[place - 1], order[place]]
        return total


@reworklab.search(compiled=False)
def descend(walk, params):
    walk.descend()


@pytest.mark.parametrize("side", [1, -1])
def test_a_descent_exchanges_two_long_stretches(side):
    result = reworklab.solve(Trap(side), descend, max_evaluations=10_000, start=START)
    assert (result.objective, result.solution) == (0, list(range(SIZE)))
