from itertools import combinations

import pytest

from experiments.reproduce.common import published
from problems.basic_period import two_opt
from problems.basic_period.instance import Instance

SHOP = Instance.model_validate(published("basic-period")["instance"])


@pytest.fixture(scope="module")
def sequence():
    return two_opt.best_sequence(SHOP, [1, 2, 2, 1, 2], 40)


def test_no_reversal_improves_the_sequence(sequence):
    least = two_opt.cost(SHOP, sequence, 40)
    assert least < 10
    for first, end in combinations(range(len(sequence) + 1), 2):
        other = sequence[:first] + sequence[first:end][::-1] + sequence[end:]
        assert least - 1e-5 <= two_opt.cost(SHOP, other, 40)


def test_the_bisection_beats_a_grid_of_periods(sequence):
    found = two_opt.cost(SHOP, sequence, two_opt.bisect_period(SHOP, sequence, 40))
    assert found <= min(two_opt.cost(SHOP, sequence, period / 2) for period in range(40, 160))
