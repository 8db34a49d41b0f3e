"""Nothing found past a limit counts, and no claim rests on a unit."""

from math import inf

import pytest

import reworklab


class Number(reworklab.Problem):
    def __init__(self, bound=-inf):
        self.bound = bound

    random_solution = random_neighbour = None

    def cost(self, solution):
        return solution

    to_data = cost

    def lower_bound(self):
        return self.bound


def trying(*solutions):
    def method(problem, params, budget, rng):
        for solution in solutions:
            budget.evaluate(solution)

    return method


def test_what_is_found_past_the_evaluations_does_not_count():
    def greedy(problem, params, budget, rng):
        budget.max_evaluations, budget.message = inf, "mine"
        trying(9, 8, 7, 0)(problem, params, budget, rng)
        budget.raise_bound(0)

    result = reworklab.solve(Number(), greedy, max_evaluations=2)
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 8, None)
    assert (result.evaluations, len(result.trace)) == (4, 2)
    assert result.message.startswith("overran its limit of 2 evaluations, with 4")
    assert result.message.endswith("; mine")


@pytest.mark.parametrize(
    ("times", "objective", "overran"),
    [((0.5, 0.9), 1, False), ((0.5, 1.1), 2, False), ((1.1, 1.15), 2, False), ((2, 3), None, True)],
)
def test_past_the_time_only_a_first_solution_has_some_grace(times, objective, overran, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("problems.interface.budget.perf_counter", lambda: clock[0])

    def late(problem, params, budget, rng):
        for clock[0], solution in zip(times, (2, 1), strict=True):
            budget.evaluate(solution)

    result = reworklab.solve(Number(), late, time_limit=1)
    assert (result.objective, "overran" in (result.message or "")) == (objective, overran)


@pytest.mark.parametrize(
    ("bound", "cost", "status"),
    [
        (0.0, 1e-20, "feasible"),
        (2e9, 2e9 + 0.01, "feasible"),
        (1e15, 1e15 + 1, "feasible"),
        (-2e9, -2e9 + 1, "feasible"),
        (0.3e-12, 0.1e-12 + 0.2e-12, "optimal"),
        (0.3, 0.1 + 0.2, "optimal"),
    ],
)
def test_only_rounding_may_lie_between_a_bound_and_an_optimum(bound, cost, status):
    result = reworklab.solve(Number(bound), trying(cost))
    assert (result.status, result.lower_bound) == (status, cost if status == "optimal" else bound)


@pytest.mark.parametrize(("bound", "cost"), [(2e-12, 1e-12), (2e9 + 1, 2e9)])
def test_a_bound_above_a_cost_is_refuted_in_any_unit(bound, cost):
    with pytest.raises(reworklab.RunError, match="lies above the cost"):
        reworklab.solve(Number(bound), trying(cost))
