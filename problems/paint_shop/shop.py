"""An instance and a solution as the kernels see them.

A solution is an array of `BATCH` records. A batch is given by its good items, not its size, so
that the demand stays met when a move changes its predecessor and with that its defects. Which
operations are work and which rework is left to the simulation in `line.py`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel
from problems.paint_shop.instance import Instance, Precision, Product

BATCH = np.dtype(
    [
        ("product", "i4"),
        ("goods", "i4"),
        ("trailing", "i4"),  # Defective operations after the last good one.
        ("reworks", "i4"),  # Reworks to do even if that means waiting, or NEW_FIRST.
    ]
)
NEW_FIRST = -1

PRODUCT = np.dtype(
    [
        ("processing_time", "f8"),
        ("setup_time", "f8"),
        ("due_date", "f8"),
        ("demand", "i8"),
        ("min_batch", "i8"),
        ("max_batch", "i8"),
        ("offset", "i8"),  # Where its demand + 1 places begin in arrays with a place an item.
        ("patterns_start", "i8"),  # Its distinct patterns lie together in `Shop.defects`.
        ("patterns_end", "i8"),
        ("mildest", "i8"),  # The pattern of the defects that all its patterns share.
        ("planned", "i8"),  # The good items that a solution makes: the demand, less the past's.
    ]
)

DEED = np.dtype(
    [("start", "f8"), ("end", "f8"), ("product", "i4"), ("rework", "i2"), ("defective", "i2")]
)

UNBOUNDED = 2**30
END = 2**31 - 1
"""Closes a pattern, and lies beyond every position."""


class Shop(NamedTuple):
    drying_time: float
    capacity: int
    at_end: bool
    sequence_dependent: bool
    latest_due_date: float
    dry_factor: float
    """An item is dry once the clock, multiplied by this, reaches its time."""
    rounding: float
    """Times that lie nearer together may differ by rounding alone."""
    products: Array
    by_due_date: Array
    defects: Array
    """All patterns in a row: each is its defective positions in order, then END."""
    patterns: Array
    """[previous product, product]: where the pattern begins. The last row is the line's start."""
    past: Array = np.empty(0, DEED)
    """What the line has done already. A solution is the rest of the day."""
    opened: int = 0
    """The operations of the past's last batch, if that may go on. Then it is the first batch of a
    solution that begins with its product."""
    now: float = 0.0
    """The time from which a solution runs."""


def pack(instance: Instance, clock: Precision) -> Shop:
    products, count = instance.products, len(instance.products)
    varied: dict[int, list[int]] = {}
    defects: list[int] = []
    rows, starts, offset, dependent = [], [], 0, False
    for index, product in enumerate(products):
        starts.append(mildest := len(defects))
        if product.defects_after or product.defects_first is not None:
            varied[index], distinct = _lay_out_patterns(product, products, defects)
            end = len(defects)
            if len(distinct) > 1:
                dependent, mildest = True, end
                defects += [*sorted(set(distinct[0]).intersection(*distinct)), END]
        else:
            defects += [*sorted(set(product.defects)), END]
            end = len(defects)
        times = product.processing_time, product.setup_time, product.due_date
        sizes = min(product.min_batch, UNBOUNDED), min(product.max_batch or UNBOUNDED, UNBOUNDED)
        places = offset, starts[-1], end, mildest
        rows.append((*times, product.demand, *sizes, *places, product.demand))
        offset += product.demand + 1
    patterns = np.empty((count + 1, count), np.int64)
    patterns[:] = starts
    for index, column in varied.items():
        patterns[:, index] = column
    due_dates = [product.due_date for product in products]
    return Shop(
        float(instance.drying_time),
        instance.buffer_capacity,
        instance.idle == "at-end",
        dependent,
        float(max(due_dates)),
        1 + clock.share,
        clock.share * clock.horizon or 0.5,
        np.array(rows, PRODUCT),
        np.array(sorted(range(count), key=due_dates.__getitem__), np.int64),
        np.array(defects, np.int64),
        patterns,
    )


def _lay_out_patterns(
    product: Product, products: Sequence[Product], defects: list[int]
) -> tuple[list[int], list[tuple[int, ...]]]:
    """Append the product's distinct patterns; return their starts by predecessor, and them."""
    used = [product.defects_following(name) for name in [*(p.name for p in products), None]]
    starts = dict.fromkeys(used, 0)
    for pattern in starts:
        starts[pattern] = len(defects)
        defects += [*sorted(set(pattern)), END]
    return [starts[pattern] for pattern in used], list(starts)


@inner_kernel
def line_start(shop: Shop) -> int:
    """The "previous product" of the first batch."""
    return len(shop.products)


@inner_kernel
def before(shop: Shop, batches: Array, index: int) -> int:
    return int(batches[index - 1].product) if index else line_start(shop)


@inner_kernel
def position_of_good(shop: Shop, pattern: int, goods: int) -> int:
    """The position at which a batch has made `goods` good items."""
    position = goods
    while shop.defects[pattern] <= position:
        position += 1
        pattern += 1
    return position


@inner_kernel
def goods_within(shop: Shop, pattern: int, size: int) -> int:
    goods = size
    while shop.defects[pattern] <= size:
        goods -= 1
        pattern += 1
    return goods


@inner_kernel
def goes_on(shop: Shop, previous: int, product: int) -> bool:
    """Whether such a batch is the rest of the past's last."""
    first = shop.opened > 0 and previous == line_start(shop)
    return first and bool(product == shop.past[len(shop.past) - 1].product)


@inner_kernel
def size_range(shop: Shop, previous: int, product: int) -> tuple[int, int]:
    """The least and the most operations of such a batch."""
    bounds = shop.products[product]
    if shop.opened == 0 or previous != line_start(shop):
        return int(bounds.min_batch), int(bounds.max_batch)
    if goes_on(shop, previous, product):
        return max(0, int(bounds.min_batch) - shop.opened), int(bounds.max_batch) - shop.opened
    closed = shop.opened >= shop.products[shop.past[len(shop.past) - 1].product].min_batch
    return int(bounds.min_batch), int(bounds.max_batch) if closed else 0


@inner_kernel
def size_for(shop: Shop, previous: int, product: int, goods: int, trailing: int) -> int:
    """The operations of such a batch, or 0 if there is none within the batch bounds."""
    pattern, (least, most) = shop.patterns[previous, product], size_range(shop, previous, product)
    last_good = position_of_good(shop, pattern, goods)
    size: int = max(last_good + trailing, least)
    if size > most or (size > last_good and goods_within(shop, pattern, size) > goods):
        return 0
    return size


@inner_kernel
def size_of(shop: Shop, previous: int, batch: Any) -> int:
    return size_for(shop, previous, batch.product, batch.goods, batch.trailing)


@inner_kernel
def define(batch: Any, product: int, goods: int, trailing: int, reworks: int) -> None:
    batch.product, batch.goods, batch.trailing, batch.reworks = product, goods, trailing, reworks


@inner_kernel
def define_by_size(shop: Shop, batch: Any, previous: int, product: int, size: int) -> None:
    pattern = shop.patterns[previous, product]
    goods = goods_within(shop, pattern, size)
    define(batch, product, goods, size - position_of_good(shop, pattern, goods), 0)
