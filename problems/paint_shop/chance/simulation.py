"""A plan under drawn defects, compiled. It keeps the repair rule, as `replay.py` does.

A product's n-th operation meets the same random number under every plan, so that plans differ by
their merits and not by their luck.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, lean_kernel
from problems.compiled.draws import scramble
from problems.paint_shop.chance.rates import ProductRates, are_certain
from problems.paint_shop.chance.replay import MAX_TRIES
from problems.paint_shop.line import NOBODY
from problems.paint_shop.past import Past
from problems.paint_shop.shop import UNBOUNDED

ORDER = np.dtype([("product", "i8"), ("size", "i8"), ("first", "i8")])
"""A planned batch, whose letters begin at the place `first`. True stands for a rework."""

_WHOLES = "min_batch max_batch offset demand new buffered oldest operations ahead"
COLOUR = np.dtype(
    [(name, "f8") for name in ("processing_time", "setup_time", "due_date", "completion")]
    + [(name, "i8") for name in _WHOLES.split()]
)
CLOCK = np.dtype(
    [("time", "f8")] + [(n, "i8") for n in ("previous", "held", "buffered", "new", "tries")]
)


class Floor(NamedTuple):
    """The line at one moment."""

    clock: Array
    colours: Array
    dry_times: Array


class Day(NamedTuple):
    drying_time: float
    capacity: int
    at_end: bool
    dry_factor: float
    is_certain: bool
    opened: int
    """The operations of the past's last batch. A plan's first batch is then the rest of that."""
    before_last: int
    by_due_date: Array
    rates: Array
    curves: Array
    """[previous product, product]: the first and the last place of its curve in `rates`."""
    start: Floor
    floor: Floor


def pack(past: Past, rates: dict[str, ProductRates]) -> Day:
    instance, line = past.instance, past.line()
    places: dict[str | None, int] = {p.name: n for n, p in enumerate(instance.products)}
    places[None] = len(instance.products)
    values: list[float] = []
    spans: dict[int, tuple[int, int]] = {}
    curves = np.empty((len(places), len(instance.products), 2), np.int64)
    rows, dry_times = [], list[float]()
    for place, product in enumerate(instance.products):
        for previous, row in places.items():
            if id(curve := rates[product.name].following(previous)) not in spans:
                spans[id(curve)] = len(values), len(values) + len(curve) - 1
                values += curve
            curves[row, place] = spans[id(curve)]
        queue, name = line.buffer[product.name], product.name
        times = product.processing_time, product.setup_time, product.due_date
        sizes = min(product.min_batch, UNBOUNDED), min(product.max_batch or UNBOUNDED, UNBOUNDED)
        stock = len(dry_times), product.demand, line.new[name], len(queue), 0, 0, 0
        rows.append((*times, line.completion.get(name, 0.0), *sizes, *stock))
        dry_times += [*queue, *[0.0] * (product.demand - len(queue))]
    held = NOBODY if line.held is None else places[line.held]
    clock = line.time, places[line.previous], held, line.buffered, sum(line.new.values()), 0
    start = Floor(np.array([clock], CLOCK), np.array(rows, COLOUR), np.array(dry_times))
    return Day(
        float(instance.drying_time),
        instance.buffer_capacity,
        instance.idle == "at-end",
        line.dry_factor,
        are_certain(rates),
        len(past.last.operations) if past.last else 0,
        places[past.before_last],
        np.argsort(start.colours["due_date"], stable=True),
        np.array(values, float),
        curves,
        start,
        Floor(*(part.copy() for part in start)),
    )


@lean_kernel
def play_all(day: Day, plan: Array, letters: Array, first: int, lateness: Array) -> None:
    """Fill in the maximum lateness on the draws from `first` on; infinity for a deadlock."""
    for index in range(len(lateness)):
        lateness[index] = _play(day, plan, letters, first + index)


@lean_kernel
def chance_of(draw: int, product: int, operation: int) -> float:
    key = scramble(np.uint64(draw) * np.uint64(4096) + np.uint64(product) + np.uint64(1))
    return float(scramble(key + np.uint64(operation)) >> np.uint64(11)) * 2.0**-53


@inner_kernel
def _play(day: Day, plan: Array, letters: Array, draw: int) -> float:
    _begin(day, plan)
    clock, colours = day.floor.clock[0], day.floor.colours
    index, used, resuming = 0, 0, day.opened > 0
    while resuming or clock.buffered or clock.new:
        product, size, first, planned = NOBODY, 0, 0, True
        while index < len(plan) and product == NOBODY:
            order = plan[index]
            ready = resuming or _can_start(day, order.product)
            if clock.held != NOBODY and not ready:
                break
            colours[order.product].ahead -= 1
            if ready:
                product, size, first = order.product, order.size - used, order.first + used
            else:
                index, used = index + 1, 0
        if product == NOBODY:
            product, planned = _repairing(day), False
            size, first = int(clock.held != NOBODY), len(letters) - 1  # The last letter is an R.
        if product == NOBODY or clock.tries <= 0:
            return inf
        done = _run_batch(day, draw, product, letters[first : first + size], resuming)
        if done < 0:
            return inf
        resuming = False
        if planned and done < size and clock.held != NOBODY:
            used += done
            colours[product].ahead += 1
        elif planned:
            index, used = index + 1, 0
    lateness = -inf
    for product in range(len(colours)):
        lateness = max(lateness, colours[product].completion - colours[product].due_date)
    return lateness


@inner_kernel
def _begin(day: Day, plan: Array) -> None:
    start, floor = day.start, day.floor
    floor.clock[0] = start.clock[0]
    for product in range(len(start.colours)):
        floor.colours[product] = colour = start.colours[product]
        for place in range(colour.offset, colour.offset + colour.buffered):
            floor.dry_times[place] = start.dry_times[place]
    floor.clock[0].tries = MAX_TRIES * (10 + start.clock[0].new)
    for index in range(len(plan)):
        floor.colours[plan[index].product].ahead += 1
        floor.clock[0].tries += plan[index].size


@inner_kernel
def _repairing(day: Day) -> int:
    """The product of a batch outside the plan."""
    chosen, blocked = NOBODY, day.floor.clock[0].held != NOBODY
    for product in day.by_due_date:
        if _can_start(day, product):
            if not blocked:
                return int(product)
            if chosen == NOBODY or _dry_time(day, product) < _dry_time(day, chosen):
                chosen = product
    return chosen


@inner_kernel
def _run_batch(day: Day, draw: int, product: int, letters: Array, resuming: bool) -> int:
    """The number of operations, or -1 if the batch is too short on a day without chance."""
    clock, colour = day.floor.clock[0], day.floor.colours[product]
    before = day.opened if resuming else 0
    curve = day.curves[day.before_last if resuming else clock.previous, product]
    longest = colour.max_batch - before
    if colour.ahead:
        longest = min(len(letters), longest)
    if not resuming:
        clock.time += colour.setup_time
    clock.previous, done = product, 0
    while done < longest and clock.tries > 0:
        can_work = clock.held == NOBODY and colour.new > 0
        rework = _can_rework(day, product, 0.0)
        if not (can_work or rework):
            break
        if can_work and rework:
            rework = letters[done] if done < len(letters) else not _is_wet(day, product, 0.0)
        rate = day.rates[min(curve[0] + before + done, curve[1])]
        _operate(day, colour, product, rework, chance_of(draw, product, colour.operations) < rate)
        done += 1
    if before + done < colour.min_batch:
        if day.is_certain:
            return -1
        clock.time += (colour.min_batch - before - done) * colour.processing_time
        colour.completion = clock.time if done else colour.completion
    return done


@inner_kernel
def _operate(day: Day, colour: Any, product: int, rework: bool, defective: bool) -> None:
    clock = day.floor.clock[0]
    if rework:
        if _is_wet(day, product, 0.0):
            clock.time += _dry_time(day, product) - clock.time
        colour.oldest = colour.oldest + 1 if colour.oldest + 1 < colour.demand else 0
        colour.buffered -= 1
        clock.buffered -= 1
        if clock.held != NOBODY:
            _store(day, clock.held)
            clock.held = NOBODY
    else:
        colour.new -= 1
        clock.new -= 1
    clock.time += colour.processing_time
    clock.tries -= 1
    colour.operations += 1
    if not defective:
        colour.completion = clock.time
    elif clock.buffered < day.capacity:
        _store(day, product)
    else:
        clock.held = product


@inner_kernel
def _store(day: Day, product: int) -> None:
    clock, colour = day.floor.clock[0], day.floor.colours[product]
    place = colour.oldest + colour.buffered
    place -= colour.demand if place >= colour.demand else 0
    day.floor.dry_times[colour.offset + place] = clock.time + day.drying_time
    colour.buffered += 1
    clock.buffered += 1


@inner_kernel
def _dry_time(day: Day, product: int) -> float:
    colour = day.floor.colours[product]
    return float(day.floor.dry_times[colour.offset + colour.oldest])


@inner_kernel
def _is_wet(day: Day, product: int, delay: float) -> bool:
    return bool(_dry_time(day, product) > (day.floor.clock[0].time + delay) * day.dry_factor)


@inner_kernel
def _can_rework(day: Day, product: int, delay: float) -> bool:
    if day.floor.colours[product].buffered == 0:
        return False
    return not (day.at_end and day.floor.clock[0].new > 0 and _is_wet(day, product, delay))


@inner_kernel
def _can_start(day: Day, product: int) -> bool:
    colour = day.floor.colours[product]
    can_work = day.floor.clock[0].held == NOBODY and colour.new > 0
    return bool(can_work or _can_rework(day, product, colour.setup_time))
