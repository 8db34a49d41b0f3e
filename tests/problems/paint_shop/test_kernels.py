from itertools import product as cartesian
from math import inf
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import reworklab
from problems.paint_shop.generate import generate
from problems.paint_shop.paper.scan import Request, scan
from problems.paint_shop.problem import PaintShop
from problems.paint_shop.shop import BATCH
from tests.problems.paint_shop.oracle import best_letters, shops, the_papers_factors

seeds = st.integers(0, 1_000)


def wander(problem, seed, steps=30):
    """A start, then random neighbours of the latest feasible solution."""
    rng = Random(seed)
    current = problem.start(rng)
    yield current
    for _ in range(steps):
        neighbour = problem.random_neighbour(current, rng)
        yield neighbour
        current = neighbour if problem.cost(neighbour) < inf else current


@given(shops(4, 5), seeds)
def test_the_kernel_cost_is_that_of_the_plain_evaluator(problem, seed):
    for solution in wander(problem, seed):
        if problem.cost(solution) < inf:
            assert problem.evaluate(problem.to_data(solution)).objective == problem.cost(solution)


@given(shops(), seeds)
def test_no_other_letters_do_better(problem, seed):
    *_, solution = wander(problem, seed, steps=8)
    sizes = np.array([len(batch["operations"]) for batch in problem.to_data(solution)["batches"]])
    assume(0 < sizes.sum() <= 9 and sizes.all())
    names = [problem.instance.products[index].name for index in solution["product"]]
    costs = []
    for forced in cartesian(*(range(size + 1) for size in sizes)):
        solution["reworks"] = forced
        costs.append(problem.cost(solution))
    assert min(costs) == best_letters(problem, list(zip(names, sizes, strict=True)))


def drawn(factors, seed):
    return reworklab.load({"problem": "paint-shop", **generate(factors, Random(seed))})


class Simulated(PaintShop):
    """With a `neighbours` of its own, so that searches run as Python and simulate each in full."""

    def neighbours(self, solution):
        return super().neighbours(solution)


def course(result):
    return result.solution, result.evaluations, result.status, result.message


@given(
    shops(5, 6) | st.builds(drawn, the_papers_factors(10), seeds),
    st.sampled_from(["tabu", "hill-climbing"]),
    st.integers(1, 1_500),
)
def test_the_scan_leads_where_full_simulation_does(problem, method, limit):
    fast, plain = (
        reworklab.solve(each, method, max_evaluations=limit)
        for each in (problem, Simulated(problem.instance))
    )
    assert course(fast) == course(plain)


@given(shops(5, 6), seeds)
def test_the_scan_finds_the_best_neighbour_of_any_solution(problem, seed):
    for solution in wander(problem, seed, steps=12):
        costs = [problem.cost(each) for each in problem.neighbours(solution)]
        request = Request(0, len(solution), 0, 10**9, inf, -inf, np.empty(0, np.int64))
        best, cost, seen = scan(*problem.data, solution, request, problem.cost(solution))
        assert (cost, seen) == (min(costs, default=inf), len(costs))
        if cost < inf:
            assert best.tolist() == list(problem.neighbours(solution))[costs.index(cost)].tolist()


@given(shops(1), st.lists(st.tuples(st.integers(0, 2), st.sampled_from([1, 1, 2])), max_size=6))
def test_skipping_duplicates_loses_no_neighbour(problem, batches):
    expected = set()
    for source, (product, goods) in enumerate(batches):
        fewer = [*batches[:source], (product, goods - 1), *batches[source + 1 :]]
        for at in range(len(batches) + 1):
            expected.add((*fewer[:at], (product, 1), *fewer[at:]))
            if at < len(batches) and batches[at][0] == product:
                expected.add((*fewer[:at], (product, fewer[at][1] + 1), *fewer[at + 1 :]))
    expected = {tuple(batch for batch in plan if batch[1]) for plan in expected}
    solution = np.array([(*batch, 0, 0) for batch in batches], BATCH)
    listed = {tuple(n[["product", "goods"]].tolist()) for n in problem.neighbours(solution)}
    assert listed - {tuple(batches)} == expected - {tuple(batches)}


@pytest.mark.parametrize("seed", range(3))
@given(problem=shops(4, 5))
def test_moves_leave_their_parent_alone(problem, seed):
    parent = problem.random_solution(Random(seed))
    before = parent.copy()
    problem.random_neighbour(parent, Random(seed))
    assert (parent == before).all()
