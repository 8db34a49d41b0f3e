from itertools import product as cartesian
from math import inf
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import reworklab
from problems.interface import Budget, Problem, Taboo
from problems.paint_shop.generate import generate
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


@given(
    shops(5, 6) | st.builds(drawn, the_papers_factors(), seeds), seeds, st.sampled_from([None, 7])
)
def test_the_scan_finds_the_neighbour_that_full_simulation_finds(problem, seed, limit):
    for solution in wander(problem, seed, steps=12):
        taboo = Taboo([problem.key(solution)])
        budgets = Budget(problem.cost, limit), Budget(problem.cost, limit)
        fast = problem.best_neighbour(solution, budgets[0], None, None, taboo)
        plain = Problem.best_neighbour(problem, solution, budgets[1], None, None, taboo)
        assert budgets[0].evaluations == budgets[1].evaluations
        assert (fast is None) == (plain is None)
        if fast:
            assert (fast.cost, fast.solution.tolist()) == (plain.cost, plain.solution.tolist())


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
