from itertools import product
from math import inf
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import reworklab
from problems.interface import Budget, InputError
from problems.maintenance import bounds, relaxation
from problems.maintenance.exact import Tree
from problems.maintenance.generate import Factors, generate
from problems.maintenance.instance import Instance
from problems.maintenance.problem import Maintenance
from problems.maintenance.recursion import Recursion
from problems.maintenance.sizing import size_batches, spread
from tests.solved import cases, read_cases

seeds = st.integers(0, 2**32)


def small(seed, whole):
    """At most 7 parts, and room for at most 5 batches unless they are whole."""
    rng = Random(seed)
    parts, time = rng.randint(1, 7), rng.choice([1, 2, 2.7])
    setup = rng.choice([0, 0.3, 1, 2] if whole else [0.3, 1, 2])
    spare = rng.choice([0, 1, 4, 30]) if whole else setup * rng.choice([0, 2, 4.5, 4.5])
    instance = Instance(
        parts=parts,
        due_date=parts * time + setup + spare,
        processing_time=time,
        setup_time=setup,
        maintenance_time=rng.choice([0, 0.2, 1]),
        weibull_scale=rng.choice([1, 3, 4, 6, rng.uniform(2, 12)]),
        weibull_shape=rng.choice([0.7, 1, 1.69, 2]),
        finished_holding_cost=rng.choice([0, 0.1, 1]),
        wip_holding_cost=rng.choice([0, 0.3, 1, 4]),
        setup_cost=rng.choice([0, 0.2, 2]),
        maintenance_cost=rng.choice([0, 1, 10]),
        repair_cost=rng.choice([0, 1, 8]),
        rework_cost=rng.choice([0, 5, 40]),
        defect_rate_out_of_control=0.4,
        defect_rate_in_control=rng.choice([0, 0.1]),
        whole_parts=whole,
    )
    return Maintenance(instance)


def generated(seed=1, **factors):
    return Maintenance(Instance(**generate(Factors(**factors), Random(seed))))


def plain_cost(problem, runs):
    objective = problem.evaluate({"runs": runs}, timeline=False).objective
    return inf if objective is None else objective


def all_plans(units, unit):
    for cuts in product(("none", "batch", "run"), repeat=units - 1):
        runs = [[unit]]
        for cut in cuts:
            if cut == "none":
                runs[-1][-1] += unit
            elif cut == "batch":
                runs[-1].append(unit)
            else:
                runs.append([unit])
        yield runs


def tree(machine, budget):
    return Tree(machine, 5.0, budget)


def alone(search, problem, evaluations=None):
    """From one batch, so that no descent hides a fault in the bounds."""
    budget = Budget(problem.cost, evaluations, slack=problem.slack)
    budget.evaluate(np.array([problem.instance.parts]))
    search(problem.machine, budget).search()
    return budget


@given(seeds, st.booleans())
def test_kernels_agree_with_the_plain_evaluator(seed, whole):
    problem, rng = small(seed, whole), Random(seed)
    solution, mate = problem.random_solution(rng), problem.start(rng)
    assert max(problem.cost(solution), problem.cost(mate)) < inf
    for _ in range(10):
        solution = problem.random_neighbour(solution, rng)
        for each in solution, problem.crossover(solution, mate, rng):
            plain = plain_cost(problem, problem.to_data(each)["runs"])
            assert problem.cost(each) == pytest.approx(plain)


@given(seeds)
def test_whole_sizes_match_brute_force(seed):
    problem = small(seed, whole=True)
    best = min(plain_cost(problem, runs) for runs in all_plans(int(problem.instance.parts), 1))
    for search in tree, Recursion:
        budget = alone(search, problem)
        assert budget.proved
        assert budget.best_cost == pytest.approx(best)
        assert alone(search, problem, 2).bound <= best + 1e-9
    assert problem.lower_bound() <= best + 1e-9


@settings(max_examples=settings().max_examples // 4)
@given(seeds, st.integers(10, 90), st.floats(1, 15), st.floats(0, 1), st.integers(2, 30))
def test_the_recursion_agrees_with_the_tree(seed, parts, wear, spare_time, evaluations):
    problem = generated(seed, parts=parts, wear=wear, spare_time=spare_time, whole_parts=True)
    branched, recursed = alone(tree, problem), alone(Recursion, problem)
    stopped = alone(Recursion, problem, evaluations)
    assert branched.proved
    assert recursed.proved
    assert recursed.best_cost == pytest.approx(branched.best_cost, rel=1e-10)
    assert stopped.evaluations <= evaluations
    assert stopped.bound <= branched.best_cost + problem.slack(branched.best_cost)


@pytest.mark.parametrize(("parts", "wear"), [(200, 10), (200, 30), (1000, 30)])
def test_fast_wear_of_whole_parts_is_proved(parts, wear):
    problem = generated(2, parts=parts, wear=wear, whole_parts=True)
    assert reworklab.solve(problem, max_evaluations=3000).status == "optimal"


def with_a_far_due_date(seed):
    instance = small(seed, whole=False).instance
    return Maintenance(instance.model_copy(update={"due_date": instance.due_date + 1e5}))


@pytest.mark.parametrize("seed", [7, 9, 13, 20, 252, 459, 461])
def test_a_far_due_date_is_proved(seed):
    result = reworklab.solve(with_a_far_due_date(seed), "exact", max_evaluations=10_000)
    assert result.status == "optimal"


@given(seeds)
@example(444902)
def test_exact_promises_no_quick_proof_where_the_cap_may_bind(seed):
    problem = with_a_far_due_date(seed)
    assert problem.exact_seconds() > 1 or bounds.beyond_cap(problem.machine) == inf


@given(seeds)
def test_continuous_sizes_match_the_best_of_all_batch_counts(seed):
    problem = small(seed, whole=False)
    counts = {tuple(map(len, runs)) for runs in all_plans(5, 1)}
    most = (problem.instance.due_date / problem.instance.weibull_scale) ** problem.machine.shape
    best = min(
        problem.cost(size_batches(problem.machine, np.array(each), tail, float(repairs))[0])
        for each in counts
        for tail in range(each[0])
        for repairs in range(int(most) + 1)
    )
    budget = alone(tree, problem)
    assert budget.proved
    assert budget.best_cost == pytest.approx(best)
    assert problem.lower_bound() <= best + 1e-9


@given(seeds)
def test_short_turns_of_the_tree_reach_the_same_optimum(seed):
    problem = small(seed, whole=False)
    with patch("problems.maintenance.exact.FIRST_NODES", 1):
        budget = alone(tree, problem)
    assert budget.proved
    assert budget.best_cost == pytest.approx(alone(tree, problem).best_cost)


@given(seeds)
def test_no_grid_plan_or_shift_of_parts_beats_the_continuous_optimum(seed):
    problem = small(seed, whole=False)
    result = reworklab.solve(problem, "exact")
    rivals = list(all_plans(5, problem.instance.parts / 5))
    runs = result.solution["runs"]
    places = [(run, batch) for run in range(len(runs)) for batch in range(len(runs[run]))]
    for source, target, amount in product(places, places, (0.001, 0.3)):
        rivals.append([list(run) for run in runs])
        rivals[-1][source[0]][source[1]] -= amount
        rivals[-1][target[0]][target[1]] += amount
    assert result.status == "optimal"
    assert min(plain_cost(problem, rival) for rival in rivals) >= result.objective - 1e-7


@given(seeds, st.booleans(), st.integers(2, 12))
def test_a_stopped_tree_leaves_a_valid_bound(seed, whole, evaluations):
    problem = small(seed, whole)
    stopped = alone(tree, problem, evaluations)
    assert stopped.evaluations <= evaluations
    assert stopped.bound <= alone(tree, problem).best_cost + 1e-7


@cases("maintenance")
def test_exact_proves_each_case(case):
    result = reworklab.solve(reworklab.load(case["instance"]), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(case["objective"]))


@pytest.mark.parametrize("method", ["exact", "sism"])
@pytest.mark.parametrize("evaluations", [1, 2, 5])
def test_a_limit_gives_a_feasible_plan_and_no_claim(method, evaluations):
    result = reworklab.solve(generated(parts=1000, wear=8), method, max_evaluations=evaluations)
    assert (result.status, result.evaluations) == ("feasible", evaluations)


@given(seeds, st.booleans())
def test_sism_finds_a_plan_and_never_beats_exact(seed, whole):
    problem = small(seed, whole)
    sism, exact = (reworklab.solve(problem, method) for method in ("sism", "exact"))
    assert sism.objective >= exact.objective - 1e-7


def test_exact_refuses_an_instance_beyond_its_limit():
    with pytest.raises(InputError, match="use annealing"):
        reworklab.solve(generated(parts=100_000, wear=500), "exact")


def test_a_due_date_that_one_batch_misses_is_infeasible():
    instance = generated(spare_time=0).instance
    late = instance.model_copy(update={"due_date": instance.due_date - 1})
    assert reworklab.solve(Maintenance(instance), "exact").status == "optimal"
    assert reworklab.solve(Maintenance(late), "exact").status == "infeasible"


@pytest.mark.parametrize("wear", [8, 30])
def test_exact_does_not_count_through_repairs_that_no_plan_avoids(wear):
    instance = generated(parts=5, wear=wear).instance
    changes = {"weibull_shape": 6.0, "setup_time": 40.0, "due_date": 1000.0}
    problem = Maintenance(instance.model_copy(update=changes))
    result = reworklab.solve(problem, "exact", max_evaluations=2000)
    assert result.details["repairs"] > 100_000
    assert result.status == "optimal"


@pytest.mark.parametrize("rework_cost", [1e4, 1e10, 1e14])
@pytest.mark.parametrize(("whole", "optimum"), [(False, 198_249.68), (True, 198_290)])
def test_a_prohibitive_rework_cost_is_not_paid_for_rounding(rework_cost, whole, optimum):
    data = read_cases("maintenance")[0]["instance"] | {"rework_cost": rework_cost}
    result = reworklab.solve(data | {"whole_parts": whole}, "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=0.01))


def test_preparing_the_bounds_stops_with_the_clock(monkeypatch):
    """On this clock, only sizing a block of batches takes time: a second each."""
    blocks = []
    monkeypatch.setattr("problems.interface.budget.perf_counter", lambda: len(blocks))
    monkeypatch.setattr(relaxation, "spread", lambda *given: blocks.append(given) or spread(*given))
    result = reworklab.solve(
        {
            "problem": "maintenance",
            "parts": 100000.0,
            "due_date": 1000000.0,
            "processing_time": 1,
            "setup_time": 30,
            "maintenance_time": 60,
            "weibull_scale": 25,
            "weibull_shape": 1.69,
            "finished_holding_cost": 1e-05,
            "wip_holding_cost": 0.1,
            "setup_cost": 3,
            "maintenance_cost": 30,
            "repair_cost": 120,
            "rework_cost": 100,
            "defect_rate_out_of_control": 0.3,
            "whole_parts": True,
        },
        "exact",
        time_limit=20,
    )
    assert (result.status, result.message) == (
        "feasible",
        "a limit stopped the search before it had a proof",
    )
    assert len(blocks) == 20
