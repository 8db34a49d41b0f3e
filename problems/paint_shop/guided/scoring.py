"""The guided search's score. Unlike the maximum lateness, it notices each gain that may matter.

The line may always wait here, so that a search can cross plans that "at-end" forbids.
"""

from math import inf

import numpy as np

from problems.compiled import inner_kernel
from problems.compiled.draws import scramble
from problems.paint_shop.guided.draft import Draft, TimedPlan, stage
from problems.paint_shop.guided.prices import Prices
from problems.paint_shop.line import DONE, State, place_of, reset, run_batch
from problems.paint_shop.shop import Shop, size_of

BY_BOUND, BY_MAXIMUM, BY_PRODUCT, BY_MAKESPAN = 0.5, 0.3, 0.15, 0.03
"""The weights of the due dates' lateness as the counting bound mixes it, of the maximum, of each
product's lateness above the bound, and of the makespan."""
MARK_EVERY = 8


@inner_kernel
def rate(
    shop: Shop, prices: Prices, plan: TimedPlan, draft: Draft, line: State, most: float
) -> None:
    """Give the draft its score and lateness; infinite ones if the score is sure to exceed `most`.

    It is simulated only if its batches' own times leave it a chance.
    """
    for index in range(draft.facts.count):
        goods = draft.batches[index].goods
        time = prices.times[stage(draft, index), draft.rows[index], goods]
        draft.ends[index + 1] = draft.ends[index] + time
    _score(shop, prices, draft)
    if draft.facts.score <= most and _simulated(shop, prices, plan, draft, line):
        _score(shop, prices, draft)
    else:
        draft.facts.score = draft.facts.lateness = inf


@inner_kernel
def _score(shop: Shop, prices: Prices, draft: Draft) -> None:
    latest, lateness, score = 0.0, -inf, 0.0
    for product in shop.by_due_date:
        end, due = draft.ends[draft.closing[product] + 1], shop.products[product].due_date
        latest, lateness = max(latest, end), max(lateness, end - due)
        score += BY_PRODUCT * max(0.0, end - (due + prices.floor))
        if prices.weights[product]:
            score += BY_BOUND * prices.weights[product] * latest
    draft.facts.lateness = lateness
    draft.facts.score = score + BY_MAXIMUM * (lateness - prices.floor) + BY_MAKESPAN * latest


@inner_kernel
def _simulated(shop: Shop, prices: Prices, plan: TimedPlan, draft: Draft, line: State) -> bool:
    """Set the draft's times, and say whether it is feasible.

    Once the line is as it was in the plan, with the same batches to come, the plan's times hold.
    """
    count, alike = draft.facts.count, 0 if plan.facts.barred else _common_end(plan, draft)
    reset(shop, line)
    clock, draft.facts.barred = line.line[0], 0
    for index in range(count):
        left, batch = count - index, draft.batches[index]
        if left % MARK_EVERY == 0:
            draft.marks[left] = _fingerprint(shop, line)
            if left < alike and draft.marks[left] == plan.marks[left]:
                _take_over(plan, draft, left)
                return True
        size, spec = size_of(shop, clock.previous, batch), shop.products[batch.product]
        outcome = run_batch(shop, line, batch.product, size, batch.reworks, False, None)
        if size == 0 or outcome != DONE:
            return False
        busy = draft.ends[index] + spec.setup_time + size * spec.processing_time
        draft.ends[index + 1] = clock.time
        if prices.at_end and clock.unentered and clock.time > busy + shop.rounding:
            draft.facts.barred += 1
    return bool(clock.left == 0)


@inner_kernel
def _common_end(plan: TimedPlan, draft: Draft) -> int:
    alike, most = 0, min(plan.facts.count, draft.facts.count)
    while alike < most:
        old, new = (
            plan.batches[plan.facts.count - 1 - alike],
            draft.batches[draft.facts.count - 1 - alike],
        )
        if old.product != new.product or old.goods != new.goods:
            break
        if old.trailing != new.trailing or old.reworks != new.reworks:
            break
        alike += 1
    return alike


@inner_kernel
def _fingerprint(shop: Shop, line: State) -> int:
    """Of the item that blocks the line, and of how long each buffered one still has to dry."""
    clock = line.line[0]
    mark = scramble(np.uint64(clock.held + 2))
    for product in range(len(shop.products) if clock.buffered else 0):
        for age in range(line.stock[product].buffered):
            wet = max(0.0, line.dry_times[place_of(shop, line, product, age)] - clock.time)
            mark = scramble(scramble(mark + np.uint64(product)) + np.uint64(wet / shop.rounding))
    return mark  # type: ignore[no-any-return]


@inner_kernel
def _take_over(plan: TimedPlan, draft: Draft, left: int) -> None:
    old, new = plan.facts.count, draft.facts.count
    delay = draft.ends[new - left] - plan.ends[old - left]
    for back in range(left):
        draft.ends[new - back], draft.marks[back] = plan.ends[old - back] + delay, plan.marks[back]


@inner_kernel
def adopt(shop: Shop, prices: Prices, plan: TimedPlan, draft: Draft) -> None:
    """Make the rated draft the plan."""
    facts, run = plan.facts, 0
    facts.count, facts.barred = draft.facts.count, draft.facts.barred
    facts.lateness, facts.score = draft.facts.lateness, draft.facts.score
    for cut in range(1, facts.count + 1):
        plan.batches[cut - 1] = draft.batches[cut - 1]
        plan.ends[cut], plan.marks[cut] = draft.ends[cut], draft.marks[cut]
        if cut == facts.count or draft.batches[cut].product != draft.batches[cut - 1].product:
            run += 1
            plan.changes[run] = cut
        plan.runs[cut] = run
    urgent, latest = 0, shop.by_due_date[0]
    for product in shop.by_due_date:
        index = draft.closing[product]
        lateness = plan.ends[index + 1] - shop.products[product].due_date
        plan.pressures[product] = BY_MAXIMUM * (lateness >= facts.lateness)
        if lateness > prices.floor:
            urgent = max(urgent, index)
            plan.pressures[product] += BY_PRODUCT
        latest = product if index > draft.closing[latest] else latest
        plan.pressures[latest] += BY_BOUND * prices.weights[product]
    plan.pressures[latest] += BY_MAKESPAN
    facts.urgent = min(urgent + 3, facts.count)
