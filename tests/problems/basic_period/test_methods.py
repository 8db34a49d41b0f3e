import ctypes

import numpy as np
import pytest
from hypothesis import given, settings

import reworklab
from problems.basic_period import highs
from problems.interface import InputError
from tests.problems.basic_period.shops import brute_force, generated, instance, problems
from tests.solved import cases, read_cases

EXAMPLE = read_cases("basic-period")[0]


@cases("basic-period")
def test_exact_meets_every_case(case):
    result = reworklab.solve(case["instance"], "exact")
    assert result.status == "optimal"
    assert result.objective <= case["objective"] + 1e-6


@pytest.mark.parametrize(("seed", "load"), [(0, 0.6), (1, 0.9), (2, 0.8), (3, 0.95), (5, 0.7)])
def test_exact_is_brute_force_with_or_without_its_annealing(seed, load, monkeypatch):
    data = generated(seed, products=2, load=load)
    expected = brute_force(data, largest=2)
    for moves in (100, 0):
        monkeypatch.setattr("problems.basic_period.exact.MOVES_PER_PAIR", moves)
        result = reworklab.solve(data, "exact")
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-6))


@settings(max_examples=20)
@given(problems(most=3))
def test_no_search_beats_the_bound_of_exact(problem):
    exact = reworklab.solve(problem, "exact", max_evaluations=50_000)
    assert exact.lower_bound <= reworklab.solve(problem, "annealing").objective * (1 + 1e-6)


@pytest.mark.parametrize("method", ["exact", "list-search", "common-cycle"])
@pytest.mark.parametrize("evaluations", [1, 7, 100])
def test_a_method_stopped_early_has_a_plan_and_a_valid_bound(method, evaluations):
    result = reworklab.solve(EXAMPLE["instance"], method, max_evaluations=evaluations)
    assert result.status == "feasible"
    assert result.evaluations <= evaluations
    assert result.lower_bound <= EXAMPLE["objective"]


def test_exact_refuses_a_large_instance():
    with pytest.raises(InputError, match="annealing"):
        reworklab.solve(generated(0, products=11), "exact")


def test_the_common_cycle_is_timed_with_no_additional_cost():
    result = reworklab.solve(EXAMPLE["instance"], "common-cycle")
    assert {timing["multiplier"] for timing in result.solution["products"]} == {1}
    assert result.objective == pytest.approx(7.1735, abs=5e-5)


def test_the_list_search_keeps_to_k_max_and_beats_solution_a():
    result = reworklab.solve(EXAMPLE["instance"], "list-search")
    multipliers = np.array([timing["multiplier"] for timing in result.solution["products"]])
    assert (multipliers <= result.details["max_multipliers"]).all()
    assert result.objective < 6.903


def test_a_model_that_highs_rejects_is_no_proof():
    def infeasible(coefficient):
        rows = np.array([[coefficient]]), [-2], [-1]
        return highs.infeasible(highs.minimise(np.ones(1), {}, constraints=rows))

    assert (infeasible(1.0), infeasible(1e30)) == (True, False)


def test_what_highs_prints_does_not_reach_standard_output(monkeypatch, capfd):
    libc = ctypes.CDLL(None)
    monkeypatch.setattr(highs, "milp", lambda *_, **__: libc.puts(b"noise"))
    highs.minimise(np.zeros(1), {})
    libc.puts(b"after")
    libc.fflush(None)
    assert capfd.readouterr().out == "after\n"


def test_small_costs_hide_no_better_plan():
    result = reworklab.solve(
        {
            "problem": "basic-period",
            "products": [
                {
                    "name": "0",
                    "demand_rate": 9,
                    "production_rate": 630.0,
                    "setup_cost": 1e-06,
                    "setup_time": 0.01,
                    "holding_cost": 4e-09,
                    "defect_rate": 0.999,
                    "rework_rate": 630.0,
                    "rework_setup_cost": 0.0,
                    "rework_setup_time": 0.01,
                    "rework_holding_cost": 2e-09,
                },
                {
                    "name": "1",
                    "demand_rate": 1,
                    "production_rate": 3.5,
                    "setup_cost": 0.0,
                    "setup_time": 2,
                    "holding_cost": 4e-09,
                },
            ],
        },
        "exact",
    )
    assert result.status == "optimal"
    assert result.objective <= 3.31136e-07


@pytest.mark.parametrize("method", ["exact", "auto", "list-search"])
def test_the_cap_on_multipliers_proves_nothing(method):
    shared = {"production_rate": 1000, "setup_time": 0}
    data = instance(
        {"name": "fast", "demand_rate": 100, "setup_cost": 1, "holding_cost": 2, **shared},
        {"name": "slow", "demand_rate": 0.001, "setup_cost": 1000, "holding_cost": 0.5, **shared},
    )
    timings = [
        {"name": "fast", "multiplier": 1, "start": 0},
        {"name": "slow", "multiplier": 16_384, "start": 0.02},
    ]
    beyond = reworklab.evaluate(data, {"basic_period": 0.1076, "products": timings})
    result = reworklab.solve(data, method, max_evaluations=5_000)
    assert result.status == "feasible"
    assert result.lower_bound <= beyond.objective < result.objective
    assert method != "exact" or "our cap" in result.message


def test_a_nearly_full_machine_is_proved_despite_an_error_in_presolve():
    assert reworklab.solve(generated(89, products=1, load=0.99), "exact").status == "optimal"
