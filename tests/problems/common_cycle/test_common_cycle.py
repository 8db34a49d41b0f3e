from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from experiments.reproduce.common_cycle import minimise
from problems.common_cycle.generate import Factors, generate

factors = st.builds(
    Factors,
    products=st.integers(1, 6),
    load=st.sampled_from([0.1, 0.7, 0.99]),
    max_defect_rate=st.sampled_from([0, 0.5]),
    mean_setup_time=st.sampled_from([0, 0.001, 0.1]),
)
plants = st.builds(
    lambda chosen, seed: reworklab.load(
        {"problem": "common-cycle", **generate(chosen, Random(seed))}
    ),
    factors,
    st.integers(0, 1_000),
)


def plant(*changes):
    base = {"demand_rate": 1, "production_rate": 10, "setup_cost": 9, "setup_time": 0}
    products = [
        {"name": name, "holding_cost": 20, **base, **change}
        for name, change in zip("abc", changes, strict=False)
    ]
    return {"problem": "common-cycle", "products": products}


@given(plants)
def test_the_closed_form_is_the_numerical_minimum(problem):
    result = reworklab.solve(problem, "exact")
    assert result.status == "optimal"
    assert result.solution["cycle_time"] == pytest.approx(minimise(problem), rel=1e-4)


@given(plants, st.floats(0.001, 100))
def test_the_kernel_cost_is_that_of_the_plain_evaluator(problem, cycle):
    plain = problem.evaluate({"cycle_time": cycle}).objective or np.inf
    assert problem.cost(np.array([cycle])) == pytest.approx(plain)


def test_one_flawless_product_gets_the_economic_production_quantity():
    result = reworklab.solve(plant({}), "exact")
    assert result.details["batch_sizes"] == {"a": pytest.approx(1)}
    assert result.objective == pytest.approx(18)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ([{}, {"defect_rate": 0.9}], "'b' yields"),
        ([{"demand_rate": rate} for rate in (1, 2, 7)], "the load is 1"),
    ],
)
def test_infeasibility_names_the_product_or_the_load(changes, cause):
    result = reworklab.solve(plant(*changes), "exact")
    assert result.status == "infeasible"
    assert cause in result.message


@pytest.mark.parametrize("field", ["holding_cost", "setup_cost"])
def test_an_instance_with_no_best_cycle_is_refused(field):
    with pytest.raises(reworklab.InputError, match=f"every {field}"):
        reworklab.load(plant({field: 0}))


def test_a_cycle_that_is_too_short_names_the_batch_that_overruns():
    judged = reworklab.evaluate(plant({}, {"setup_time": 1}), {"cycle_time": 1})
    assert "'b' ends at time 1.2" in judged.reason


@pytest.mark.parametrize("spare", [1e-5, 1e-7, 1e-9, 1e-11])
def test_a_load_near_1_loses_no_precision(spare):
    """The cycle is 5 / spare, and the mean stock 50 spare times that."""
    rates = {"demand_rate": 100, "production_rate": 100 * (1 + 2 * spare), "defect_rate": spare}
    costs = {"setup_cost": 0, "holding_cost": 1, "inspection_cost": 0.1}
    result = reworklab.solve(plant({"setup_time": 5, **rates, **costs}))
    assert (result.status, result.objective) == ("optimal", pytest.approx(260, abs=0.01))
