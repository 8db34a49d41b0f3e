"""Yardsticks for the methods: every plan of a small instance, and a recursion without bounds."""

from collections.abc import Iterator
from functools import cache
from math import inf
from typing import NamedTuple

from problems.deterioration import schedule
from problems.deterioration.instance import WAIT_TOLERANCE, Batch, Instance, Plan, Product
from problems.interface.evaluation import BrokenRuleError


def feasible_plans(instance: Instance) -> Iterator[tuple[Plan, float]]:
    for batches in _sequences(instance, {p.name: len(p.due_dates) for p in instance.products}):
        plan = Plan(batches=batches)
        try:
            parts = schedule.evaluate(instance, plan, timeline=False).parts
        except BrokenRuleError:
            continue
        yield plan, sum(parts.values())


def _sequences(instance: Instance, unmade: dict[str, int]) -> Iterator[tuple[Batch, ...]]:
    """The sequences of batches that make exactly these items, whatever the time limit."""
    if not any(unmade.values()):
        yield ()
    for product in instance.products:
        name, good = product.name, product.block_size - 1
        for blocks in range(1, unmade[name] // good + 1):
            rest = unmade[name] - good * blocks
            for reworked in range(min(1, rest), min(blocks, rest) + 1):
                first = Batch(product=name, blocks=blocks, reworked=reworked)
                for later in _sequences(instance, unmade | {name: rest - reworked}):
                    yield first, *later


class _Run(NamedTuple):
    """A batch, timed from its own start."""

    ends: list[float]
    duration: float
    waits: float
    disposed: int
    reworked: int


def plain_optimum(
    instance: Instance, judge: Instance | None = None, printed_ranges: bool = False
) -> float:
    """The least cost, by trying every next batch for each time and number of items made.

    With a `judge`, which differs in its holding costs, it is the least that an optimal plan costs
    there. `printed_ranges` allows only plans with at least as many reworks as batches.
    """
    products, judged = instance.products, (judge or instance).products
    dues, runs = [sorted(p.due_dates) for p in products], [list(_runs(p)) for p in products]

    @cache
    def timing(index: int, made: int, time: float, choice: int) -> float:
        product, ends = products[index], runs[index][choice].ends
        lates = [time + end - due for end, due in zip(ends, dues[index][made:], strict=False)]
        tardy = sum([late for late in lates if late > 0])
        return product.tardiness_cost * tardy + product.earliness_cost * (tardy - sum(lates))

    @cache
    def rest(made: tuple[int, ...], time: float, may_skip: bool) -> tuple[float, float]:
        best = (0.0, 0.0) if made == tuple(map(len, dues)) else (inf, inf)
        for index, product in enumerate(products):
            for choice, run in enumerate(runs[index]):
                left = len(dues[index]) - made[index] - len(run.ends)
                if left < 0 or not (run.reworked or (left == 0 and may_skip)):
                    continue
                after = (*made[:index], made[index] + len(run.ends), *made[index + 1 :])
                later = rest(after, time + run.duration, may_skip or run.reworked > 1)
                if later[0] < inf:
                    cost = product.setup_cost_with(run.reworked)
                    cost += product.disposal_cost * run.disposed
                    cost += product.rework_cost * run.reworked
                    cost += timing(index, made[index], time, choice)
                    own = later[0] + cost + product.rework_holding_cost * run.waits
                    true = later[1] + cost + judged[index].rework_holding_cost * run.waits
                    tie = abs(own - best[0]) <= WAIT_TOLERANCE * own
                    if true < best[1] if tie else own < best[0]:
                        best = own, true
        return best

    return rest((0,) * len(products), 0.0, not printed_ranges)[1]


def _runs(product: Product) -> Iterator[_Run]:
    size, demand = product.block_size, len(product.due_dates)
    for blocks in range(1, demand // (size - 1) + 1):
        work = [product.setup_time + item for item in range(1, blocks * size) if item % size]
        worked = product.setup_time + blocks * size
        yield _Run(work, worked, 0.0, blocks, 0)
        for count in range(1, min(blocks, demand - len(work)) + 1):
            extra = product.rework_fixed + count * (product.rework_slope - product.rework_time)
            marks = [
                product.rework_setup_time
                + turn * product.rework_time
                + extra * turn * (turn + 1) / (count * (count + 1))
                for turn in range(count + 1)
            ]
            waits = [marks[turn] + (count - 1 - turn) * size for turn in range(count)]
            if max(waits) <= product.time_limit * (1 + WAIT_TOLERANCE):
                ends = work + [worked + mark for mark in marks[1:]]
                yield _Run(ends, ends[-1], sum(waits), blocks - count, count)
