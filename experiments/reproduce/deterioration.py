"""Inderfurth et al. (2006) print no figures, so their claims are checked instead."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import permutations
from math import inf, isclose
from pathlib import Path
from random import Random
from statistics import mean

import numpy as np
from scipy.optimize import linear_sum_assignment

from experiments.outputs.table import Cell, Table
from experiments.report.page import Chart
from experiments.reproduce.common import Options, Reproduction, plan_chart, published
from experiments.solve import Limits, configure, solve
from problems.deterioration.enumeration import feasible_plans, plain_optimum
from problems.deterioration.generate import Factors, generate
from problems.deterioration.instance import Instance, Plan, Product
from problems.deterioration.problem import Deterioration

SEED = 1
INSTANCES = 100
TOLERANCE = 1e-9
MOST_BLOCKS = 5
"""Of the batches in which every choice and order of reworks is tried."""
TWO_ITEMS = 30
LONG_BATCH = 40
"""Blocks of the batches in which Theorem 1 is checked as an assignment problem."""

Check = tuple[str, float, float]
"""A claim, the value that it gives in one trial, and the true value."""


def reproduce(folder: Path, options: Options) -> Reproduction:
    rng = Random(SEED)
    checks: list[Check] = []
    for _ in range(INSTANCES):
        size, patience = rng.randint(2, 4), rng.choice((0, 1, 2, 4))
        one = _draw(rng, items=rng.randint(size, 4 * size), block_size=size, patience=patience)
        two = _draw(rng, items=2 * size - 1, block_size=size, patience=patience, products=2)
        checks += [*check_theorem(one.instance.products[0]), *check_recursion(one)]
        optimum = min(cost for _, cost in feasible_plans(two.instance))
        checks.append(("multi", _objective(two, "exact"), optimum))
    myopia = _myopia(rng)
    for _ in range(INSTANCES):
        checks += check_real_size(rng)
    return Reproduction(
        "Limited deterioration: Inderfurth, Janiak, Kovalyov and Werner (2006)",
        [
            f"The paper has no numerical results. Its claims are checked on {INSTANCES} small "
            f"random instances with one product and {INSTANCES} with two, against enumeration. "
            f"They are also checked on {INSTANCES} with N = {Factors().items} and {INSTANCES} with "
            f"two products of N = {TWO_ITEMS}, against a plain recursion over the items made and "
            f"the time, and on batches of {LONG_BATCH} blocks, against optimal assignments of "
            "items to turns."
        ],
        [tabulate(checks), myopia],
        folder,
        charts=[_chart()],
    )


def _chart() -> Chart:
    problem = _draw(Random(SEED), items=TWO_ITEMS, products=2)
    best = solve(problem, configure(problem, "exact", {}), SEED, Limits())
    caption = f"The exact plan of a random instance with two products of N = {TWO_ITEMS}."
    return plan_chart("optimum", caption, problem, best.solution)


def check_theorem(product: Product) -> Iterator[Check]:
    """Try every choice and order of reworks in every small batch."""
    previous = 0.0
    for reworked in range(1, MOST_BLOCKS + 1):
        for blocks in range(reworked, MOST_BLOCKS + 1):
            positions = range(1, blocks + 1)
            others = [_waits(product, blocks, order) for order in permutations(positions, reworked)]
            fcfs = _waits(product, blocks, tuple(positions[-reworked:]))
            yield "holding", sum(fcfs), min(map(sum, others))
            yield "order", max(fcfs), min(map(max, others))
        yield "formula", _printed_waits(product, reworked), sum(fcfs)
        yield "rising", max(previous, *fcfs), max(fcfs)
        previous = max(fcfs)


def check_recursion(problem: Deterioration) -> Iterator[Check]:
    """The misprints are judged by the best plan that each leaves the recursion to find."""
    plans = dict(feasible_plans(problem.instance))
    optimum = min(plans.values())
    in_range = [cost for plan, cost in plans.items() if _within_printed_ranges(plan)]
    yield "ranges", min(in_range, default=inf), optimum
    (product,) = problem.instance.products
    misled = dict(feasible_plans(_charged_twice(product)))
    least = min(misled.values())
    yield "twice", least, optimum
    yield "twice_plan", min(plans[p] for p, cost in misled.items() if _agree(cost, least)), optimum
    for method in ("dp", "exact"):
        yield method, _objective(problem, method), optimum


def check_real_size(rng: Random) -> Iterator[Check]:
    one, two = _draw(rng), _draw(rng, items=TWO_ITEMS, products=2)
    (product,) = one.instance.products
    yield from check_long_batch(product, rng.randint(MOST_BLOCKS + 1, LONG_BATCH))
    optimum = plain_optimum(one.instance)
    yield "ranges", plain_optimum(one.instance, printed_ranges=True), optimum
    misled = _charged_twice(product)
    yield "twice", plain_optimum(misled), optimum
    yield "twice_plan", plain_optimum(misled, judge=one.instance), optimum
    for method in ("dp", "exact"):
        yield method, _objective(one, method), optimum
    yield "multi", _objective(two, "exact"), plain_optimum(two.instance)


def check_long_batch(product: Product, reworked: int) -> Iterator[Check]:
    """A wait depends on the item and its turn alone, so the best order is an assignment."""
    positions = range(1, LONG_BATCH + 1)
    waits = np.array([_waits(product, LONG_BATCH, (at,) * reworked) for at in positions])
    fcfs = _waits(product, LONG_BATCH, tuple(positions[-reworked:]))
    yield "holding", sum(fcfs), float(waits[linear_sum_assignment(waits)].sum())

    def is_kept(limit: float) -> bool:
        return not (waits > limit)[linear_sum_assignment(waits > limit)].any()

    limits = np.unique(waits).tolist()
    yield "order", max(fcfs), limits[bisect_left(limits, True, key=is_kept)]
    yield "formula", _printed_waits(product, reworked), sum(fcfs)
    fewer = _waits(product, LONG_BATCH, tuple(positions[1 - reworked :]))
    yield "rising", max(*fewer, *fcfs), max(fcfs)


def _charged_twice(product: Product) -> Instance:
    squared = product.model_copy(update={"rework_holding_cost": product.rework_holding_cost**2})
    return Instance(products=(squared,))


def tabulate(checks: list[Check]) -> Table:
    rows: list[list[Cell]] = []
    for key, claim in published("deterioration")["claims"].items():
        trials = [(given, true) for name, given, true in checks if name == key]
        failed = [(given, true) for given, true in trials if not _agree(given, true)]
        excess = [100 * abs(given / true - 1) for given, true in failed if true and given < inf]
        no_plan = sum(given == inf for given, _ in failed)
        verdict = "no" if failed else "yes"
        rows.append([claim, len(trials), len(failed), no_plan, max(excess, default=0.0), verdict])
    return Table(
        "claims",
        "The paper's claims against the true values",
        ["Claim", "Trials", "Failed", "Of these, no plan", "Worst error, %", "Holds"],
        rows,
        f"A claim holds if it is within a relative {TOLERANCE:g} of the true value in every trial.",
        digits=1,
    )


def _myopia(rng: Random) -> Table:
    rows: list[list[Cell]] = []
    for load in (0.7, 1.0, 1.3):
        problems = [_draw(rng, load=load) for _ in range(INSTANCES)]
        gaps = [100 * (_objective(p, "wrld1") / _objective(p, "exact") - 1) for p in problems]
        optimal = sum(gap < 100 * TOLERANCE for gap in gaps)
        rows.append([load, len(gaps), optimal, mean(gaps), max(gaps)])
    return Table(
        "wrld1",
        "The repeated WRLD1 rule against the optimum",
        ["Load", "Instances", "Optimal", "Mean excess, %", "Worst excess, %"],
        rows,
        f"N = {Factors().items} with random due dates. The paper expects the rule to do well only "
        "under stationary demand without a horizon, and gives no figure.",
        digits=1,
    )


def _draw(rng: Random, **factors: float) -> Deterioration:
    return Deterioration(Instance.model_validate(generate(Factors.model_validate(factors), rng)))


def _objective(problem: Deterioration, method: str) -> float:
    objective = solve(problem, configure(problem, method, {}), SEED, Limits()).objective
    return inf if objective is None else objective


def _added_time(product: Product, reworked: int) -> float:
    return product.rework_fixed + reworked * (product.rework_slope - product.rework_time)


def _waits(product: Product, blocks: int, order: tuple[int, ...]) -> list[float]:
    """How long the defective items at these positions wait, if reworked in this order."""
    increase = 2 * _added_time(product, len(order)) / (len(order) * (len(order) + 1))
    time, waits = blocks * product.block_size + product.rework_setup_time, []
    for turn, position in enumerate(order, 1):
        waits.append(time - position * product.block_size)
        time += product.rework_time + turn * increase
    return waits


def _printed_waits(product: Product, reworked: int) -> float:
    """The last line of section 2 for h*(y) / alpha 4."""
    added, pairs = _added_time(product, reworked), reworked * (reworked - 1) / 2
    queueing = (product.block_size + product.rework_time) * pairs
    deterioration = added * (2 * reworked + 1) / 6 - added / 2
    return queueing + reworked * product.rework_setup_time + deterioration


def _within_printed_ranges(plan: Plan) -> bool:
    return sum(batch.reworked for batch in plan.batches) >= len(plan.batches)


def _agree(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=TOLERANCE)
