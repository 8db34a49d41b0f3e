"""The plain evaluation of a cycle. It integrates each stock curve, and uses no closed form."""

from fractions import Fraction
from itertools import pairwise
from math import fsum

from problems.common_cycle.instance import Instance, Plan, Product
from problems.interface import Evaluation, Span
from problems.interface.evaluation import Activity, BrokenRuleError
from problems.interface.rounding import EPSILON

FITS_WITHIN = 1e-9
"""A cycle may fall short of the shortest one by this share."""
FULL_LOAD = 1 - 1e-12

Curve = list[tuple[float, float]]


def overload(instance: Instance) -> str | None:
    """Why no cycle is feasible, if none is."""
    for product in instance.products:
        good = product.production_rate * (1 - product.defect_rate)
        if good * FULL_LOAD <= product.demand_rate:
            return (
                f"{product.name!r} yields good units at a rate of {good:g}, "
                f"which is not above its demand_rate of {product.demand_rate:g}"
            )
    load = fsum(sum(durations(product, 1)) for product in instance.products)
    if load >= FULL_LOAD:
        return f"the load is {load:.4g}: work and rework alone fill the machine's time"
    return None


def evaluate(instance: Instance, plan: Plan, timeline: bool) -> Evaluation:
    if reason := overload(instance):
        raise BrokenRuleError(reason)
    cycle, time, spans, levels = plan.cycle_time, 0.0, [], {}
    latest = cycle * (1 + EPSILON * (8 + 2 * len(instance.products)))
    latest += FITS_WITHIN * sum(product.setup_time for product in instance.products)
    costs = []
    for product in instance.products:
        work, rework = durations(product, cycle)
        stock = _stock(product, cycle)
        if timeline:
            levels[product.name] = _shifted(stock, time + product.setup_time, product.demand_rate)
        steps: dict[Activity, float] = {"setup": product.setup_time, "work": work, "rework": rework}
        for activity, duration in steps.items():
            if duration and timeline:
                spans.append(Span(time, time + duration, activity, product.name))
            time += duration
        if time > latest:
            raise BrokenRuleError(
                f"the batch of {product.name!r} ends at time {time:.10g}, "
                f"after the cycle does at {cycle:.10g}"
            )
        made, reworked = work * product.production_rate, rework * product.production_rate
        held = sum(
            (end - start) * (low + high) / 2 for (start, low), (end, high) in pairwise(stock)
        )
        processing = product.processing_cost * (made + reworked)
        inspection = product.inspection_cost * made + product.rework_inspection_cost * reworked
        costs.append((product.setup_cost, product.holding_cost * held, processing, inspection))
    totals = (fsum(terms) / cycle for terms in zip(*costs, strict=True))
    parts = dict(zip(("setup", "holding", "processing", "inspection"), totals, strict=True))
    sizes = {product.name: product.demand_rate * cycle for product in instance.products}
    details = {"batch_sizes": sizes, "idle_time": max(0.0, cycle - time)}
    return Evaluation(sum(parts.values()), None, parts, details, spans, levels)


def durations(product: Product, cycle: float) -> tuple[float, float]:
    """How long the work and the rework of one batch take."""
    work = product.demand_rate * cycle / product.production_rate
    return work, work * product.defect_rate


def _stock(product: Product, cycle: float) -> Curve:
    """Good units on hand, from the start of the product's batch to that of its next."""
    work, rework = durations(product, cycle)
    good = Fraction(product.production_rate) * (1 - Fraction(product.defect_rate))
    after_work = work * float(good - Fraction(product.demand_rate))  # The two may nearly cancel.
    peak = after_work + rework * (product.production_rate - product.demand_rate)
    return [(0.0, 0.0), (work, after_work), (work + rework, peak), (cycle, 0.0)]


def _shifted(stock: Curve, start: float, demand_rate: float) -> Curve:
    """The same curve over the machine's cycle, in which the batch begins at `start`."""
    *batch, (cycle, _) = stock
    carried = start * demand_rate
    return [(0.0, carried), *((start + time, level) for time, level in batch), (cycle, carried)]
