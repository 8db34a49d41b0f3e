"""A plan for drawn defects as campaigns: stretches of one product, which are cut into batches.

A day of a thousand cars has only a few campaigns, so a search can tell their merits from noise.
"""

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.paint_shop.chance.simulation import ORDER, Day

CAMPAIGN = np.dtype([(n, "i4") for n in ("product", "new", "reworks", "size", "lead", "joined")])
"""It has so many `new` items and `reworks`, in batches of `size`. The first `lead` letters are W,
or R if that is negative, and the rest are mixed evenly.

A `size` of 0 marks a piece of a given plan, which is not cut, and is `joined` to the piece before.
"""
NEARBY = 2


@kernel
def spelt_out(day: Day, plan: Array) -> tuple[Array, Array]:
    """The batches, and their letters end to end. The rest of the past's last batch is first."""
    room = 1
    for each in plan:
        room += each.new + each.reworks + 2 * day.start.colours[each.product].min_batch
    batches, letters = np.zeros(room, ORDER), np.ones(room, np.bool_)
    count = end = 0
    for index in range(len(plan)):
        each, start = plan[index], end
        colour, total = day.start.colours[each.product], each.new + each.reworks
        _mix(letters[start : start + total], each.reworks, each.lead)
        end += total
        if each.joined:
            batches[count - 1].size += total
            continue
        done = day.opened if index == 0 else 0
        while start < end or (total == 0 and (done or not each.size)):
            size = end - start
            if each.size:
                size = max(min(size, each.size - done), colour.min_batch - done, 0)
            batch = batches[count]
            batch.product, batch.size, batch.first = each.product, size, start
            count, start, done, total = count + 1, start + size, 0, 1
        end = start
    return batches[:count], letters


@inner_kernel
def _mix(letters: Array, reworks: int, lead: int) -> None:
    first = abs(lead)
    reworks, rest = reworks + min(lead, 0), len(letters) - first
    for place in range(first):
        letters[place] = lead < 0
    for place in range(rest):
        letters[first + place] = (place + 1) * reworks // rest > place * reworks // rest


@kernel
def tidied(day: Day, given: Array) -> Array:
    """A plan that a line could follow: a W for each new item, and no more R in a row than fit."""
    colours = day.start.colours
    plan, count = np.zeros(len(given) + len(colours), CAMPAIGN), 0
    left, last = np.empty(len(colours), np.int64), np.full(len(colours), -1)
    for product in range(len(colours)):
        left[product] = colours[product].new
    for each in given:
        if not (count and each.size == 0 and plan[count - 1].product == each.product):
            plan[count].product, plan[count].lead = each.product, each.lead * (each.size > 0)
            plan[count].size = each.size or 2**30
            count += 1
        own, new = plan[count - 1], max(0, min(each.new, left[each.product]))
        own.new, own.reworks = own.new + new, own.reworks + each.reworks
        left[own.product] -= new
        last[own.product] = count - 1 if own.new or last[own.product] < 0 else last[own.product]
    for product in day.by_due_date:
        if last[product] < 0:
            plan[count].product, plan[count].size, last[product] = product, 2**30, count
            count += 1
        plan[last[product]].new += left[product]
        left[product] = colours[product].buffered + (day.start.clock[0].held == product)
    kept = 0
    for index in range(count):
        each = plan[index]
        colour, waiting = colours[each.product], min(left[each.product], day.capacity)
        each.size = max(colour.min_batch, min(each.size, colour.max_batch, 2**30))
        each.reworks = max(int(each.new == 0 and index == last[each.product]), each.reworks)
        each.lead = max(-waiting, -each.reworks, min(each.lead, each.new - 1), int(not waiting))
        each.lead = min(each.lead, each.new)
        most = min(waiting + each.new, max(1, day.capacity // 2) * (each.new - max(each.lead, 0)))
        each.reworks = min(each.reworks, most - min(each.lead, 0) if each.new else waiting)
        left[each.product] += each.new
        if each.new or each.reworks or (index == 0 and day.opened):
            plan[kept], kept = each, kept + 1
    return plan[:kept]


@kernel
def neighbour(day: Day, parent: Array, draws: Array) -> Array:
    parent = tidied(day, parent)
    plan, count = np.zeros(len(parent) + 3, CAMPAIGN), len(parent)
    for index in range(count):
        plan[index] = parent[index]
    for _ in range(1 + (uniform(draws) < 0.25) if count else 0):
        count = _change(day, plan, count, draws)
    return tidied(day, plan[:count])


@inner_kernel
def _change(day: Day, plan: Array, count: int, draws: Array) -> int:
    first, index, kind = int(day.opened > 0), below(draws, count), uniform(draws)
    each, reach = plan[index], NEARBY if uniform(draws) < 0.6 else count
    place = max(first, min(index + below(draws, 2 * reach + 1) - reach, count - 1))
    if kind < 0.15 and index >= first:
        _shift(plan, index, place)
    elif kind < 0.35:  # A part of it, or some rework alone, goes elsewhere.
        plan[count] = each
        part, alone = plan[count], uniform(draws) < 0.5
        part.new = 0 if alone else min(_step(each.new, draws), each.new)
        part.reworks = each.reworks * part.new // max(1, each.new)
        each.new, each.reworks = each.new - part.new, each.reworks - part.reworks
        part.reworks += _step(min(day.capacity, 2 * each.reworks), draws) * alone
        _shift(plan, count, min(count, index + 1 + below(draws, reach + 1) if alone else place))
        return count + 1
    elif kind < 0.55:  # Another of its product takes a part of it, or all.
        for step in range(count):
            other = plan[(place + step) % count]
            if other.product == each.product and (place + step) % count != index:
                new = each.new if uniform(draws) < 0.5 else min(_step(each.new, draws), each.new)
                reworks = each.reworks * new // each.new if each.new else each.reworks
                other.new, other.reworks = other.new + new, other.reworks + reworks * (new > 0)
                each.new, each.reworks = each.new - new, each.reworks - reworks
                return count
        each.reworks = _changed(each.reworks, draws)
    elif kind < 0.7:
        size = _changed(min(each.size, each.new + each.reworks), draws)
        size, everywhere = size if uniform(draws) < 0.8 else 2**30, uniform(draws) < 0.25
        for other in plan[:count] if everywhere else plan[index : index + 1]:
            other.size = max(1, size)
    elif kind < 0.75:
        factor = 0.6 + uniform(draws)
        for other in plan[:count]:
            other.reworks = round(factor * other.reworks)
    elif kind < 0.9:
        each.reworks = _changed(each.reworks, draws)
    else:
        each.lead += _step(each.new + 2, draws) * (2 * below(draws, 2) - 1)
    return count


@inner_kernel
def _step(most: int, draws: Array) -> int:
    """From 1 to about `most`; each order of size is as likely."""
    return int((max(most, 1) + 1) ** uniform(draws))


@inner_kernel
def _changed(value: int, draws: Array) -> int:
    return max(0, value + _step(value // 2, draws) * (2 * below(draws, 2) - 1))


@inner_kernel
def _shift(plan: Array, start: int, place: int) -> None:
    """The last row is spare."""
    plan[-1], step = plan[start], 1 if place > start else -1
    for index in range(start, place, step):
        plan[index] = plan[index + step]
    plan[place] = plan[-1]
