"""A lean simulation with an unlimited buffer and new items first.

No choice of letters finishes a product sooner, and none is feasible where this is not. So it is a
lower bound on a solution's cost, and the cost itself while the buffer does not fill.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel
from problems.paint_shop.shop import Shop, line_start, size_of

CHANGED_BATCHES = 4
"""A move changes the defects of two batches and of their successors."""

CLOCK = np.dtype(
    [
        ("time", "f8"),
        ("waited", "f8"),
        ("carried", "f8"),  # The part of the waits that was for items of earlier batches.
        ("lateness", "f8"),
        ("previous", "i4"),
        ("new", "i4"),
    ]
)
QUEUE = np.dtype([("head", "i4"), ("tail", "i4"), ("new", "i8")])


class Sketch(NamedTuple):
    clock: Array
    """One CLOCK record."""
    queues: Array
    """By product: its new items, and where its buffered ones lie in `dry_times`."""
    dry_times: Array
    """Never reused, so that a copy can run ahead on the same array."""


@inner_kernel
def begin_sketch(shop: Shop, sketch: Sketch, batches: Array) -> int:
    """The line's start. It gives the room that the defects of `batches` or a neighbour may need."""
    clock, queues, previous = sketch.clock[0], sketch.queues, line_start(shop)
    clock.time = clock.waited = clock.carried = 0.0
    clock.lateness, clock.previous, clock.new = -inf, previous, 0
    for product in range(len(shop.products)):
        queues[product].tail = 0
    for index in range(len(batches)):
        queues[batches[index].product].tail += size_of(shop, previous, batches[index])
        previous = batches[index].product
    room = 0
    for product in range(len(shop.products)):
        queue, spec = queues[product], shop.products[product]
        needed = queue.tail + CHANGED_BATCHES * (spec.patterns_end - spec.patterns_start)
        queue.head, queue.tail, queue.new = room, room, spec.demand
        clock.new += spec.demand
        room += needed
    return room


@inner_kernel
def copy_sketch(shop: Shop, source: Sketch, target: Sketch) -> None:
    target.clock[0] = source.clock[0]
    for product in range(len(shop.products)):
        target.queues[product] = source.queues[product]


@inner_kernel
def is_dry(shop: Shop, sketch: Sketch, product: int) -> bool:
    """Whether all the product's buffered items are, after its setup."""
    queue, now = sketch.queues[product], sketch.clock[0].time + shop.products[product].setup_time
    return bool(queue.head == queue.tail or sketch.dry_times[queue.tail - 1] <= now)


@inner_kernel
def sketch_batch(shop: Shop, sketch: Sketch, batch: Any) -> bool:
    """Run a batch, and say whether that was feasible."""
    size = size_of(shop, sketch.clock[0].previous, batch)
    return size > 0 and sketch_operations(shop, sketch, batch.product, size)


@inner_kernel
def sketch_operations(shop: Shop, sketch: Sketch, product: int, size: int) -> bool:
    """Unsigned places spare numba's check for a count from the end."""
    at, one = np.uint64(product), np.uint64(1)
    clock, queue, spec = sketch.clock[0], sketch.queues[at], shop.products[at]
    defect = np.uint64(shop.patterns[np.uint64(clock.previous), at])
    time, head, tail = clock.time + spec.setup_time, np.uint64(queue.head), np.uint64(queue.tail)
    entering = min(size, queue.new)
    queue.new -= entering
    clock.new -= entering
    while shop.defects[defect] <= entering:
        end = time + shop.defects[defect] * spec.processing_time
        sketch.dry_times[tail] = end + shop.drying_time
        tail, defect = tail + one, defect + one
    time += entering * spec.processing_time
    for position in range(entering + 1, size + 1):
        if head == tail:
            return False
        if sketch.dry_times[head] > time * shop.dry_factor:
            if shop.at_end and clock.new > 0:
                return False
            clock.waited += sketch.dry_times[head] - time
            clock.carried += (sketch.dry_times[head] - time) * (head < np.uint64(queue.tail))
            time = sketch.dry_times[head]
        head, time = head + one, time + spec.processing_time
        if shop.defects[defect] == position:
            sketch.dry_times[tail] = time + shop.drying_time
            tail, defect = tail + one, defect + one
    queue.head, queue.tail, clock.time, clock.previous = head, tail, time, product
    clock.lateness = max(clock.lateness, time - spec.due_date)
    return True
