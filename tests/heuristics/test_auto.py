from math import inf

import pytest

import reworklab
from problems.registry import MODELS
from tests.heuristics.test_searches import Zeros
from tests.solved import cases


@cases(*MODELS)
def test_auto_meets_the_case_and_gives_a_bound(case):
    # A timed run would depend on the machine.
    result = reworklab.solve(case["instance"], max_evaluations=300_000)
    if case["status"] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert (
            result.lower_bound
            <= result.objective
            <= case["objective"] + 1e-6 * abs(case["objective"])
        )


def test_auto_keeps_its_default_time(monkeypatch):
    problem = Zeros()
    monkeypatch.setattr("problems.interface.budget.perf_counter", lambda: problem.calls / 1024)
    assert reworklab.solve(problem).evaluations == 2 * 1024


@pytest.mark.parametrize(("estimate", "used"), [(0.1, True), (1e3, False)])
def test_exact_is_tried_only_where_it_is_quick(estimate, used):
    def exact(problem, params, budget, rng):
        budget.raise_bound(budget.evaluate((0,) * 30).cost)

    problem = Zeros()
    problem.methods, problem.exact_seconds = {"exact": reworklab.Method(exact)}, lambda: estimate
    assert (reworklab.solve(problem, max_evaluations=50).status == "optimal") == used


def stepping(steps, estimate):
    """A problem whose `exact` needs `steps` evaluations, and the log of those that it made."""
    made = []

    def exact(problem, params, budget, rng):
        for step in range(steps):
            if budget.exhausted or budget.out_of_reach(step / steps):
                return
            made.append(budget.evaluations)
            budget.evaluations += 1
        budget.raise_bound(budget.evaluate((0,) * 30).cost)

    problem = Zeros()
    problem.methods = {"exact": reworklab.Method(exact, gives_up=True)}
    problem.exact_seconds = lambda: estimate
    return problem, made


def test_an_exact_that_keeps_pace_ends_despite_its_estimate_and_after_a_search():
    problem, made = stepping(700, estimate=30)
    assert reworklab.solve(problem, max_evaluations=1000).status == "optimal"
    assert made[0] == 100


def test_an_exact_that_falls_behind_leaves_its_share_to_the_search():
    problem, made = stepping(5000, estimate=0.1)
    assert reworklab.solve(problem, max_evaluations=1000).evaluations == 1000
    assert len(made) < 100


def test_an_exact_that_runs_alone_never_gives_up():
    problem, made = stepping(5000, estimate=0.1)
    reworklab.solve(problem, "exact", max_evaluations=1000)
    assert len(made) == 1000


class Repairable(reworklab.Stepwise):
    """The least number. Each of the two searches may be the only one that gets anywhere."""

    def __init__(self, step, repair):
        self.step, self.gain = step, repair

    def random_solution(self, rng):
        return 0

    def cost(self, number):
        return number

    def to_data(self, number):
        return number

    def random_neighbour(self, number, rng):
        return number - self.step

    def destroy(self, number, count, rng):
        return number

    def repair(self, number, rng):
        return number - self.gain


@pytest.mark.parametrize(("step", "repair"), [(1, 0), (0, 1)])
def test_most_of_the_budget_goes_to_the_search_that_is_seen_to_gain(step, repair):
    assert reworklab.solve(Repairable(step, repair), max_evaluations=5_000).objective < -4_000


class Pitted(Repairable):
    """Three moves in four meet a huge penalty."""

    def random_solution(self, rng):
        return 500, 0

    def random_neighbour(self, solution, rng):
        return max(0, solution[0] + rng.choice((-1, 1))), int(rng.random() < 0.75)

    def cost(self, solution):
        return solution[0] + 1e6 * solution[1]


def test_huge_penalties_do_not_keep_annealing_hot():
    assert reworklab.solve(Pitted(0, 0), "annealing", max_evaluations=10_000).objective == 0


def test_infinite_costs_alone_get_advice():
    problem = Zeros()
    problem.cost = lambda solution: inf
    assert "or a `violation`" in reworklab.solve(problem, max_evaluations=50).message
