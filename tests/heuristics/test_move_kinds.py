import pytest

import reworklab
from reworklab.moves import INSERT, REVERSE, SWAP


class Sorting(reworklab.Permutation):
    maximise, moves = True, (SWAP, INSERT, REVERSE)

    @staticmethod
    def objective(data, order):
        return sum([place * element for place, element in enumerate(order)])


def trace(problem, **params):
    result = reworklab.solve(problem, "late-acceptance", max_evaluations=300, **params)
    return [(step.evaluations, step.objective) for step in result.trace]


def test_a_search_keeps_to_the_kinds_that_it_is_given():
    only = Sorting(12)
    only.moves = SWAP, REVERSE
    assert trace(Sorting(12), move_kinds="swap, reverse") == trace(only) != trace(Sorting(12))


def test_a_kind_that_the_problem_lacks_is_refused():
    with pytest.raises(reworklab.InputError, match=r"move_kinds: .*'flip'"):
        trace(Sorting(12), move_kinds="flip")
