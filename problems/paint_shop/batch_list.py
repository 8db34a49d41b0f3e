"""The list of batches that is handed to the line, with columns in which the line reports back."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import Any

from problems.paint_shop.instance import Plan
from problems.paint_shop.notation import in_runs
from problems.paint_shop.orders import Order
from problems.paint_shop.past import DoneBatch, Past
from problems.published.view import Listing

TO_MARK = ["Done", "Defective", "Actual start", "Actual end"]


def batch_list(past: Past, plan: Plan, orders: Iterable[Order], foreseen: bool) -> Listing:
    """Unless the defects are `foreseen`, a batch has no times, and covers the orders it begins."""
    columns: dict[str, list[Any]] = {
        "Batch": list(range(1, len(plan.batches) + 1)),
        "Product": [batch.product for batch in plan.batches],
        "Size": [len(batch.operations) for batch in plan.batches],
        "Operations": [in_runs(batch.operations) for batch in plan.batches],
    }
    items = [batch.operations.count("W") for batch in plan.batches]
    if foreseen:
        show, periods = past.instance.clock.show, past.follow(plan, timeline=False)[1]
        defects = list(_defects(past, plan))
        items = [size - len(own) for size, own in zip(columns["Size"], defects, strict=True)]
        columns["Planned start"] = [show(start) for start, _ in periods]
        columns["Planned end"] = [show(end) for _, end in periods]
        columns["Expected defects"] = list(map(_positions, defects))
    if orders := list(orders):
        columns["Orders"] = list(_covered(orders, zip(columns["Product"], items, strict=True)))
    marks = [_marks(past, batch) for batch in past.batches]
    marks += [[None] * len(TO_MARK)] * (len(plan.batches) - len(marks))
    planned = zip(*columns.values(), strict=True)
    rows = [[*row, *own] for row, own in zip(planned, marks, strict=True)]
    return Listing("Batches", [*columns, *TO_MARK], rows)


def _defects(past: Past, plan: Plan) -> Iterator[list[int]]:
    """For each batch: those that were found, and beyond them those that the instance foresees."""
    products, previous = {product.name: product for product in past.instance.products}, None
    for index, batch in enumerate(plan.batches):
        done = past.batches[index] if index < len(past.batches) else None
        ahead = range(len(done.operations) + 1 if done else 1, len(batch.operations) + 1)
        foreseen = (at for at in products[batch.product].defects_following(previous) if at in ahead)
        yield sorted({*(done.defective if done else ()), *foreseen})
        previous = batch.product


def _marks(past: Past, batch: DoneBatch) -> list[Any]:
    show = past.instance.clock.show
    times = (None if time is None else show(time) for time in (batch.start, batch.end))
    return [in_runs(batch.operations), _positions(batch.defective), *times]


def _positions(defects: Iterable[int]) -> str:
    return " ".join(map(str, defects)) or "none"


def _covered(orders: list[Order], batches: Iterable[tuple[str, int]]) -> Iterator[str]:
    """A product's items go to its orders in the order of the list."""
    waiting: dict[str, deque[int]] = defaultdict(deque)
    for index, order in enumerate(orders):
        waiting[order.product] += [index] * order.quantity
    for product, items in batches:
        queue = waiting[product]
        shares = Counter(queue.popleft() for _ in range(min(items, len(queue))))
        yield ", ".join(_share(orders[index], count) for index, count in shares.items())


def _share(order: Order, count: int) -> str:
    whole = count == order.quantity
    return order.label if whole else f"{order.label} ({count} of {order.quantity})"
