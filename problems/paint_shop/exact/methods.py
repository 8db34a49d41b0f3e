"""The two exact methods: the paper's branch and bound, and a best-first search with dominance."""

from collections.abc import Iterator
from math import inf
from random import Random
from typing import Annotated

from pydantic import Field

from problems.compiled import Array
from problems.interface import Budget, Count, Params
from problems.paint_shop.exact.bounds import paper_times
from problems.paint_shop.exact.explorer import Explorable, Explorer, prepare
from problems.paint_shop.exact.start import DEADLOCK
from problems.paint_shop.exact.tree import BEST_FIRST, DEPTH_FIRST, EXHAUSTED, FOUND, FULL, Guide
from problems.paint_shop.shop import UNBOUNDED

DEFAULT_SECONDS = 60
PAPER_SECONDS = 180
BYTES_PER_NODE = 90
"""Of a tree while it moves to larger arrays."""
FIRST_MOVES, MOVE_EFFORT = 1_000, 100
COOLING = (0.5, 0.35, 0.25, 0.15, 0.05)
"""Temperatures, in units of a mean setup and operation."""


class ExactParams(Params):
    memory_limit: Annotated[Count, Field(le=100_000)] = 400
    """Megabytes for the tree."""


def branch_and_bound(
    problem: Explorable, params: Params, budget: Budget[Array], rng: Random
) -> None:
    """The paper's branch and bound: depth first on the next batch, from tabu search's solution."""
    prepare(problem, budget)
    budget.default_to(seconds=PAPER_SECONDS)
    for explorer in _explorers(problem, paper_times(problem.shop), DEPTH_FIRST, 2**22, budget):
        while (outcome := explorer.search(budget)) == FOUND:
            pass
        budget.raise_bound(explorer.bound(budget))
        if outcome != EXHAUSTED:
            break
    _explain(budget)


def exact(problem: Explorable, params: ExactParams, budget: Budget[Array], rng: Random) -> None:
    """Best-first search with dominance and the drying bound, in turn with annealing."""
    prepare(problem, budget)
    budget.default_to(seconds=DEFAULT_SECONDS)
    with budget.share(0.5):
        problem.begin(budget, rng)
    max_nodes, moves = params.memory_limit * 10**6 // BYTES_PER_NODE, FIRST_MOVES
    for explorer in _explorers(problem, problem.drying_times, BEST_FIRST, max_nodes, budget):
        outcome = FOUND
        while outcome not in (EXHAUSTED, FULL) and not budget.exhausted:
            if outcome != FOUND or moves == FIRST_MOVES:
                anneal_best(problem, moves, budget, rng)
                moves += moves // 2
            outcome = explorer.search(budget, MOVE_EFFORT * moves)
            budget.raise_bound(explorer.bound(budget))
        if outcome != EXHAUSTED:
            break
    _explain(budget)


def _explorers(
    problem: Explorable, times: Array, order: int, max_nodes: int, budget: Budget[Array]
) -> Iterator[Explorer]:
    """First with an unlimited buffer, where the letters do not matter; then with the real one."""
    yield Explorer(problem.shop._replace(capacity=UNBOUNDED), Guide(times, True, order), max_nodes)
    if not budget.exhausted:
        yield Explorer(problem.shop, Guide(times, problem.roomy, order), max_nodes)


def anneal_best(problem: Explorable, moves: int, budget: Budget[Array], rng: Random) -> None:
    products = problem.shop.products
    unit = float((products["setup_time"] + products["processing_time"]).mean()) / 2
    if (current := budget.best) is not None:
        with budget.share(0.5):
            for heat in COOLING:
                current = problem.anneal(current, budget, rng, moves // len(COOLING), heat * unit)


def _explain(budget: Budget[Array]) -> None:
    if budget.bound == inf:
        budget.prove_infeasible(DEADLOCK)
    elif not budget.proved:
        budget.message = "a limit on time, evaluations or memory came before the proof"
