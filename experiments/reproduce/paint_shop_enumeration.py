"""The optimum of a paint shop with a few items, by trying all plans. It needs nothing compiled."""

from collections import deque
from collections.abc import Hashable, Iterator
from math import inf

from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.instance import Instance
from problems.paint_shop.schedule import Line

Batches = tuple[tuple[str, str], ...]


def best_plan(instance: Instance) -> Batches | None:
    """None if no plan is feasible. Every product's `min_batch` must be 1."""
    best, least = None, inf
    seen: dict[Hashable, list[tuple[float, float]]] = {}
    waiting = deque(_longer(instance, ()))
    while waiting:
        line, plan = Line(instance, False), waiting.popleft()
        try:
            for name, letters in plan:
                line.run(name, letters)
        except BrokenRuleError:
            continue
        lateness, rivals = _lateness(line), seen.setdefault(_situation(line, plan), [])
        if lateness >= least or any(t <= line.time and late <= lateness for t, late in rivals):
            continue
        rivals.append((line.time, lateness))
        if line.buffered or any(line.new.values()):
            waiting += _longer(instance, plan)
        else:
            best, least = plan, lateness
    return best


def _longer(instance: Instance, plan: Batches) -> Iterator[Batches]:
    """The plans with one more operation."""
    for letter in "WR":
        if plan:
            yield *plan[:-1], (plan[-1][0], plan[-1][1] + letter)
        for product in instance.products:
            yield *plan, (product.name, letter)


def _lateness(line: Line) -> float:
    """Of the good items so far."""
    ends = line.completion.items()
    return max((end - line.products[name].due_date for name, end in ends), default=-inf)


def _situation(line: Line, plan: Batches) -> Hashable:
    """All that decides how the plan may go on."""
    wet = tuple(tuple(max(0, dry - line.time) for dry in queue) for queue in line.buffer.values())
    names = tuple(name for name, _ in plan[-2:])
    return tuple(line.new.values()), wet, line.held, names, len(plan[-1][1])
