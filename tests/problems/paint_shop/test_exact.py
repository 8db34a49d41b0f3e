import json
from math import inf
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from experiments.solve import Limits, configure, solve
from problems.interface import Budget
from problems.paint_shop.exact.methods import branch_and_bound
from problems.paint_shop.generate import Factors, generate
from tests.problems.paint_shop.oracle import optimum, shops
from tests.solved import CASES, cases, read_cases


@cases("paint-shop")
def test_exact_settles_every_case(case):
    result = reworklab.solve(case["instance"], "exact")
    assert (result.status, result.objective) == (case["status"], case["objective"])


@given(shops(3, 4))
def test_exact_agrees_with_brute_force_and_the_bounds_lie_below(problem):
    best, result = optimum(problem), reworklab.solve(problem, "exact")
    expected = ("infeasible", None) if best == inf else ("optimal", best)
    assert (result.status, result.objective) == expected
    assert problem.paper_bound() <= problem.lower_bound() <= best


@given(shops())
def test_branch_and_bound_agrees_with_brute_force_from_a_mere_construction(problem):
    budget = Budget(problem.cost)
    problem.begin(budget, Random(0))
    branch_and_bound(problem, None, budget, Random(0))
    assert budget.best_cost == optimum(problem) == pytest.approx(budget.bound)


@given(st.integers(0, 10_000), st.sampled_from([3, 7, inf]))
def test_the_drying_bound_holds_on_the_test_set(seed, max_batch):
    factors = Factors(products=3, max_demand=5, drying_time=9, max_batch=max_batch)
    problem = reworklab.load({"problem": "paint-shop", **generate(factors, Random(seed))})
    proof = solve(problem, configure(problem, "branch-and-bound", {}), 0, Limits(bound="paper"))
    assert proof.status == "optimal"
    assert problem.lower_bound() <= proof.objective


@pytest.mark.parametrize("method", ["exact", "branch-and-bound"])
@given(problem=shops(), limit=st.integers(1, 60))
def test_an_early_stop_leaves_a_valid_bound(method, problem, limit):
    best, result = optimum(problem), reworklab.solve(problem, method, max_evaluations=limit)
    assert result.evaluations <= limit
    assert best == inf if result.status == "infeasible" else result.lower_bound <= best
    assert result.status != "optimal" or result.objective == best


def test_only_one_product_may_wait_in_its_first_batch():
    product = {"demand": 1, "processing_time": 1, "setup_time": 5, "defects": [1]}
    products = [{"name": "a", **product}, {"name": "b", **product, "defects_after": {"a": [1]}}]
    shop = {"problem": "paint-shop", "drying_time": 2, "buffer_capacity": 9, "products": products}
    alone, put_off = 5 + 1 + 2 + 1, 5 + 1
    assert reworklab.load(shop | {"idle": "anytime"}).lower_bound() == 2 * alone
    assert reworklab.load(shop).lower_bound() == 2 * alone + put_off


def test_the_memory_limit_ends_exact_with_a_plan_and_a_bound():
    day = json.loads((CASES / "plant-day.json").read_text())
    result = reworklab.solve(day, "exact", memory_limit=1)
    assert result.status == "feasible"
    assert result.lower_bound < result.objective < reworklab.solve(day, "gt-edd").objective


@pytest.mark.parametrize("method", ["tabu", "evolution", "annealing"])
def test_the_wide_neighbourhood_reaches_nine_optima_in_ten(method):
    params = {"neighbourhood": "wide"} if method == "tabu" else {}
    reached = [
        reworklab.solve(case["instance"], method, **params).objective == case["objective"]
        for case in read_cases("paint-shop", solvable=True)
    ]
    assert sum(reached) >= 0.9 * len(reached)
