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
