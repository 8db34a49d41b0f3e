from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from problems.deterioration.enumeration import feasible_plans, plain_optimum
from problems.deterioration.precision import COSTS
from tests.problems.deterioration.test_deterioration_methods import SMALL, instances


def solved(problem, scale=1, shift=0, **fields):
    products = problem.instance.model_dump()["products"]
    for product in products:
        product |= {name: product[name] * scale for name in COSTS} | fields
        product["due_dates"] = [due + shift for due in product["due_dates"]]
    return reworklab.solve({"problem": "deterioration", "products": products}, "exact")


@given(SMALL, st.sampled_from([1e-12, 1e-3, 1e9]))
def test_the_unit_of_cost_changes_no_status_and_no_optimum(problem, scale):
    old, new = solved(problem), solved(problem, scale)
    assert new.status == old.status
    assert old.objective is None or new.objective / scale == pytest.approx(old.objective)


@given(SMALL)
def test_once_all_items_are_early_later_due_dates_add_a_constant(problem):
    old, new = solved(problem, shift=1000), solved(problem, shift=1000 + 2e9)
    added = 2e9 * sum(p.earliness_cost * len(p.due_dates) for p in problem.instance.products)
    assert new.status == old.status
    assert old.objective is None or new.objective - added == pytest.approx(old.objective, abs=5e-3)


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
