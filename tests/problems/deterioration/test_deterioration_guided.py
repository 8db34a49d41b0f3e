from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reworklab
from problems.deterioration import prices
from problems.deterioration.enumeration import feasible_plans, plain_optimum
from problems.interface import Budget
from tests.problems.deterioration.test_deterioration_methods import ANY, SMALL, generated, instances


def proved(problem, span, step):
    prices.prove(problem.plant, problem.floors, span, step, Budget(problem.cost))
    return span.bound


@settings(max_examples=200)
@given(SMALL, st.sampled_from([0.125, 0.7, 2, 9]), st.sampled_from([0, 1, 30]), st.integers(0, 99))
def test_any_prices_on_any_grid_bound_the_plans_that_end_in_their_span(problem, step, scale, seed):
    assume(not problem.infeasibility())
    rng, whole = np.random.default_rng(seed), prices.all_plans(problem.plant, -np.inf)
    plans = [problem.to_data(problem.random_solution(Random(seed + n))) for n in range(8)]
    plans.append(reworklab.solve(problem, "exact").solution)
    for judged in map(problem.evaluate, plans):
        end = judged.details["makespan"]
        assert whole.earliest <= end <= whole.latest
        times, paid = np.linspace(0, 2 * end, 12), scale * rng.normal(size=12).cumsum()
        span = prices.Span(end * (1 - 1e-9), end * (1 + 1e-9), -np.inf, times, paid - paid[0])
        assert -np.inf < proved(problem, span, step) <= judged.objective


@given(instances(1, 10))
def test_without_prices_the_proof_is_the_optimum_where_time_costs_nothing(problem):
    assume(not problem.infeasibility())
    (product,) = problem.instance.model_dump()["products"]
    untimed = product | {"earliness_cost": 0, "tardiness_cost": 0}
    problem = reworklab.load({"problem": "deterioration", "products": [untimed]})
    bound = proved(problem, prices.all_plans(problem.plant, -np.inf), 2.0)
    assert bound == pytest.approx(plain_optimum(problem.instance), abs=1e-6)


@settings(max_examples=60)
@given(SMALL, st.integers(0, 99))
def test_guided_brackets_the_optimum_of_enumeration(problem, seed):
    assume(not problem.infeasibility())
    optimum = min(cost for _, cost in feasible_plans(problem.instance))
    result = reworklab.solve(problem, "guided", seed=seed, max_evaluations=300)
    assert result.lower_bound <= optimum + 1e-9
    assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("load", [0.6, 1, 1.4])
@pytest.mark.parametrize(("products", "items"), [(1, 100), (2, 40), (3, 20)])
def test_the_bound_is_close_below_the_optimum_on_any_grid(products, items, load):
    problem = generated(products=products, items=items, load=load)
    optimum = reworklab.solve(problem, "exact").objective
    result = reworklab.solve(problem, "guided", max_evaluations=15_000)
    assert result.objective == pytest.approx(optimum)
    assert 0.8 * optimum < result.lower_bound <= optimum + 1e-9


@settings(max_examples=40)
@given(ANY, st.sampled_from([1, 2, 30, 500]))
def test_guided_keeps_an_evaluation_limit_and_repeats_itself(problem, evaluations):
    assume(not problem.infeasibility())
    one, other = (reworklab.solve(problem, "guided", max_evaluations=evaluations) for _ in "12")
    assert one.evaluations <= evaluations
    assert (one.solution, one.lower_bound) == (other.solution, other.lower_bound)


def test_auto_beats_annealing_and_sees_the_products_compete():
    problem = generated(products=6, items=80)
    auto, annealing = (
        reworklab.solve(problem, method, max_evaluations=40_000) for method in ("auto", "annealing")
    )
    assert auto.objective < annealing.objective
    assert auto.gap < 0.1 < 0.5 < annealing.gap


def test_exact_says_that_it_stopped_before_its_proof():
    problem = generated(products=2, items=50)
    assert "before its proof" in reworklab.solve(problem, "exact", max_evaluations=50).message
    assert reworklab.solve(problem, "exact").message is None
