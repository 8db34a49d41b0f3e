"""Each product alone on a facility whose time has a price: the recursion, on a grid of times.

A product may wait between its batches, and pays for the time that they take. A step adds one
disposed block, or closes the batch with y reworked ones, as in `one_product`. Values are linear
between the grid's nodes. Such a chord passes above a convex kink, so a `strict` recursion lowers
both of its ends by that much, and its values are then lower bounds at every time.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.deterioration import costs
from problems.deterioration.plant import Plant, Row


class Values(NamedTuple):
    """The priced cost of a product's remaining items. Rows are laid out like `plant.due`."""

    step: float
    """The time between nodes."""
    paid: Array
    """The price of the time from 0 to each node."""
    firsts: Array
    """The node at which each row begins."""
    closed: Array
    """Between batches. With fewer rows than `firsts`, they are reused in turn."""
    opened: Array
    """Within a batch, after its setup."""


class Ramps(NamedTuple):
    """The earliness and tardiness of some items, by the node at which their step begins."""

    bends: Array
    """The value at the first node, and then the change of slope at each node."""
    dips: Array
    """How far the chords beside a node can pass above that cost."""


@kernel
def fill(plant: Plant, floors: Array, values: Values, first: int, end: int, strict: bool) -> float:
    """Work out these rows from the later ones; return the value of products that begin in them."""
    index, (kept, width), total = len(plant.products) - 1, values.closed.shape, 0.0
    work = Ramps(np.empty(width + 1), np.empty(width))
    whole = Ramps(np.zeros(width + 1), np.empty(width))
    scratch, ahead = np.empty(width + 2), np.empty(width)
    for row in range(end - 1, first - 1, -1):
        while plant.products[index].offset > row:
            index -= 1
        product = plant.products[index]
        made = row - product.offset
        closed, opened = values.closed[row % kept], values.opened[row % kept]
        if made == product.demand:
            closed[:], opened[:] = 0.0, 0.0
        elif floors[row] < inf:
            _open(plant, floors, values, product, made, strict, work, whole, scratch, ahead)
            _shift(values, product, opened, made, made, product.setup_time, strict, scratch, ahead)
            least = inf
            for node in range(width - 1, -1, -1):
                least = min(least, opening_cost(product) + ahead[node])
                closed[node] = least
            total += 0.0 if made else least
    return total


@inner_kernel
def _open(
    plant: Plant,
    floors: Array,
    values: Values,
    product: Row,
    made: int,
    strict: bool,
    work: Ramps,
    whole: Ramps,
    scratch: Array,
    ahead: Array,
) -> None:
    """The best step from each node of one row."""
    size, row = product.block_size, product.offset + made
    opened, origin = values.opened[row % len(values.opened)], values.firsts[row] * values.step
    opened[:], work.bends[:], work.dips[:] = inf, 0.0, 0.0
    for reworked in range(most_steps(product, made)):
        before = max(0, reworked - 1)
        for item in range(size - 1 if reworked != 1 else 0):
            due = plant.due[row + before * (size - 1) + item]
            _add_item(work, product, origin + before * size + item + 1 - due, values.step)
        items = step_items(product, reworked)
        if floors[row + items] == inf:
            continue
        for node in range(len(opened)):
            whole.bends[node], whole.dips[node] = work.bends[node], work.dips[node]
        increase = costs.rework_increase(product, reworked)
        time = origin + reworked * size + product.rework_setup_time
        for item in range(reworked):
            time += product.rework_time + (item + 1) * increase
            lateness = time - plant.due[row + reworked * (size - 1) + item]
            _add_item(whole, product, lateness, values.step)
        after = (values.closed if reworked else values.opened)[(row + items) % len(values.closed)]
        time = step_time(product, reworked)
        _shift(values, product, after, made + items, made, time, strict, scratch, ahead)
        cost, slope = whole.bends[0] + step_cost(product, made, reworked), 0.0
        for node in range(len(opened)):
            opened[node] = min(opened[node], cost + ahead[node] - strict * whole.dips[node])
            slope += whole.bends[node + 1]
            cost += slope


@inner_kernel
def step_items(product: Row, reworked: int) -> int:
    return int(reworked * product.block_size if reworked else product.block_size - 1)


@inner_kernel
def step_time(product: Row, reworked: int) -> float:
    time: float = costs.duration(product, max(1, reworked), reworked) - product.setup_time
    return time


@inner_kernel
def opening_cost(product: Row) -> float:
    """The setup cost that a batch is sure to have. The step that ends it pays the remainder."""
    return float(min(product.setup_cost, product.last_setup_cost))


@inner_kernel
def step_cost(product: Row, made: int, reworked: int) -> float:
    """The part that does not depend on when the step is taken."""
    if reworked:
        unpaid: float = product.setup_cost - opening_cost(product)
        return costs.rework_charges(product, reworked) + unpaid
    is_last = made + step_items(product, 0) == product.demand
    unpaid = product.last_setup_cost - opening_cost(product) if is_last else 0.0
    return float(product.disposal_cost + unpaid)


@inner_kernel
def _add_item(ramps: Ramps, product: Row, lateness: float, step: float) -> None:
    """Add an item that has this lateness at the first node."""
    ramps.bends[0] += costs.deviation_cost(product, lateness)
    ramps.bends[1] += step * (product.tardiness_cost if lateness >= 0 else -product.earliness_cost)
    if 0 < -lateness < step * (len(ramps.dips) - 1):
        node = min(int(-lateness / step), len(ramps.dips) - 2)
        part = -lateness / step - node
        bend = step * (product.earliness_cost + product.tardiness_cost)
        ramps.bends[node + 1] += bend * (1 - part)
        ramps.bends[node + 2] += bend * part
        ramps.dips[node] += bend * part * (1 - part)
        ramps.dips[node + 1] += bend * part * (1 - part)


@kernel
def _shift(
    values: Values,
    product: Row,
    after: Array,
    made_after: int,
    made: int,
    time: float,
    strict: bool,
    scratch: Array,
    ahead: Array,
) -> None:
    """Set `ahead` to the price of `time` from each node on, plus the row `after` at its end."""
    first, part = values.firsts[product.offset + made], time / values.step % 1
    # A step that would leave `paid` is longer than any plan, so its price does not matter.
    nodes = min(int(time / values.step), len(values.paid) - first - len(scratch))
    paid = values.paid[first + nodes :]
    lead = first + nodes - values.firsts[product.offset + made_after]
    low = min(max(0, -lead), len(scratch))
    high = min(max(low, len(after) - lead), len(scratch))
    for node in range(low):
        scratch[node] = after[0] + paid[node]
    for node in range(np.uint64(low), np.uint64(high)):
        scratch[node] = after[np.uint64(lead) + node] + paid[node]
    rise = values.step * product.tardiness_cost * (product.demand - made_after)
    for node in range(high, len(scratch)):
        scratch[node] = after[-1] + rise * (lead + node + 1 - len(after)) + paid[node]
    paid = values.paid[first:]
    for node in range(len(ahead)):
        ahead[node] = scratch[node] + part * (scratch[node + 1] - scratch[node]) - paid[node]
    if strict and part:
        before = 0.0
        for node in range(len(ahead)):
            kink = max(0.0, scratch[node] - 2 * scratch[node + 1] + scratch[node + 2])
            ahead[node] -= part * (1 - part) * max(before, kink)
            before = kink


@inner_kernel
def value_at(values: Values, table: Array, product: Row, made: int, time: float) -> float:
    """From a table that has all rows. Past a row's end, every item counts as tardy."""
    row, last = product.offset + made, table.shape[1] - 1
    place = max(0.0, time / values.step - values.firsts[row])
    if place >= last:
        rate = product.tardiness_cost * (product.demand - made)
        return float(table[row, last] + rate * values.step * (place - last))
    node = int(place)
    return float(table[row, node] + (place - node) * (table[row, node + 1] - table[row, node]))


@inner_kernel
def paid_at(values: Values, time: float) -> float:
    node = min(int(time / values.step), len(values.paid) - 2)
    price = values.paid[node + 1] - values.paid[node]
    return float(values.paid[node] + (time / values.step - node) * price)


@kernel
def usage(plant: Plant, floors: Array, values: Values) -> Array:
    """How much of the time between each two nodes the products take, if each follows its values."""
    marks = np.zeros(len(values.paid))
    for product in plant.products:
        made, time, reworked = 0, 0.0, 1
        while made < product.demand:
            begun = time
            if reworked:
                begun = _best_start(values, product.offset + made, time)
                time = begun + product.setup_time
            reworked = _best_step(plant, floors, values, product, made, time)
            made, time = made + step_items(product, reworked), time + step_time(product, reworked)
            _mark(marks, begun / values.step, 1.0)
            _mark(marks, time / values.step, -1.0)
    for node in range(1, len(marks)):
        marks[node] += marks[node - 1]
    return marks[:-1]


@inner_kernel
def _mark(marks: Array, place: float, sign: float) -> None:
    if place < len(marks) - 1:
        marks[int(place)] += sign * (1 - place % 1)
        marks[int(place) + 1] += sign * (place % 1)


@inner_kernel
def _best_start(values: Values, row: int, time: float) -> float:
    closed, first = values.closed[row], values.firsts[row]
    node = max(0, int(time / values.step) - first)
    while node + 1 < len(closed) and closed[node + 1] <= closed[node]:
        node += 1
    return float(max(time, (first + node) * values.step))


@inner_kernel
def _best_step(
    plant: Plant, floors: Array, values: Values, product: Row, made: int, time: float
) -> int:
    best, least, work = 0, inf, 0.0
    for reworked in range(most_steps(product, made)):
        work += next_block(plant, product, made, time, reworked)
        after, end = made + step_items(product, reworked), time + step_time(product, reworked)
        if floors[product.offset + after] < inf:
            table = values.closed if reworked else values.opened
            cost = work + closing(plant, product, made, time, reworked) + paid_at(values, end)
            cost += value_at(values, table, product, after, end)
            if not cost >= least:
                best, least = reworked, cost
    return best


@inner_kernel
def most_steps(product: Row, made: int) -> int:
    """The steps on offer are y = 0, a disposed block, up to one less than this."""
    return int(min(product.most_reworked, (product.demand - made) // product.block_size) + 1)


@inner_kernel
def next_block(plant: Plant, product: Row, made: int, time: float, reworked: int) -> float:
    """The cost of the block that this step works and the one before it does not."""
    if reworked == 1:
        return 0.0
    before, size = max(0, reworked - 1), product.block_size
    return costs.block_cost(plant, product, made + before * (size - 1), time + before * size)


@inner_kernel
def closing(plant: Plant, product: Row, made: int, time: float, reworked: int) -> float:
    """The cost of a step but for its blocks' earliness and tardiness."""
    size, cost = product.block_size, step_cost(product, made, reworked)
    made, time = made + reworked * (size - 1), time + reworked * size
    return cost + costs.rework_timing(plant, product, made, time, reworked)
