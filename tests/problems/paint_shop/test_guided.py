from math import inf
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reworklab
from problems.interface import Budget
from problems.paint_shop.generate import Factors, generate
from problems.paint_shop.guided.landscape import ScoredPlans
from problems.paint_shop.line import simulate
from tests.problems.paint_shop.oracle import shops
from tests.problems.paint_shop.test_counting import DAY


def day(seed=0, **factors):
    plant = {"recipe": "plant", "cars": 300, "drying_time": 20, "max_batch": 10} | factors
    return reworklab.load({"problem": "paint-shop"} | generate(Factors(**plant), Random(seed)))


DAYS = st.builds(
    day,
    st.integers(0, 999),
    idle=st.sampled_from(["at-end", "anytime"]),
    buffer_capacity=st.sampled_from([2, 5, 100]),
    max_batch=st.sampled_from([4, 10, inf]),
)


@settings(max_examples=settings().max_examples // 2)
@given(shops(4, 30) | DAYS)
def test_the_times_that_a_walk_takes_over_are_those_of_a_whole_simulation(problem):
    budget, rng = Budget(problem.cost, 1), Random(0)
    if not problem.begin(budget, rng).feasible:
        return
    landscape, schedule = ScoredPlans(problem, budget), {"temperature": 5.0, "cooling": 1.0}
    for _ in range(10):
        budget.max_evaluations += 150
        budget.engine.run(problem, "annealing", schedule, budget, rng, landscape)
        simulated = simulate(landscape.shop, landscape.line, landscape.copy_of(None))
        assert landscape.plan.facts["lateness"] == pytest.approx(simulated)
    assert budget.best_cost == problem.cost(budget.best.solution)


@pytest.mark.parametrize("method", ["guided", "lns"])
@given(shops(4, 8))
def test_any_shop_gets_a_checked_plan_no_worse_than_its_start(method, problem):
    start = reworklab.solve(problem, "gt-edd", max_evaluations=300)
    result = reworklab.solve(problem, method, max_evaluations=300)
    assert result.evaluations <= 300
    assert start.objective is None or result.objective <= start.objective


@pytest.mark.parametrize("method", ["auto", "lns"])
def test_a_plant_day_comes_nearer_to_its_bound_than_by_annealing(method):
    one, other = (reworklab.solve(DAY, method, max_evaluations=30_000) for _ in range(2))
    plain = reworklab.solve(DAY, "annealing", max_evaluations=30_000)
    assert one.solution == other.solution
    assert one.objective - one.lower_bound < (plain.objective - plain.lower_bound) / 2


def test_a_product_that_cannot_end_without_a_wait_is_not_left_to_the_end_of_the_day():
    problem = day("b", cars=1000, products=14, drying_time=30, mean_setup=2, buffer_capacity=12)
    result = reworklab.solve(problem, "guided", max_evaluations=100_000)
    assert result.objective < 1.3 * result.lower_bound


def test_a_shop_of_too_many_sizes_is_refused_and_left_to_annealing(monkeypatch):
    monkeypatch.setattr("problems.paint_shop.exact.spans.MOST_CELLS", 10)
    with pytest.raises(reworklab.InputError, match="too many sizes of batch"):
        reworklab.solve(DAY, "guided")
    assert reworklab.solve(DAY, max_evaluations=100).status == "feasible"
