from math import inf
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reworklab
from problems.deterioration import wrld1
from problems.deterioration.enumeration import feasible_plans
from problems.deterioration.generate import Factors, generate
from tests.solved import cases

TIMES = st.sampled_from([0, 0.1, 0.5, 1, 2, 3.7])
COSTS = st.sampled_from([0, 0.2, 1, 3, 14])


@st.composite
def instances(draw, products=1, blocks=4):
    drawn = []
    for name in "ABC"[:products]:
        size, rework_time = draw(st.integers(2, 5)), draw(TIMES)
        demand = draw(st.integers(1, blocks * size))
        dates = st.integers(-3, 2 * demand * products + 5)
        product = {
            "name": name,
            "block_size": size,
            "rework_time": rework_time,
            "rework_slope": rework_time + draw(TIMES),
            "time_limit": draw(st.sampled_from([50, 12, 5, 2, 0.5])),
            "due_dates": draw(st.lists(dates, min_size=demand, max_size=demand)),
        }
        for field in ("setup_time", "rework_setup_time", "rework_fixed"):
            product[field] = draw(TIMES)
        for part in ("setup", "earliness", "tardiness", "rework_holding", "disposal", "rework"):
            product[f"{part}_cost"] = draw(COSTS)
        product["last_setup_cost"] = draw(st.sampled_from([None, 0, 0.2, 1, 3, 14, 60]))
        drawn.append(product)
    return reworklab.load({"problem": "deterioration", "products": drawn})


SMALL = instances() | instances(2, 2) | instances(3, 1)
ANY = instances(1, 12) | instances(3, 6)


def generated(seed=0, **factors):
    return reworklab.load({"problem": "deterioration"} | generate(Factors(**factors), Random(seed)))


@cases("deterioration")
def test_exact_meets_each_case(case):
    result = reworklab.solve(case["instance"], "exact")
    assert (result.status, result.objective) == (case["status"], pytest.approx(case["objective"]))


@settings(max_examples=300)
@given(SMALL)
def test_the_exact_methods_and_the_bound_agree_with_enumeration(problem):
    optimum = min((cost for _, cost in feasible_plans(problem.instance)), default=None)
    for method in ["exact", "dp"] if len(problem.instance.products) == 1 else ["exact"]:
        result = reworklab.solve(problem, method)
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.objective == pytest.approx(optimum)
    assert optimum is None or problem.lower_bound() <= optimum + 1e-9


@given(instances(1, 20))
def test_exact_agrees_with_the_printed_recursion(problem):
    printed = reworklab.solve(problem, "dp").objective
    assert reworklab.solve(problem, "exact").objective == pytest.approx(printed)


def test_exact_agrees_with_the_printed_recursion_on_a_large_instance():
    problem = generated(items=240, block_size=3, patience=3, load=0.5)
    printed = reworklab.solve(problem, "dp").objective
    assert reworklab.solve(problem, "exact").objective == pytest.approx(printed)


@given(ANY, st.integers(0, 99))
def test_moves_keep_plans_feasible_and_the_kernel_costs_them_plainly(problem, seed):
    assume(not problem.infeasibility())
    rng = Random(seed)
    plans = [problem.start(rng), problem.random_solution(rng)]
    for _ in range(10):
        plans.append(problem.random_neighbour(plans[-1], rng))
        plans.append(problem.crossover(plans[-1], rng.choice(plans), rng))
    for plan in plans:
        assert problem.evaluate(problem.to_data(plan)).objective == pytest.approx(
            problem.cost(plan)
        )


@pytest.mark.parametrize("field", ["rework_cost", "last_setup_cost"])
def test_costs_compare_exactly_only_if_the_optional_ones_are_whole(field):
    (product,) = generated(items=8).instance.model_dump()["products"]
    whole = {name: 1 for name in product if name.endswith(("_cost", "_time", "_slope"))}
    product |= whole | {"rework_fixed": 0}
    exact, rounded = (
        reworklab.load({"problem": "deterioration", "products": [product | {field: cost}]})
        for cost in (2, 0.1)
    )
    assert exact.slack(100) == 0 < rounded.slack(100)


@pytest.mark.parametrize("factors", [{"items": 12}, {"items": 6, "products": 2}])
def test_moves_reach_every_plan(factors):
    problem, rng = generated(block_size=3, patience=1, **factors), Random(0)
    plan, seen = problem.start(rng), set()
    for _ in range(10_000):
        plan = problem.random_neighbour(plan, rng)
        seen.add(plan.tobytes())
    assert len(seen) == len(list(feasible_plans(problem.instance)))


@given(instances(1, 6))
def test_wrld1_finds_the_first_batch_with_the_least_cost_per_time(problem):
    (product,) = problem.instance.products
    rates, dates = {}, sorted(product.due_dates)
    for blocks in range(1, len(dates) + 1):
        for reworked in range(blocks + 1):
            if (items := blocks * (product.block_size - 1) + reworked) > len(dates):
                break
            alone = product.model_dump() | {"due_dates": dates[:items]}
            batch = {"product": "A", "blocks": blocks, "reworked": reworked}
            judged = reworklab.evaluate(
                {"problem": "deterioration", "products": [alone]}, {"batches": [batch]}
            )
            if judged.feasible:
                rates[blocks, reworked] = judged.objective / judged.details["makespan"]
    assume(not problem.infeasibility())
    answer = reworklab.solve(problem, "wrld1").details["wrld1"]
    assert answer["cost_per_time"] == pytest.approx(min(rates.values()))
    assert answer["cost_per_time"] == pytest.approx(rates[answer["blocks"], answer["reworked"]])


@given(ANY)
def test_the_repeated_rule_always_gives_a_plan(problem):
    assume(not problem.infeasibility())
    assert reworklab.solve(problem, "wrld1").objective < inf


def test_the_repeated_rule_ends_on_short_batches_when_time_runs_out():
    result = reworklab.solve(generated(items=500), "wrld1", time_limit=1e-9)
    assert "time ran out" in result.message
    assert max(batch["blocks"] for batch in result.solution["batches"]) <= wrld1.SHORT_SIGHT


@pytest.mark.parametrize("evaluations", [1, 2, 3, 50])
@pytest.mark.parametrize(("method", "products"), [("exact", 1), ("exact", 2), ("dp", 1)])
def test_a_recursion_that_is_stopped_early_claims_no_optimum(method, products, evaluations):
    problem = generated(products=products, items=100 // products)
    result = reworklab.solve(problem, method, max_evaluations=evaluations)
    assert result.status == "feasible"
    assert result.evaluations <= evaluations
    assert result.lower_bound <= reworklab.solve(problem, "exact").objective <= result.objective


@pytest.mark.parametrize(
    ("method", "factors", "instead"),
    [
        ("dp", {"items": 600}, "exact"),
        ("dp", {"products": 2}, "exact"),
        ("dp", {"products": 9}, "guided"),
        ("exact", {"products": 9}, "guided"),
        ("exact", {"items": 10_000}, "guided"),
    ],
)
def test_an_instance_beyond_a_limit_is_refused_with_a_method_that_will_do(method, factors, instead):
    problem = generated(**factors)
    with pytest.raises(reworklab.InputError, match=f"use {instead}"):
        reworklab.solve(problem, method)
    assert (problem.exact_seconds() < inf) == (instead == "exact")


@pytest.mark.parametrize("method", ["hill-climbing", "tabu", "evolution", "annealing"])
def test_each_search_beats_random_plans(method):
    problem = generated(products=4)
    costs = [
        reworklab.solve(problem, m, max_evaluations=2_000).objective for m in (method, "random")
    ]
    assert costs[0] < costs[1]


def test_the_start_does_not_fall_behind_with_the_myopic_rule():
    problem = generated(items=600, block_size=2, load=1.2)
    start = problem.cost(problem.start(Random(0)))
    assert start < reworklab.solve(problem, "wrld1").objective / 2
