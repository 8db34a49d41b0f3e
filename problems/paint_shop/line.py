"""The compiled simulation of the line, which also chooses between work and rework.

Reworking a dry item first keeps the buffer lowest and costs no time, so that is the rule. Under
"at-end" it can reach a wait with new items left, which other letters might have used up by then.
Each product is then given a quota of early reworks that lets its last new item enter just before
that wait, and the line is run again. No other choice of letters for these batches does better.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel, lean_kernel
from problems.paint_shop.shop import NEW_FIRST, UNBOUNDED, Shop, goes_on, line_start, size_of

DONE, BROKEN, NEEDS_QUOTAS = 0, 1, 2
NOBODY = -1
WORK, REWORK, BLANK = b"WR "

LINE = np.dtype(
    [
        ("time", "f8"),
        ("lateness", "f8"),
        ("previous", "i4"),
        ("held", "i4"),  # The product whose item blocks the line, or NOBODY.
        ("buffered", "i4"),
        ("new", "i4"),
        ("left", "i4"),  # Items that are not good yet.
        ("operations", "i4"),
        ("unentered", "i4"),  # New items left, had every operation so far preferred one.
        ("crowded", "i4"),  # Whether that preference would have overfilled the buffer.
    ]
)
STOCK = np.dtype(
    [
        ("left", "i4"),
        ("new", "i4"),
        ("buffered", "i4"),
        ("oldest", "i4"),  # The head of the product's ring in `State.dry_times`.
        ("operations", "i4"),
        ("quota", "i4"),  # Reworks allowed while the product has new items.
    ]
)


class State(NamedTuple):
    line: Array
    """One LINE record."""
    stock: Array
    dry_times: Array


def new_state(shop: Shop) -> State:
    places = sum(shop.products["demand"].tolist()) + len(shop.products)
    return State(np.zeros(1, LINE), np.zeros(len(shop.products), STOCK), np.zeros(places))


@inner_kernel
def reset(shop: Shop, state: State) -> None:
    line = state.line[0]
    line.lateness, line.previous, line.held = -inf, line_start(shop), NOBODY
    line.buffered = line.left = line.operations = line.crowded = 0
    for product in range(len(shop.products)):
        stock = state.stock[product]
        stock.left = stock.new = shop.products[product].demand
        stock.buffered = stock.oldest = stock.operations = 0
        stock.quota = UNBOUNDED
        line.left += stock.left
    line.new = line.unentered = line.left
    if len(shop.past):
        _repeat_past(shop, state)
    line.time = shop.now


@inner_kernel
def _repeat_past(shop: Shop, state: State) -> None:
    """Its letters are fixed, so what is counted for the choice of letters begins anew."""
    line = state.line[0]
    for index in range(len(shop.past)):
        deed = shop.past[index]
        line.time = deed.start
        _take(shop, state, deed.product, deed.rework > 0, False)
        line.time = deed.end
        _inspect(shop, state, deed.product, deed.defective > 0)
    for product in range(len(shop.products)):
        stock = state.stock[product]
        stock.operations, stock.quota = shop.products[product].demand - stock.new, UNBOUNDED
    line.operations, line.unentered = 0, line.new
    line.crowded = line.left - line.new > shop.capacity


@inner_kernel
def place_of(shop: Shop, state: State, product: int, age: int) -> int:
    """Where `dry_times` holds the product's buffered item that has `age` older ones."""
    spec = shop.products[product]
    place: int = state.stock[product].oldest + age
    return int(spec.offset) + (place if place < spec.demand else place - int(spec.demand))


@inner_kernel
def copy_product(shop: Shop, source: State, target: State, product: int) -> None:
    target.stock[product] = source.stock[product]
    for age in range(source.stock[product].buffered):
        place = place_of(shop, source, product, age)
        target.dry_times[place] = source.dry_times[place]


@inner_kernel
def copy_state(shop: Shop, source: State, target: State) -> None:
    target.line[0] = source.line[0]
    for product in range(len(shop.products)):
        copy_product(shop, source, target, product)


@inner_kernel
def next_dry_time(shop: Shop, state: State, product: int) -> float:
    return float(state.dry_times[shop.products[product].offset + state.stock[product].oldest])


@inner_kernel
def has_dry_item(shop: Shop, state: State, product: int) -> bool:
    now = state.line[0].time * shop.dry_factor
    return bool(state.stock[product].buffered > 0 and next_dry_time(shop, state, product) <= now)


@inner_kernel
def _store(shop: Shop, state: State, product: int) -> None:
    line, stock = state.line[0], state.stock[product]
    state.dry_times[place_of(shop, state, product, stock.buffered)] = line.time + shop.drying_time
    stock.buffered += 1
    line.buffered += 1


@inner_kernel
def _take_buffered(shop: Shop, state: State, product: int, waits: bool) -> None:
    line, stock = state.line[0], state.stock[product]
    dry = next_dry_time(shop, state, product)
    if waits and dry > line.time * shop.dry_factor:
        line.time = dry
    stock.oldest = stock.oldest + 1 if stock.oldest + 1 < shop.products[product].demand else 0
    stock.buffered -= 1
    line.buffered -= 1
    if line.held != NOBODY:
        _store(shop, state, line.held)
        line.held = NOBODY


@inner_kernel
def _spend(shop: Shop, state: State, product: int, operations: int) -> None:
    line, stock, spec = state.line[0], state.stock[product], shop.products[product]
    line.time += operations * spec.processing_time
    line.unentered -= max(0, min(operations, spec.demand - stock.operations))
    stock.operations += operations
    line.operations += operations


@inner_kernel
def _deliver(shop: Shop, state: State, product: int, goods: int) -> None:
    line, stock = state.line[0], state.stock[product]
    stock.left -= goods
    line.left -= goods
    if stock.left == 0:
        line.lateness = max(line.lateness, line.time - shop.products[product].due_date)


@inner_kernel
def operate(shop: Shop, state: State, product: int, rework: bool, defective: bool) -> None:
    """Do one operation, which the caller has found to be allowed."""
    _take(shop, state, product, rework, True)
    _spend(shop, state, product, 1)
    _inspect(shop, state, product, defective)


@inner_kernel
def _take(shop: Shop, state: State, product: int, rework: bool, waits: bool) -> None:
    """An operation's item leaves the buffer or the stock of new ones."""
    line, stock = state.line[0], state.stock[product]
    if rework:
        _take_buffered(shop, state, product, waits)
        stock.quota -= 1
    else:
        stock.new -= 1
        line.new -= 1


@inner_kernel
def _inspect(shop: Shop, state: State, product: int, defective: bool) -> None:
    """An operation's item is delivered, or enters the buffer, or blocks the line."""
    line = state.line[0]
    if not defective:
        _deliver(shop, state, product, 1)
        return
    line.crowded |= line.left - line.unentered > shop.capacity
    if line.buffered < shop.capacity:
        _store(shop, state, product)
    else:
        line.held = product


@inner_kernel
def set_up(shop: Shop, state: State, product: int) -> int:
    """Begin a batch, and return its pattern."""
    line = state.line[0]
    pattern: int = shop.patterns[line.previous, product]
    if not goes_on(shop, line.previous, product):
        line.time += shop.products[product].setup_time
    line.previous = product
    return pattern


@inner_kernel
def run_batch(
    shop: Shop, state: State, product: int, size: int, reworks: int, strict: bool, letters: Any
) -> int:
    """Run a batch, and note in `letters`, unless that is None, which operations are reworks.

    Unless `strict`, a wait is let through if preferring new items would have allowed it: while
    the buffer never fills, the letters do not change the times.
    """
    line, stock = state.line[0], state.stock[product]
    defect = set_up(shop, state, product)
    owed = 0 if shop.at_end else reworks
    position = 0
    while position < size:
        if letters is None and stock.buffered == 0 and line.held == NOBODY:
            flawless = min(size - position, shop.defects[defect] - position - 1, stock.new)
            if flawless > 0:
                stock.new -= flawless
                line.new -= flawless
                _spend(shop, state, product, flawless)
                _deliver(shop, state, product, flawless)
                position += flawless
                continue
        position += 1
        dry = has_dry_item(shop, state, product)
        if stock.new == 0 or line.held != NOBODY:
            if stock.buffered == 0 or (stock.new > 0 and stock.quota <= 0):
                return BROKEN
            if not dry and shop.at_end and line.new > 0:
                if line.unentered > 0:
                    return BROKEN
                if strict or line.crowded:
                    return NEEDS_QUOTAS
            rework = True
        elif dry:
            rework = stock.quota > 0 and reworks != NEW_FIRST
        else:
            rework = stock.buffered > 0 and owed > size - position
        if letters is not None:
            letters[line.operations] = rework
        owed -= rework
        defective = shop.defects[defect] == position
        defect += defective
        operate(shop, state, product, rework, defective)
    return DONE


@inner_kernel
def _restart_with_quotas(shop: Shop, state: State) -> None:
    """Start again, such that every new item has entered by the present operation."""
    for product in range(len(shop.products)):
        # A ring leaves its last place free, which carries the quota over.
        spec = shop.products[product]
        state.dry_times[spec.offset + spec.demand] = state.stock[product].operations - spec.demand
    reset(shop, state)
    for product in range(len(shop.products)):
        spec = shop.products[product]
        state.stock[product].quota = state.dry_times[spec.offset + spec.demand]


@inner_kernel
def _may_end(shop: Shop, product: int) -> bool:
    """An empty rest of the past's last batch lets the next one be of the same product."""
    long_enough = bool(shop.opened >= shop.products[product].min_batch)
    return long_enough and goes_on(shop, line_start(shop), product)


@inner_kernel
def _simulate(shop: Shop, state: State, batches: Array, strict: bool, letters: Any) -> float:
    reset(shop, state)
    index = 0
    while index < len(batches):
        batch = batches[index]
        size = size_of(shop, state.line[0].previous, batch)
        ends_past = batch.goods == batch.trailing == 0 and index == 0
        if size == 0 and not (ends_past and _may_end(shop, batch.product)):
            return inf
        outcome = run_batch(shop, state, batch.product, size, batch.reworks, strict, letters)
        index += 1
        if outcome == BROKEN:
            return inf
        if outcome == NEEDS_QUOTAS:
            _restart_with_quotas(shop, state)
            index, strict = 0, True
    return float(state.line[0].lateness) if state.line[0].left == 0 else inf


@lean_kernel
def simulate(shop: Shop, state: State, batches: Array) -> float:
    """The maximum lateness under the best letters, or infinity if no letters are feasible."""
    return _simulate(shop, state, batches, False, None)


@kernel
def spell(shop: Shop, state: State, batches: Array) -> Array:
    """The letters in ASCII, with a blank after each batch."""
    previous, operations = line_start(shop), 0
    for index in range(len(batches)):
        operations += size_of(shop, previous, batches[index])
        previous = batches[index].product
    text = np.zeros(operations + len(batches), np.uint8)
    reworks = text[len(batches) :]  # The writing never overtakes the reading.
    _simulate(shop, state, batches, True, reworks)
    previous, done = line_start(shop), 0
    for index in range(len(batches)):
        for _ in range(size_of(shop, previous, batches[index])):
            text[done + index] = REWORK if reworks[done] else WORK
            done += 1
        text[done + index], previous = BLANK, batches[index].product
    return text
