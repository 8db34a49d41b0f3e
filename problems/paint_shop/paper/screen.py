"""Lower bounds on a neighbour's cost, by which most are dismissed without a simulation.

Where no defect depends on the product before, a move changes the batches of one product alone.
Another product's wait then stays, unless the move puts work between the defect and its rework.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel
from problems.paint_shop.paper.relaxed import Sketch, copy_sketch, is_dry, sketch_operations
from problems.paint_shop.shop import Shop, before, line_start, size_for

EFFECT = np.dtype(
    [
        ("saving", "f8"),  # How much less work there is with one good item fewer in the batch.
        ("growth", "f8"),  # How much more with one more.
        ("opening", "f8"),  # The work of a new batch of its product, if predecessors do not matter.
        ("start", "f8"),  # The time of the batches before, had they all begun with dry items.
        ("fillable", "f8"),  # The waits that work just before the batch may shorten.
        ("entered", "i4"),  # The new items of the batches before.
        ("next", "i4"),  # Its product's next batch.
        ("barred", "i4"),  # Its item gains nothing in a new batch before this place.
        ("size", "i4"),
        ("smaller", "i4"),  # Its size with one good item fewer, with one more, and with one alone.
        ("larger", "i4"),
        ("single", "i4"),
    ],
    align=True,
)
TALLY = np.dtype([("other_waits", "f8"), ("new", "i4"), ("next", "i4")])


class MoveEffects(NamedTuple):
    """What a solution tells about its neighbours in the paper's neighbourhood."""

    effects: Array
    """By batch, and for the plan's end."""
    tallies: Array
    """By product."""
    floors: Array
    """By batch: the least makespan if one of its items opens a new batch."""


@inner_kernel
def take_survey(shop: Shop, batches: Array, survey: MoveEffects) -> float:
    """Note each batch's effects on the work, and give the work: all setups and operations."""
    for product in range(len(shop.products)):
        tally = survey.tallies[product]
        tally.other_waits, tally.new, tally.next = 0.0, shop.products[product].demand, len(batches)
    work, entered, previous = 0.0, 0, line_start(shop)
    for index in range(len(batches)):
        batch, effect, product = batches[index], survey.effects[index], batches[index].product
        effect.start, effect.fillable, effect.entered, effect.barred = work, 0.0, entered, 0
        effect.size = size_for(shop, previous, product, batch.goods, batch.trailing)
        effect.larger = size_for(shop, previous, product, batch.goods + 1, 0)
        effect.single = size_for(shop, previous, product, 1, 0)
        own = _work(shop, product, effect.size)
        if batch.goods > 1:
            effect.smaller = size_for(shop, previous, product, batch.goods - 1, 0)
            effect.saving = own - _work(shop, product, effect.smaller)
        else:
            effect.smaller = 0
            effect.saving = own - _change_behind(shop, batches, index + 1, previous)
        effect.growth = _work(shop, product, effect.larger) - own
        effect.opening = _work(shop, product, effect.single)
        entering = min(effect.size, survey.tallies[product].new)
        survey.tallies[product].new -= entering
        work, entered, previous = work + own, entered + entering, product
        survey.floors[index] = -inf
    end = survey.effects[len(batches)]
    end.start, end.fillable, end.entered = work, 0.0, entered
    for index in range(len(batches) - 1, -1, -1):
        tally = survey.tallies[batches[index].product]
        survey.effects[index].next, tally.next = tally.next, index
    return work


@inner_kernel
def note_waits(
    shop: Shop, batches: Array, survey: MoveEffects, start: Sketch, trial: Sketch
) -> None:
    """Complete the survey of a solution whose defects do not depend on the product before."""
    copy_sketch(shop, start, trial)
    clock, effects, work = trial.clock[0], survey.effects, survey.effects[len(batches)].start
    feasible, most_fillable = shop.drying_time > 0, 0.0
    for index in range(len(batches)):
        product, waited, carried = batches[index].product, clock.waited, clock.carried
        effects[index].start += waited - carried
        feasible = feasible and sketch_operations(shop, trial, product, effects[index].size)
        survey.tallies[product].other_waits -= clock.waited - waited
        slot, reach = index, shop.drying_time - shop.products[product].setup_time
        while clock.carried > carried and slot > 0:
            if effects[index].start - effects[slot].start > reach + shop.rounding:
                break
            effects[slot].fillable += clock.carried - carried
            slot, most_fillable = slot - 1, max(most_fillable, effects[slot].fillable)
    effects[len(batches)].start += clock.waited - clock.carried
    for product in range(len(shop.products)):
        survey.tallies[product].other_waits += clock.waited
    for index in range(len(batches)):
        effect, waits = effects[index], survey.tallies[batches[index].product].other_waits
        waits = max(0.0, waits - min(effect.opening, most_fillable))
        survey.floors[index] = work - effect.saving + effect.opening + waits


@inner_kernel
def work_and_waits(
    shop: Shop, batches: Array, survey: MoveEffects, move: Any, work: float
) -> tuple[float, float]:
    """The neighbour's work, or 0 where that takes more than a glance, and its sure waits."""
    source, target = survey.effects[np.uint64(move.source)], np.uint64(move.target)
    product = batches[np.uint64(move.source)].product
    if work == inf or (shop.sequence_dependent and abs(move.source - move.target) <= 1):
        return 0.0, 0.0
    if not move.opens:
        added = survey.effects[target].growth
    elif not shop.sequence_dependent:
        added = source.opening
    else:
        size = size_for(shop, before(shop, batches, move.target), product, 1, 0)
        added = _work(shop, product, size) + _change_behind(shop, batches, move.target, product)
    filled = min(added, survey.effects[target + np.uint64(1 - move.opens)].fillable)
    waits = 0.0 if shop.sequence_dependent else survey.tallies[product].other_waits - filled
    return float(work - source.saving + added), max(0.0, waits)


@inner_kernel
def fails_by_itself(
    shop: Shop,
    batches: Array,
    survey: MoveEffects,
    move: Any,
    first: int,
    trial: Sketch,
    below: float,
) -> bool:
    """Sketch the moved product's batches from `first` on; the others just take their least time.

    `trial` holds the line and that product's queue. A new batch that finds all items dry does no
    better in a later place before its product's next batch, so such places are barred as well.
    """
    product, clock, effects = batches[move.source].product, trial.clock[0], survey.effects
    index, opens, done, barred = survey.tallies[product].next, move.opens > 0, first, 0
    while True:
        opening = opens and move.target <= index
        place = move.target if opening else index
        clock.time += effects[place].start - effects[done].start
        clock.new -= effects[place].entered - effects[done].entered
        if opening:
            size, opens, done = effects[move.source].single, False, place
            barred = index + 1 if is_dry(shop, trial, product) else 0
        elif index == len(batches):
            break
        else:
            effect = effects[index]
            size = effect.larger if index == move.target and not move.opens else effect.size
            size = effect.smaller if index == move.source else size
            index, done = effect.next, index + 1
        if size and not sketch_operations(shop, trial, product, size):
            clock.lateness = inf
            # Once the last new item has entered, the new batch may wait.
            while (
                opening
                and barred
                and effects[barred - 1].entered - effects[place].entered >= clock.new
            ):
                barred -= 1
            break
    if max(clock.lateness, clock.time - shop.latest_due_date) < below:
        return False
    effects[move.source].barred = max(effects[move.source].barred, barred)
    return True


@inner_kernel
def is_barred(survey: MoveEffects, move: Any) -> bool:
    """A source's places come in order, but for the one just before it."""
    barred = survey.effects[np.uint64(move.source)].barred
    return bool(move.opens and move.source != move.target < barred)


@inner_kernel
def _work(shop: Shop, product: int, size: int) -> float:
    spec = shop.products[product]
    return float(spec.setup_time + size * spec.processing_time) if size else inf


@inner_kernel
def _change_behind(shop: Shop, batches: Array, index: int, previous: int) -> float:
    """How the work of batch `index` changes when it comes to follow the product `previous`."""
    if not shop.sequence_dependent or index == len(batches):
        return 0.0
    batch, former = batches[index], before(shop, batches, index)
    now = size_for(shop, former, batch.product, batch.goods, batch.trailing)
    then = size_for(shop, previous, batch.product, batch.goods, batch.trailing)
    return _work(shop, batch.product, then) - _work(shop, batch.product, now)
