import random
from math import inf

import numpy as np
import pytest

import reworklab

SETTINGS = [
    ("hill-climbing", {}),
    ("hill-climbing", {"restart_from": "random"}),
    ("tabu", {}),
    ("tabu", {"memory": "attributes"}),
    ("tabu", {"memory": "attributes", "aspiration": False}),
    ("annealing", {}),
    ("late-acceptance", {}),
    ("ils", {}),
    ("vns", {}),
    ("evolution", {}),
    ("evolution", {"scheme": "generational"}),
    ("evolution", {"scheme": "generational", "elites": 0, "tournament": 5}),
    ("evolution", {"local_search": 0.1}),
]
searches = pytest.mark.parametrize(("method", "params"), SETTINGS)
all_searches = pytest.mark.parametrize(("method", "params"), [*SETTINGS, ("random", {})])


class Zeros(reworklab.Problem):
    """Count the ones among 30 bits, with the four required methods alone."""

    def __init__(self, most_ones=30):
        self.most_ones, self.calls = most_ones, 0

    def random_solution(self, rng):
        return tuple(rng.randrange(2) for _ in range(30))

    def cost(self, bits):
        self.calls += 1
        return sum(bits) if sum(bits) <= self.most_ones else inf

    def random_neighbour(self, bits, rng):
        at = rng.randrange(len(bits))
        return (*bits[:at], 1 - bits[at], *bits[at + 1 :])

    def to_data(self, bits):
        return list(bits)


@searches
def test_four_methods_are_enough_to_find_the_optimum(method, params):
    assert reworklab.solve(Zeros(), method, max_evaluations=5_000, **params).objective == 0


@all_searches
@pytest.mark.parametrize("limit", [1, 2, 7, 61, 500])
def test_the_evaluations_are_counted_and_limited(method, params, limit):
    problem = Zeros()
    result = reworklab.solve(problem, method, max_evaluations=limit, **params)
    assert result.evaluations == limit == problem.calls - 1  # The last call is the re-check.


@all_searches
def test_the_clock_stops_a_search(method, params, monkeypatch):
    problem = Zeros()
    monkeypatch.setattr("problems.interface.budget.perf_counter", lambda: problem.calls)
    assert reworklab.solve(problem, method, time_limit=300, **params).evaluations == 300


@all_searches
def test_a_seed_gives_one_result_and_leaves_the_global_generators_alone(method, params):
    def trace(seed):
        result = reworklab.solve(Zeros(), method, seed, max_evaluations=400, **params)
        return [(point.evaluations, point.objective) for point in result.trace]

    first = trace(1)
    random.random()
    states = random.getstate(), np.random.get_state()[1].tolist()
    assert trace(1) == first != trace(2)
    assert states == (random.getstate(), np.random.get_state()[1].tolist())


@all_searches
def test_the_trace_holds_improvements_only(method, params):
    result = reworklab.solve(Zeros(), method, max_evaluations=400, **params)
    costs = [point.objective for point in result.trace]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.objective


@searches
def test_a_search_stops_at_the_bound(method, params):
    problem = Zeros()
    problem.lower_bound = lambda: 0
    result = reworklab.solve(problem, method, **params)
    assert (result.status, result.evaluations) == ("optimal", result.trace[-1].evaluations)


@searches
def test_an_infeasible_start_is_left_behind(method, params):
    assert reworklab.solve(Zeros(most_ones=9), method, **params).objective == 0


@all_searches
def test_finding_nothing_proves_nothing(method, params):
    result = reworklab.solve(Zeros(most_ones=-1), method, max_evaluations=300, **params)
    assert (result.status, result.solution) == ("unknown", None)


@all_searches
def test_a_nan_cost_fails_the_run(method, params):
    problem = Zeros()
    problem.cost = lambda bits: float("nan")
    with pytest.raises(reworklab.RunError, match="NaN"):
        reworklab.solve(problem, method, **params)


def test_each_restart_draws_a_fresh_start():
    problem, starts = Zeros(), []
    problem.random_solution = lambda rng: starts.append(1) or (1,) * 30
    reworklab.solve(problem, "hill-climbing", restarts=3, restart_from="random")
    assert len(starts) == 4


class Corridor(Zeros):
    """From the start, the optimum lies beyond a step that gives up a trait which it has."""

    costs_by_solution = {"aa": 5, "ba": 6, "bb": 7, "ab": 1}  # noqa: RUF012
    exits = {"aa": ["ba"], "ba": ["aa", "bb"], "bb": ["ba", "ab"], "ab": []}  # noqa: RUF012

    def start(self, rng):
        return "aa"

    def cost(self, solution):
        return self.costs_by_solution[solution]

    def neighbours(self, solution):
        return self.exits[solution]


@pytest.mark.parametrize(
    ("memory", "aspiration", "last"),
    [("solutions", False, "ab"), ("attributes", False, "bb"), ("attributes", True, "ab")],
)
def test_aspiration_overrides_a_tabu_attribute(memory, aspiration, last):
    problem, visited = Corridor(), []
    problem.neighbours = lambda solution: visited.append(solution) or Corridor.exits[solution]
    settings = {"neighbourhood": "listed", "restarts": 0}
    reworklab.solve(problem, "tabu", memory=memory, aspiration=aspiration, **settings)
    assert visited[-1] == last
