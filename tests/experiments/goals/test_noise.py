from statistics import fmean, stdev

import numpy as np
import pytest

import reworklab


class Stock(reworklab.Problem):
    """Each of eight levels costs its distance from 5, on average."""

    calls = 0

    def random_solution(self, rng):
        return [rng.randrange(11) for _ in range(8)]

    def random_neighbour(self, levels, rng):
        place = rng.randrange(8)
        return [*levels[:place], rng.randrange(11), *levels[place + 1 :]]

    def cost(self, levels, rng):
        self.calls += 1
        luck = [rng.gauss(0, 3) for _ in range(11)]
        return mean_of(levels) + sum(luck[(n + x) % 11] for n, x in enumerate(levels))

    def to_data(self, levels):
        return list(levels)


class Prizes(reworklab.Integers):
    maximise = True

    @staticmethod
    def objective(data, levels, draw):
        total = 0.0
        for level in levels:
            total += 3 * np.random.standard_normal() * (level % 3 - 1) - abs(level - 5)
        return total


def mean_of(levels):
    return sum(abs(level - 5) for level in levels)


def test_the_reported_value_is_unbiased_and_more_budget_is_better():
    results = [reworklab.solve(Stock(), seed=seed, max_evaluations=600) for seed in range(40)]
    errors = [(r.objective - mean_of(r.solution)) / r.details["standard_error"] for r in results]
    assert abs(fmean(errors)) < 0.4
    assert 0.7 < stdev(errors) < 1.4
    longer = [reworklab.solve(Stock(), seed=seed, max_evaluations=6000) for seed in range(6)]
    assert fmean(mean_of(r.solution) for r in longer) < fmean(mean_of(r.solution) for r in results)
    assert min(r.details["search_draws"] for r in longer) > results[0].details["search_draws"]


@pytest.mark.parametrize("method", ["tabu", "evolution", "random"])
def test_each_call_counts_and_a_good_start_stands(method):
    result = reworklab.solve(problem := Stock(), method, max_evaluations=3000, start=[5] * 8)
    assert result.solution == [5] * 8
    assert problem.calls - result.details["draws"] == result.evaluations <= 3000
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_stall_ends_the_run():
    result = reworklab.solve(Stock(), max_evaluations=100_000, stall=20, start=[5] * 8)
    assert result.evaluations < 20_000
    assert "stalled" in result.message


def test_a_compiled_objective_takes_a_draw():
    result = reworklab.solve(Prizes(8, values=11), max_evaluations=100_000)
    assert (result.maximise, result.compiled) == (True, True)
    assert mean_of(result.solution) <= 1
    assert abs(result.objective + mean_of(result.solution)) < 4 * result.details["standard_error"]
