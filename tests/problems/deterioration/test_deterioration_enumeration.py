from math import inf

import pytest
from hypothesis import given

from problems.deterioration.enumeration import feasible_plans, plain_optimum
from tests.problems.deterioration.test_deterioration_methods import SMALL, instances


@given(SMALL)
def test_the_plain_recursion_agrees_with_enumeration(problem):
    least = min((cost for _, cost in feasible_plans(problem.instance)), default=inf)
    assert plain_optimum(problem.instance) == pytest.approx(least, abs=1e-9)


@given(instances(1, 10))
def test_the_floor_is_the_optimum_where_time_costs_nothing(problem):
    untimed = {"earliness_cost": 0, "tardiness_cost": 0}
    products = tuple(p.model_copy(update=untimed) for p in problem.instance.products)
    least = plain_optimum(problem.instance.model_copy(update={"products": products}))
    assert problem.floors[0] == pytest.approx(least)
