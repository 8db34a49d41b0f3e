"""Random moves on a plan for drawn defects. The repair rule carries out any such plan."""

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.paint_shop.chance.simulation import LAST_BIT, ORDER, Day

ALL_REWORK = 2 ** (LAST_BIT + 1) - 1
NEARBY = 3


@kernel
def neighbour(day: Day, parent: Array, draws: Array) -> Array:
    plan, count = np.empty(len(parent) + 1, ORDER), len(parent)
    for index in range(count):
        plan[index] = parent[index]
    count = _change(day, plan, count, draws)
    while uniform(draws) < 0.25 and count < len(plan):
        count = _change(day, plan, count, draws)
    for index in range(count):
        colour = day.start.colours[plan[index].product]
        done = day.opened if index == 0 else 0
        plan[index].size = max(
            0, colour.min_batch - done, min(plan[index].size, colour.max_batch - done)
        )
    return plan[:count]


@inner_kernel
def _change(day: Day, plan: Array, count: int, draws: Array) -> int:
    """The rest of the past's last batch stays first."""
    first, index, kind = int(day.opened > 0), below(draws, count), uniform(draws)
    order, movable = plan[index], index >= first
    reach = NEARBY if uniform(draws) < 0.5 else count
    place = max(first, min(index + below(draws, 2 * reach + 1) - reach, count - 1))
    step = 1 + below(draws, max(1, order.size) if uniform(draws) < 0.4 else 1)
    if kind < 0.2 and movable:
        length = 1 + below(draws, count - index if uniform(draws) < 0.3 else 1)
        _shift(plan, index, length, min(place, count - length))
    elif kind < 0.3 and movable:
        end = index + 1
        while end < count and plan[end].product == order.product:
            end += 1
        _shift(plan, index, end - index, min(place, count - end + index))
    elif kind < 0.42 and movable and count > 1:
        _shift(plan, index, 1, count - 1)
        return count - 1
    elif kind < 0.6:
        plan[count] = order
        if uniform(draws) < 0.3:
            plan[count].product = below(draws, len(day.start.colours))
        elif uniform(draws) < 0.6:
            plan[count].size, order.size = step, order.size - step
        _shift(plan, count, 1, min(count, place + below(draws, 2)))
        return count + 1
    elif kind < 0.85:
        step *= 2 * below(draws, 2) - 1
        order.size += step
        other = plan[min(place, count - 1)]
        other.size -= step if other.product == order.product and place != index else 0
    elif kind < 0.95:
        order.letters = (ALL_REWORK << below(draws, min(order.size + 1, LAST_BIT))) & ALL_REWORK
        order.letters *= below(draws, 4) > 0
    else:
        order.letters ^= 1 << below(draws, max(1, min(order.size, LAST_BIT)))
    return count


@inner_kernel
def _shift(plan: Array, start: int, length: int, place: int) -> None:
    """Move a stretch so that it begins at `place`."""
    low, high = min(start, place), max(start, place) + length
    middle = start if place < start else start + length
    for left, right in (low, middle), (middle, high), (low, high):
        for step in range((right - left) // 2):
            one, other = plan[left + step], plan[right - 1 - step]
            one.product, other.product = other.product, one.product
            one.size, other.size = other.size, one.size
            one.letters, other.letters = other.letters, one.letters
