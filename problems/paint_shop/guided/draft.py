"""A plan as the guided search holds it, with what it knows of each batch.

An index stands for a batch, and for the cut before it.
"""

from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel
from problems.paint_shop.exact.spans import CLOSING, INNER
from problems.paint_shop.guided.prices import Prices
from problems.paint_shop.shop import BATCH, Shop, line_start

NONE = -1
FACTS = np.dtype(
    [
        ("count", "i8"),
        ("urgent", "i8"),  # The last cut that matters to a lateness above the bound.
        ("barred", "i8"),  # Batches that wait although "at-end" forbids it.
        ("lateness", "f8"),
        ("score", "f8"),
    ]
)


class TimedPlan(NamedTuple):
    """The current plan."""

    batches: Array
    ends: Array
    """The time at each cut."""
    marks: Array
    """Fingerprints of the buffer at some cuts, counted from the plan's end."""
    facts: Any
    runs: Array
    """At each cut, the number of the run of one product that begins or goes on there."""
    changes: Array
    """The cut at which each run begins, and the plan's end."""
    pressures: Array
    """By product, how much the time of its end adds to the score."""


class Draft(NamedTuple):
    """The plan that a move leads to. It begins as a `TimedPlan` does."""

    batches: Array
    ends: Array
    marks: Array
    facts: Any
    rows: Array
    """Each batch's row in the spans."""
    earlier: Array
    """Each batch's last forerunner of the same product, or NONE."""
    closing: Array
    """Each product's last batch, or NONE."""
    weights: Array
    """How much the time of each batch adds to the score."""


def lay_out(batches: Array, products: int) -> tuple[TimedPlan, Draft]:
    """For plans that fit into `batches`, which is to hold the current one."""

    def by_cut(dtype: Any = np.int64) -> Array:
        return np.zeros(len(batches) + 1, dtype)

    def timing() -> tuple[Array, Array, Any]:
        return by_cut(float), by_cut(np.uint64), np.zeros(1, FACTS)[0]

    links = by_cut(), by_cut(), np.zeros(products, np.int64)
    return (
        TimedPlan(batches, *timing(), by_cut(), by_cut(), np.zeros(products)),
        Draft(np.empty(len(batches), BATCH), *timing(), *links, by_cut(float)),
    )


@inner_kernel
def carry(draft: Draft, count: int, batches: Array, start: int, stop: int) -> int:
    """Append [start:stop] to the draft's first `count` batches."""
    for index in range(start, stop):
        draft.batches[count + index - start] = batches[index]
    return count + stop - start


@inner_kernel
def link(shop: Shop, prices: Prices, draft: Draft, count: int) -> None:
    for product in range(len(draft.closing)):
        draft.closing[product] = NONE
    previous, draft.facts.count = line_start(shop), count
    for index in range(count):
        product = draft.batches[index].product
        draft.rows[index] = prices.rows[previous, product]
        draft.earlier[index] = draft.closing[product]
        draft.closing[product], previous = index, product


@inner_kernel
def stage(draft: Draft, index: int) -> int:
    return CLOSING if draft.closing[draft.batches[index].product] == index else INNER
