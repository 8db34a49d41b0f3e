"""The plain evaluation of a plan: it lays out every lot until the timetable repeats."""

from collections import Counter
from collections.abc import Iterator
from math import floor
from typing import NamedTuple

from problems.basic_period.instance import Instance, Plan, Product, Timing
from problems.interface import Evaluation, InputError, Span, unknown
from problems.interface.evaluation import Activity, BrokenRuleError

FITS_WITHIN = 1e-7
"""The overlap that counts as rounding, as a share of the basic period."""
MAX_RUNS = 2**21
ACTIVITIES: tuple[Activity, Activity] = ("work", "rework")


class Run(NamedTuple):
    """One lot on the machine."""

    setup: float
    start: float
    end: float
    activity: Activity
    product: str

    @property
    def label(self) -> str:
        kind = "manufacturing" if self.activity == "work" else "rework"
        return f"the {kind} lot of {self.product!r}"

    def period(self, basic_period: float) -> int:
        return floor((self.setup + self.end) / 2 / basic_period)

    def later(self, time: float) -> "Run":
        return Run(self.setup + time, self.start + time, self.end + time, *self[3:])


class Fault(NamedTuple):
    time: float
    reason: str


def evaluate(instance: Instance, plan: Plan, timeline: bool) -> Evaluation:
    period, timings = plan.basic_period, _timings(instance, plan)
    periods = max(timing.multiplier for timing in plan.products)
    count = sum(len(p.lots) * periods // timings[p.name].multiplier for p in instance.products)
    if count > MAX_RUNS:
        raise InputError(
            f"solution: with a multiplier of {periods:,}, the timetable repeats only after "
            f"{count:,} lots; at most {MAX_RUNS:,} can be checked"
        )
    runs, levels, sizes, parts = [], {}, {}, dict.fromkeys(("setup", "holding", "additional"), 0.0)
    faults: list[Fault] = []
    for product in instance.products:
        timing = timings[product.name]
        cycle, first = timing.multiplier * period, first_runs(product, timing, period)
        own = [run.later(n * cycle) for n in range(periods // timing.multiplier) for run in first]
        runs += own
        faults += _misplacements(first, cycle, period)
        for part, cost in _costs(product, cycle, first).items():
            parts[part] += cost
        sizes[product.name] = [product.demand_rate * cycle * lot.share for lot in product.lots]
        if timeline:
            levels[product.name] = _stock(product, sorted(own), periods * period)
    if faults := [*faults, *_overlaps(runs, period)]:
        raise BrokenRuleError(min(faults).reason)
    runs.sort(key=lambda run: run.setup + run.end)
    loads = [0.0] * periods
    for run in runs:
        loads[run.period(period) % periods] += run.end - run.setup
    ideal = parts["setup"] + parts["holding"]
    details = {"ideal_cost": ideal, "lot_sizes": sizes, "period_loads": loads}
    spans = _spans(runs) if timeline else []
    return Evaluation(sum(parts.values()), None, parts, details, spans, levels)


def _timings(instance: Instance, plan: Plan) -> dict[str, Timing]:
    names = dict.fromkeys(product.name for product in instance.products)
    uses = Counter(timing.name for timing in plan.products)
    for name in uses:
        if name not in names:
            raise BrokenRuleError(unknown("product", name, names))
    for name in names:
        if uses[name] != 1:
            raise BrokenRuleError(f"{name!r} is listed {uses[name]} times, not once")
    return {timing.name: timing for timing in plan.products}


def first_runs(product: Product, timing: Timing, period: float) -> list[Run]:
    """The product's lots in its first cycle."""
    name, cycle, runs = product.name, timing.multiplier * period, []
    if timing.multiplier.bit_count() != 1:
        raise BrokenRuleError(f"the multiplier {timing.multiplier} of {name!r} is no power of two")
    starts = [timing.start] if timing.rework_start is None else [timing.start, timing.rework_start]
    if len(starts) != len(product.lots):
        fault = "defects but no" if product.defect_rate else "no defects but a"
        raise BrokenRuleError(f"{name!r} has {fault} rework_start")
    for lot, start, activity in zip(product.lots, starts, ACTIVITIES, strict=False):
        end = start + product.demand_rate * cycle * lot.share / lot.rate
        runs.append(Run(start - lot.setup_time, start, end, activity, name))
    return runs


def _misplacements(runs: list[Run], cycle: float, period: float) -> Iterator[Fault]:
    for run in runs:
        if not -FITS_WITHIN * period <= run.start <= cycle:
            yield Fault(
                run.start,
                f"{run.label} starts at time {run.start:.10g}, "
                f"outside its cycle from 0 to {cycle:.10g}",
            )
            continue
        opens = run.period(period) * period
        if max(opens - run.setup, run.end - opens - period) > FITS_WITHIN * period:
            border = (floor(run.setup / period + FITS_WITHIN) + 1) * period
            yield Fault(
                border,
                f"{run.label} and its setup last from time {run.setup:.10g} to {run.end:.10g}, "
                f"which is not inside one basic period of {period:.10g}: "
                f"the next begins at time {border:.10g}",
            )


def _overlaps(runs: list[Run], period: float) -> Iterator[Fault]:
    holder, *others = sorted(runs)
    for run in others:
        if min(holder.end - run.setup, run.end - holder.setup) > FITS_WITHIN * period:
            yield Fault(run.setup, f"{holder.label} overlaps {run.label} at time {run.setup:.10g}")
        if run.end > holder.end:
            holder = run


def _costs(product: Product, cycle: float, runs: list[Run]) -> dict[str, float]:
    """Per unit of time: the ideal cost that underlies Eq. (7), and the additional one, Eq. (3)."""
    demand, defects = product.demand_rate, product.defect_rate
    good = sum(lot.share**2 * (1 - demand / lot.rate) for lot in product.lots)
    holding = product.holding_cost * good + (product.rework_holding_cost or 0) * defects
    late = (runs[-1].start - runs[0].start) % cycle - cycle * (1 - defects) if defects else 0
    return {
        "setup": sum(lot.setup_cost for lot in product.lots) / cycle,
        "holding": holding * demand * cycle / 2,
        "additional": product.holding_cost * demand * max((1 - defects) * late, -defects * late),
    }


def _stock(product: Product, runs: list[Run], horizon: float) -> list[tuple[float, float]]:
    """Good units on hand, with the least opening stock that avoids a shortage."""
    rates = dict(zip(ACTIVITIES, (lot.rate for lot in product.lots), strict=False))
    made, corners = 0.0, [(0.0, 0.0)]
    for run in runs:
        corners.append((run.start, made - product.demand_rate * run.start))
        made += rates[run.activity] * (run.end - run.start)
        corners.append((run.end, made - product.demand_rate * run.end))
    lowest = min(level for _, level in corners)
    return [(time, level - lowest) for time, level in (*corners, (horizon, 0.0))]


def _spans(runs: list[Run]) -> list[Span]:
    spans = []
    for run in runs:
        if run.setup < run.start:
            spans.append(Span(run.setup, run.start, "setup", run.product))
        spans.append(Span(run.start, run.end, run.activity, run.product))
    return spans
