from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from problems.basic_period import bounds
from tests.problems.basic_period.shops import generated, problems


@given(problems(), st.integers(0, 1000))
def test_every_move_is_feasible_and_costs_what_the_plain_evaluator_says(problem, seed):
    rng = Random(seed)
    solutions = [problem.start(rng), problem.random_solution(rng)]
    for _ in range(15):
        solutions.append(problem.random_neighbour(solutions[-1], rng))
        solutions.append(problem.crossover(solutions[-1], rng.choice(solutions), rng))
    floor = problem.lower_bound()
    for solution in solutions:
        judged, cost = problem.evaluate(problem.to_data(solution)), problem.cost(solution)
        assert judged.objective == pytest.approx(cost, rel=1e-9), judged.reason
        multipliers = solution["multiplier"][: rng.randint(1, len(problem.data.products))]
        assert max(floor, bounds.ideal_bound(problem.data, multipliers)) <= cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_is_the_least_ideal_cost_where_setups_take_no_time(seed):
    shop = reworklab.load(generated(seed, products=4, total_setup_time=0)).data
    terms = (bounds.ideal_terms(shop, np.array(k)) for k in product((1, 2, 4, 8, 16), repeat=4))
    assert bounds.lower_bound(shop) == pytest.approx(min(2 * (a * h) ** 0.5 for a, h in terms))
