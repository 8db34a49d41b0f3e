"""What holds for all five models."""

from itertools import pairwise
from math import inf
from random import Random
from statistics import mean

import pytest

import reworklab
from experiments.studies.config import CONFIGS
from problems.interface import Budget
from problems.registry import MODELS
from tests.solved import cases, read_cases

SEARCHES = ["hill-climbing", "tabu", "evolution", "annealing", "random"]
models = pytest.mark.parametrize("model", MODELS)


def example(model):
    return reworklab.load(CONFIGS.parent / "examples" / f"{model}.toml")


@cases(*MODELS, solvable=True)
def test_evaluate_agrees_with_the_case(case):
    judged = reworklab.evaluate(case["instance"], case["solution"])
    assert judged.objective == pytest.approx(case["objective"], rel=1e-6)
    assert all(one.end <= other.start + 1e-6 for one, other in pairwise(sorted(judged.timeline)))


@models
@pytest.mark.parametrize("method", SEARCHES)
def test_every_search_runs_and_repeats_within_its_evaluations(model, method):
    one, other = (reworklab.solve(example(model), method, max_evaluations=777) for _ in range(2))
    assert one.lower_bound <= one.objective
    assert one.evaluations <= 777
    assert (one.solution, one.evaluations) == (other.solution, other.evaluations)


@models
@pytest.mark.parametrize("method", ["tabu", "evolution", "annealing"])
def test_the_searches_come_close_to_the_cases(model, method):
    params = {"neighbourhood": "wide"} if method == "tabu" else {}
    gaps = []
    for case in read_cases(model, solvable=True):
        result = reworklab.solve(case["instance"], method, max_evaluations=20_000, **params)
        gaps.append((result.objective - case["objective"]) / max(1, abs(case["objective"])))
        assert case["status"] != "optimal" or gaps[-1] > -1e-6
    assert mean(gaps) < 0.01


@models
def test_bulk_costs_are_the_single_ones(model):
    problem, rng = example(model), Random(0)
    solutions = [problem.random_solution(rng) for _ in range(20)]
    solutions += [problem.crossover(*pair, rng) for pair in pairwise(solutions)]
    expected = [problem.cost(solution) for solution in solutions]
    assert problem.costs(solutions, Budget(problem.cost)) == expected
    assert problem.costs(solutions, Budget(problem.cost, 5)) == expected[:5]


@models
@pytest.mark.parametrize("heat", [0.0, 1e9])
def test_annealing_keeps_the_cost_of_its_solution(model, heat):
    problem, rng = example(model), Random(0)
    budget = Budget(problem.cost)
    start = budget.evaluate(problem.start(rng))
    end = problem.anneal(start, budget, rng, 300, heat)
    assert (budget.evaluations, end.cost) == (301, problem.cost(end.solution))
    assert end.cost < inf
    assert end.cost == budget.best_cost if heat == 0 else end.cost > budget.best_cost


@cases(*MODELS, solvable=True)
def test_a_plan_keeps_its_cost_as_a_start(case):
    problem = reworklab.load(case["instance"])
    given = problem.evaluate(case["solution"]).objective
    assert problem.cost(problem.from_data(case["solution"])) <= given + 1e-7 * abs(given)
    result = reworklab.solve(problem, "annealing", max_evaluations=50, start=case["solution"])
    assert result.objective <= given + problem.slack(given)
