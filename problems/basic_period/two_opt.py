"""The paper's timing, in the reading that docs/basic-period.md states: 2-opt, then bisection."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import inf
from typing import NamedTuple

from problems.basic_period import schedule
from problems.basic_period.instance import TOLERANCE, Instance, Plan, Timing
from problems.interface.evaluation import BrokenRuleError

PRECISION = 1e-7
"""The share of the period at which the bisection ends."""


class Turn(NamedTuple):
    """A lot in the sequence."""

    product: int
    is_rework: bool
    multiplier: int

    @property
    def slot(self) -> int:
        """As in Table III, manufacture opens a product's cycle and rework is in its last period."""
        return self.multiplier - 1 if self.is_rework else 0

    def meets(self, other: "Turn") -> bool:
        return (self.slot - other.slot) % min(self.multiplier, other.multiplier) == 0


def best_sequence(instance: Instance, multipliers: Sequence[int], period: float) -> list[Turn]:
    """From all manufacturing lots before all rework, take the best reversal while one gains."""
    sequence = [
        Turn(index, is_rework, multipliers[index])
        for is_rework in (False, True)
        for index, product in enumerate(instance.products)
        if len(product.lots) > is_rework
    ]
    while True:
        best = min(_reversals(sequence), key=lambda s: cost(instance, s, period), default=sequence)
        if cost(instance, best, period) >= (1 - TOLERANCE) * cost(instance, sequence, period):
            return sequence
        sequence = best


def bisect_period(instance: Instance, sequence: Sequence[Turn], period: float) -> float:
    """Halve the range from half to twice `period` by the cost's slope; keep it if that is worse."""
    low, high = period / 2, 2 * period
    while high - low > PRECISION * period:
        middle = (low + high) / 2
        here = cost(instance, sequence, middle)
        falls = here == inf or cost(instance, sequence, middle * (1 + PRECISION)) < here
        low, high = (middle, high) if falls else (low, middle)
    return min(period, high, key=lambda length: cost(instance, sequence, length))


def timetable(instance: Instance, sequence: Sequence[Turn], period: float) -> Plan:
    """Each lot follows without idle time on the earlier lots with which it shares a period."""
    ends: dict[Turn, float] = {}
    starts: dict[tuple[int, bool], float] = {}
    for turn in sequence:
        product = instance.products[turn.product]
        lot = product.lots[turn.is_rework]
        start = lot.setup_time + max((end for t, end in ends.items() if t.meets(turn)), default=0)
        ends[turn] = start + product.demand_rate * turn.multiplier * period * lot.share / lot.rate
        starts[turn.product, turn.is_rework] = turn.slot * period + start
    timings = [
        Timing(
            name=instance.products[index].name,
            multiplier=multiplier,
            start=starts[index, False],
            rework_start=starts.get((index, True)),
        )
        for index, is_rework, multiplier in sorted(sequence)
        if not is_rework
    ]
    return Plan(basic_period=period, products=tuple(timings))


def cost(instance: Instance, sequence: Sequence[Turn], period: float) -> float:
    """Infinity where the lots do not fit."""
    try:
        judged = schedule.evaluate(instance, timetable(instance, sequence, period), False)
    except BrokenRuleError:
        return inf
    return sum(judged.parts.values())


def _reversals(sequence: list[Turn]) -> Iterator[list[Turn]]:
    for first, last in combinations(range(len(sequence)), 2):
        yield [*sequence[:first], *reversed(sequence[first : last + 1]), *sequence[last + 1 :]]
