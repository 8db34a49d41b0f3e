"""The steps of a walk that changes one permutation or bit string in place.

Where there are several ways to take a step, `Space` picks by the kernels that its class has.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, below, memory, uniform
from problems.compiled.program import allocating, apart, own
from problems.compiled.steps import Ground, arrive, pays, tried
from problems.interface.loops import steps
from problems.interface.walk import Trial
from problems.spaces import arrays
from problems.spaces.changes import apply, apply_to_ring, inverse, locate
from problems.spaces.drawing import CLOSE, any_move, bit_move, near_move, shuffle
from problems.spaces.kinds import FLIP, INSERT, REVERSE, SHIFT, SWAP, Move
from problems.spaces.listing import is_listed, listed, partners

SLOTS = 64
TURN = 2_000
"""Moves between two settings of the wheel."""
MEMORY = 0.8
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


class Extras(NamedTuple):
    """What a space adds to a walk's ground."""

    solution: Array
    places: Array
    """Of each element. These two are the halves of `current`."""
    kinds: Array
    with_delta: int
    """A bit for each kind of move that the problem's `delta` takes."""
    near: Array
    ring: bool
    bits: bool
    constrained: bool
    wheel: Array
    """The arms that moves are drawn from. An arm is twice a kind, and 1 more for close moves."""
    merits: Array
    """By arm: how often it was drawn, and how far its moves have changed the cost."""
    waiting: Array
    """A row of elements that a descent has to look at, and a row that marks them."""
    removed: Array
    until: Array
    """By place and element: the step of tabu search until which it may not go back there."""


def extent(walk: Ground) -> int:
    return int(walk.tally.length * (2 if walk.space.near.size else 1))


def yes() -> bool:
    return True


def no() -> bool:
    return False


# Costing.


def as_cost(walk: Ground, objective: float) -> float:
    cost = float(walk.tally.sign * objective)
    return inf if walk.tally.sign < 0 and cost == -inf else cost


def judge(walk: Ground, solution: Array) -> tuple[float, float]:
    objective = as_cost(walk, own.objective(walk.data, solution))
    return objective, float(own.violation(walk.data, solution))


def weigh_by_recount(walk: Ground, move: Move, most: float) -> tuple[float, float]:
    apply(walk.space.solution, move)
    judged = judge(walk, walk.space.solution)
    apply(walk.space.solution, inverse(move))
    return judged


def weigh_by_delta(walk: Ground, move: Move, most: float) -> tuple[float, float]:
    tally = walk.tally
    if tally.objective == inf or not walk.space.with_delta >> move.kind & 1:
        return _recounted(walk, move)
    change, violation = steps.delta(walk, move, tally.sign * (most - tally.objective))
    return tally.objective + as_cost(walk, change), violation


@apart
def _recounted(walk: Ground, move: Move) -> tuple[float, float]:
    return weigh_by_recount(walk, move, inf)


def delta_alone(walk: Ground, move: Move, most: float) -> tuple[float, float]:
    return own.delta(walk.data, walk.state, walk.space.solution, move, most), 0.0


def delta_with_violation(walk: Ground, move: Move, most: float) -> tuple[float, float]:
    change, violation = own.delta(walk.data, walk.state, walk.space.solution, move, most)
    return change, float(violation)


@apart
def confirm(walk: Ground) -> None:
    tally = walk.tally
    objective, tally.violation = judge(walk, walk.space.solution)
    if not objective + tally.violation >= -inf:
        tally.drift, tally.poll_at = np.nan, 0
    elif abs(objective - tally.objective) > tally.drift:
        tally.drift = abs(objective - tally.objective)
    tally.objective = objective
    tally.size = max(tally.size, abs(objective) if objective < inf else 0)


# Changing.


def make(walk: Ground, trial: Trial) -> None:
    tally, (kind, i, j, _) = walk.tally, trial.move
    if max(trial.objective, tally.objective) < inf:
        arm = 2 * kind + (abs(i - j) <= CLOSE)
        walk.space.merits[arm, 1] += abs(trial.objective - tally.objective) * abs(i - j) ** 2
        tally.size = max(tally.size, abs(tally.objective))
    steps.before_move(walk, trial.move)
    steps.change(walk, trial.move)
    steps.after_move(walk, trial.move)


def change(walk: Ground, move: Move) -> None:
    apply(walk.space.solution, move)


def change_and_locate(walk: Ground, move: Move) -> None:
    _, i, j, k = move
    apply(walk.space.solution, move)
    locate(walk.space.solution, walk.space.places, min(i, j), k or max(i, j) + 1)


def change_ring(walk: Ground, move: Move) -> None:
    """The ring may then begin elsewhere or run the other way, which no `update` could follow."""
    if move.kind in (REVERSE, SHIFT):
        apply_to_ring(walk.space.solution, walk.space.places, move)
    else:
        change_and_locate(walk, move)


def update_state(walk: Ground, move: Move) -> None:
    if walk.space.with_delta >> move.kind & 1:
        own.update(walk.data, walk.state, walk.space.solution, move)


def renew_unless_updated(walk: Ground, move: Move) -> None:
    """Repairs make kinds of move that the problem may not know."""
    if not walk.space.with_delta >> move.kind & 1:
        renew_state(walk)


def renew_after(walk: Ground, move: Move) -> None:
    steps.refresh(walk)


def keep_state(walk: Ground, move: Move) -> None:
    pass


def renew_state(walk: Ground) -> None:
    _renew(walk.data, walk.state, walk.space.solution)


@apart
@allocating
def _renew(data: Any, state: Any, solution: Array) -> None:
    arrays.overwrite(state, own.state(data, solution))


def enter(walk: Ground) -> None:
    """Begin at a solution that no move led to."""
    if walk.space.near.size:
        locate(walk.space.solution, walk.space.places, 0, walk.tally.length)
    steps.refresh(walk)
    objective, violation = judge(walk, walk.space.solution)
    if not objective + violation >= -inf:
        walk.tally.drift, walk.tally.poll_at = np.nan, 0
    arrive(walk, objective, violation)


def begin(walk: Ground) -> None:
    """At a solution that the budget knows. Every element waits for the first descent."""
    if walk.space.near.size:
        locate(walk.space.solution, walk.space.places, 0, walk.tally.length)
        for place, element in enumerate(walk.space.solution):
            walk.space.waiting[0, place], walk.space.waiting[1, place] = element, 1
        walk.tally.waiting = walk.tally.length
    steps.refresh(walk)
    walk.tally.objective, walk.tally.violation = judge(walk, walk.space.solution)


def scatter(walk: Ground) -> None:
    """Go to a random solution."""
    if pays(walk, 1):
        if walk.space.bits:
            for place in range(walk.tally.length):
                walk.current[place] = below(walk.draws, 2)
        else:
            shuffle(walk.space.solution, walk.draws)
        enter(walk)


# Choosing.


def allowance(walk: Ground) -> float:
    """A logarithm would take longer than many a delta."""
    return float(_EXPONENTIAL[below(walk.draws, len(_EXPONENTIAL))])


def stay(walk: Ground) -> Trial:
    return Trial(Move(SWAP, 0, 0, 0), inf, 0.0, inf)


def draw_order(walk: Ground) -> Move:
    arm = _spin(walk)
    return any_move(arm >> 1, arm & 1 == 1, walk.tally.length, walk.space.ring, walk.draws)


def draw_near(walk: Ground) -> Move:
    kind, space = _spin(walk) >> 1, walk.space
    return near_move(
        kind, walk.space.solution, walk.space.places, space.near, space.ring, walk.draws
    )


def draw_bits(walk: Ground) -> Move:
    kinds = walk.space.kinds
    return bit_move(kinds[below(walk.draws, len(kinds))], walk.space.solution, walk.draws)


def _spin(walk: Ground) -> int:
    if walk.tally.drawn % TURN == 0:
        _set_wheel(walk.space.kinds, walk.space.merits, walk.space.wheel)
    walk.tally.drawn += 1
    arm = int(walk.space.wheel[below(walk.draws, SLOTS)])
    walk.space.merits[arm, 0] += 1
    return arm


@apart
def _set_wheel(kinds: Array, merits: Array, wheel: Array) -> None:
    """Each arm gets two slots, and more by how far a draw from it has lately moved the cost."""
    arms, total = 2 * len(kinds), 0.0
    for arm in range(len(merits)):
        total += merits[arm, 1] / (1 + merits[arm, 0])
    slot, due = 0, 0.0
    for number in range(arms):
        arm = 2 * kinds[number >> 1] + (number & 1)
        share = merits[arm, 1] / (1 + merits[arm, 0]) / total if 0 < total < inf else 1 / arms
        due += 2 + share * (SLOTS - 2 * arms)
        while slot < SLOTS and (slot + 0.5 < due or number == arms - 1):
            wheel[slot], slot = arm, slot + 1
        merits[arm, 0] *= MEMORY
        merits[arm, 1] *= MEMORY


def best_listed(walk: Ground, below: float, taboo: memory.Filter) -> Trial:
    """As `best_sampled`, of all moves. Deltas are paid for by the row, recounts one by one."""
    best, size, by_row = stay(walk), walk.tally.length, steps.has_delta()
    for kind in walk.space.kinds:
        for i in range(size):
            first, stop = partners(kind, i, size)
            if by_row and not pays(walk, stop - first):
                return best
            for j in range(first, stop):
                move = listed(kind, i, j)
                if is_listed(move, walk.space.solution, walk.space.bits, walk.space.ring):
                    if not (by_row or pays(walk, 1)):
                        return best
                    trial = tried(walk, move, below)
                    if trial.cost < below and admits(walk, trial, taboo):
                        best, below = trial, trial.cost
    return best


# Tabu search.


def admits(walk: Ground, trial: Trial, taboo: memory.Filter) -> bool:
    if trial.violation == 0 and trial.cost < taboo.aspiration:
        return True
    if len(taboo.fingerprints) or len(taboo.marks):
        return _is_new(walk.space.solution, trial.move, taboo)
    _, i, j, _ = trial.move
    until, now, current = walk.space.until, walk.tally.steps, walk.current
    if trial.move.kind == FLIP:
        return bool(until[_cell(walk, i, 1 - current[i])] <= now)
    if trial.move.kind == INSERT:
        return bool(until[_cell(walk, j, current[i])] <= now)
    there, back = until[_cell(walk, j, current[i])], until[_cell(walk, i, current[j])]
    return bool((max(there, back) if walk.space.bits else min(there, back)) <= now)


@allocating
def _is_new(solution: Array, move: Move, taboo: memory.Filter) -> bool:
    apply(solution, move)
    new = memory.admits(taboo, solution, inf)
    apply(solution, inverse(move))
    return new


def aspiring(walk: Ground, taboo: memory.Filter, aspiration: bool) -> memory.Filter:
    return memory.Filter(taboo.fingerprints, taboo.marks, walk.tally.best if aspiration else -inf)


def forbid_return(walk: Ground, move: Move, tenure: int, taboo: memory.Filter) -> None:
    """To this solution, if `taboo` has room for solutions; else of the move's ends to their places.

    That lasts `tenure` steps on average.
    """
    walk.tally.steps += 1
    if len(taboo.fingerprints):
        taboo.fingerprints[walk.tally.steps % tenure] = memory.fingerprint(walk.space.solution)
        return
    for place in move.i, move.j:
        time = int(tenure * (0.5 + uniform(walk.draws)) + 0.5)
        walk.space.until[_cell(walk, place, walk.current[place])] = walk.tally.steps + time


def _cell(walk: Ground, place: int, element: int) -> int:
    """The table's size is a power of two. In a large space, some pairs share a cell."""
    return int((element * (walk.tally.length | 1) + place) & (len(walk.space.until) - 1))
