"""Random plans, neighbours and crossover. Each makes a rough draft, which `_settle` makes valid."""

import numpy as np

from problems.compiled import Array, below, inner_kernel, kernel, uniform
from problems.deterioration.plant import BATCH, Plant, Row

# Cumulative shares of the moves; the rest reorder batches.
SHIFT, SPLIT, MERGE, TRADE = 0.45, 0.6, 0.7, 0.85


@kernel
def neighbour(plant: Plant, batches: Array, draws: Array) -> Array:
    """One move, or now and then a few, on batches of one product."""
    at = below(draws, len(batches))
    chosen, trade = batches[at].product, 0
    draft = _with_room(batches, at)
    at += below(draws, 2)
    while True:
        move, other = uniform(draws), _partner(draft, at, draws)
        if move < SHIFT:
            _shift(draft, at, other, draws)
        elif move < SPLIT:
            _share_out(draft, at, _next_of(draft, at, 2 * below(draws, 2) - 1), draws)
        elif move < MERGE:
            _transfer(draft, at, other, draft[at].disposed, draft[at].reworked)
        elif move < TRADE:
            trade = 2 * below(draws, 2) - 1
        else:
            _relocate(draft, at, below(draws, len(draft)), draws)
        at = _next_of(draft, other, 2 * below(draws, 2) - 1)
        if draft[at].product != chosen or uniform(draws) < 0.6:
            break
    if trade:
        _balance(plant.products[chosen], draft, chosen, trade, draws)
    return _settle(plant, draft)


@kernel
def crossover(plant: Plant, mother: Array, father: Array, draws: Array) -> Array:
    """The mother's first batches, then those of the father that make the later items."""
    cut, draft = below(draws, len(mother) + 1), np.empty(len(mother) + len(father), BATCH)
    ahead, size = np.zeros(len(plant.products), np.int64), 0
    for batch in mother[:cut]:
        ahead[batch.product] += _good_items(plant, batch)
        draft[size] = batch
        size += 1
    for batch in father:
        items = _good_items(plant, batch)
        if 2 * ahead[batch.product] <= items:
            draft[size] = batch
            size += 1
        ahead[batch.product] -= items
    return complete(plant, draft[:size], draws)


@kernel
def random_plan(plant: Plant, draws: Array) -> Array:
    """Batches of random sizes, with a random taste for disposal, in random order."""
    draft, size = np.empty(len(plant.due), BATCH), 0
    for index in range(len(plant.products)):
        product, made = plant.products[index], 0
        most_reworked = int((product.most_reworked + 1) ** uniform(draws))
        most_disposed = int((product.demand / (product.block_size - 1) + 2) ** uniform(draws))
        while made < product.demand:
            reworked = 1 + below(draws, most_reworked)
            _put(draft, size, index, below(draws, most_disposed), reworked)
            made += _good_items(plant, draft[size])
            _swap(draft, size, below(draws, size + 1))
            size += 1
    return complete(plant, draft[:size], draws)


@kernel
def complete(plant: Plant, batches: Array, draws: Array) -> Array:
    """A valid plan near `batches`, which may make too many or too few items."""
    draft = np.empty(len(batches) + len(plant.products), BATCH)
    for at in range(len(batches)):
        draft[at] = batches[at]
    for index in range(len(plant.products)):
        _put(draft, len(batches) + index, index, 0, 0)
    for index in range(len(plant.products)):
        _balance(plant.products[index], draft, index, 0, draws)
    return _settle(plant, draft)


@kernel
def _with_room(batches: Array, at: int) -> Array:
    """A copy with an empty batch of the same product behind batch `at`."""
    draft = np.empty(len(batches) + 1, BATCH)
    for place in range(len(batches)):
        draft[place + (place > at)] = batches[place]
    _put(draft, at + 1, batches[at].product, 0, 0)
    return draft


@kernel
def _settle(plant: Plant, draft: Array) -> Array:
    """Split batches that rework too much; one that reworks nothing joins its product's next."""
    last, room = np.zeros(len(plant.products), np.int64), len(draft)
    for at in range(len(draft)):
        if draft[at].disposed or draft[at].reworked:
            last[draft[at].product] = at
            room += draft[at].reworked
    plan, size, carried = np.empty(room, BATCH), 0, np.zeros(len(plant.products), np.int64)
    for at in range(len(draft)):
        index, left = draft[at].product, int(draft[at].reworked)
        carried[index] += draft[at].disposed
        while left or (carried[index] and at == last[index]):
            reworked = min(left, max(1, plant.products[index].most_reworked))
            _put(plan, size, index, carried[index], reworked)
            size, left, carried[index] = size + 1, left - reworked, 0
    return plan[:size]


@kernel
def _balance(product: Row, draft: Array, index: int, trade: int, draws: Array) -> None:
    """Add and remove blocks of one product, which has a batch, until it meets its demand.

    A `trade` of 1 swaps v disposed blocks for v - 1 reworked ones, and -1 does the opposite.
    """
    places, count, disposed, reworked = np.empty(len(draft), np.int64), 0, 0, 0
    for at in range(len(draft)):
        if draft[at].product == index:
            places[count] = at
            count += 1
            disposed += draft[at].disposed
            reworked += draft[at].reworked
    to_rework = _nearest_reworks(product, reworked, trade)
    to_dispose = max(0, product.demand - to_rework * product.block_size) // (product.block_size - 1)
    more_reworked, more_disposed = to_rework - reworked, to_dispose - disposed
    turn, roaming = below(draws, count), uniform(draws)
    while more_reworked or more_disposed:
        batch = draft[places[turn]]
        step = max(-batch.reworked, -1, min(1, more_reworked))
        if step > 0 and batch.reworked >= product.most_reworked and uniform(draws) < 0.8:
            step = 0
        batch.reworked += step
        more_reworked -= step
        if step or not more_reworked:
            step = max(-batch.disposed, -1, min(1, more_disposed))
            batch.disposed += step
            more_disposed -= step
        if uniform(draws) < roaming**3:
            turn = below(draws, count)
        elif not step or uniform(draws) < 0.5:
            turn = (turn + 1) % count


@inner_kernel
def _nearest_reworks(product: Row, reworked: int, trade: int) -> int:
    """The number of reworks next to `reworked` that leaves whole blocks to dispose of."""
    good = product.block_size - 1
    fewest = product.demand % good
    spare = product.demand // product.block_size - fewest
    if product.most_reworked == 0 or spare < 0:
        return 0
    trades = (reworked - fewest + good // 2) // good + trade
    return int(fewest + good * max(0, min(trades, spare // good)))


@inner_kernel
def _shift(draft: Array, source: int, target: int, draws: Array) -> None:
    """Hand over a disposed block, a reworked block, or one of each in opposite directions."""
    kind = below(draws, 3)
    if kind == 0 and draft[source].disposed:
        several = below(draws, draft[source].disposed) if uniform(draws) < 0.3 else 0
        _transfer(draft, source, target, 1 + several, 0)
    elif draft[source].reworked:
        _transfer(draft, source, target, -1 if kind == 1 and draft[target].disposed else 0, 1)
    else:
        _share_out(draft, source, target, draws)


@inner_kernel
def _share_out(draft: Array, one: int, other: int, draws: Array) -> None:
    """Divide the blocks of two batches between them afresh."""
    _transfer(draft, other, one, draft[other].disposed, draft[other].reworked)
    disposed = below(draws, draft[one].disposed + 1)
    _transfer(draft, one, other, disposed, below(draws, draft[one].reworked + 1))


@inner_kernel
def _relocate(draft: Array, at: int, goal: int, draws: Array) -> None:
    """Swap a batch with the one at `goal`, or carry it some or all of the way there."""
    if uniform(draws) < 0.3:
        _swap(draft, at, goal)
        return
    step, stopping = 1 if goal > at else -1, 0.4 * below(draws, 2)
    while at != goal:
        _swap(draft, at, at + step)
        at = goal if uniform(draws) < stopping else at + step


@inner_kernel
def _partner(draft: Array, at: int, draws: Array) -> int:
    """A batch of the same product, as a rule a near one."""
    if uniform(draws) < 0.3:
        other = below(draws, len(draft))
        while draft[other].product != draft[at].product:
            other = other + 1 if other + 1 < len(draft) else 0
        return other
    step = 2 * below(draws, 2) - 1
    for _ in range(1 + below(draws, 2)):
        at = _next_of(draft, at, step)
    return at


@inner_kernel
def _next_of(draft: Array, at: int, step: int) -> int:
    """The product's next batch in the direction `step`, going round at the plan's ends."""
    other = at
    while True:
        other += step
        other = 0 if other == len(draft) else len(draft) - 1 if other < 0 else other
        if draft[other].product == draft[at].product:
            return other


@inner_kernel
def _transfer(draft: Array, source: int, target: int, disposed: int, reworked: int) -> None:
    draft[source].disposed -= disposed
    draft[source].reworked -= reworked
    draft[target].disposed += disposed
    draft[target].reworked += reworked


@inner_kernel
def _swap(draft: Array, one: int, other: int) -> None:
    product, disposed, reworked = draft[one].product, draft[one].disposed, draft[one].reworked
    _put(draft, one, draft[other].product, draft[other].disposed, draft[other].reworked)
    _put(draft, other, product, disposed, reworked)


@inner_kernel
def _put(draft: Array, at: int, product: int, disposed: int, reworked: int) -> None:
    draft[at].product, draft[at].disposed, draft[at].reworked = product, disposed, reworked


@inner_kernel
def _good_items(plant: Plant, batch: Row) -> int:
    size = plant.products[batch.product].block_size
    return int(batch.disposed * (size - 1) + batch.reworked * size)
