"""Kicks, descents and repairs that use what a space's problem knows of its elements."""

from math import inf

from problems.compiled import Array, below
from problems.compiled.program import allocating, apart, own
from problems.compiled.steps import Ground, arrive, copy, pays
from problems.interface import RunError
from problems.interface.loops import descent, steps
from problems.spaces.changes import carry
from problems.spaces.drawing import SHORT, around, is_proper, joining, shuffle
from problems.spaces.kinds import FLIP, INSERT, SHIFT, Move
from problems.spaces.steps import as_cost, enter, judge

BRIDGE = 50
"""The longest stretch that a kick shifts, where elements have near ones."""


# Among near elements. Only those whose neighbours have changed are looked at again.


def kick_locally(walk: Ground, moves: int) -> None:
    size = walk.tally.length
    longest = min(BRIDGE, (size - 1) // 2)
    for _ in range(descent.KICK_TRIES * moves):
        if moves == 0 or not steps.going(walk):
            break
        move = steps.draw(walk)
        if walk.space.with_delta >> SHIFT & 1:
            one, other = 1 + below(walk.draws, longest), 1 + below(walk.draws, longest)
            start = below(walk.draws, size + 1 - one - other)
            move = Move(SHIFT, start, start + one, start + one + other)
        moves -= _taken(walk, move, inf)


def descend_nearby(walk: Ground, patience: int) -> None:
    waiting, tally = walk.space.waiting, walk.tally
    while tally.waiting and steps.going(walk):
        tally.waiting -= 1
        element = waiting[0, tally.waiting]
        waiting[1, element] = 0
        if not _joined(walk, element, 1):
            _joined(walk, element, -1)


@apart
def _joined(walk: Ground, element: int, way: int) -> bool:
    """Take the first move that gains by giving the element a nearer neighbour than it has."""
    size, here, cost = walk.tally.length, walk.space.places[element], steps.cost(walk)
    neighbour = walk.current[around(here + way, size)]
    for other in walk.space.near[element]:
        if other == neighbour:
            break
        for kind in walk.space.kinds:
            for variant in range(2 * SHORT if kind == SHIFT else 1):
                move = joining(kind, here, walk.space.places[other], way, variant, size)
                if is_proper(move, size, walk.space.ring) and _taken(walk, move, cost):
                    return True
    return False


def _taken(walk: Ground, move: Move, below: float) -> bool:
    if not steps.going(walk):
        return False
    trial = steps.attempt(walk, move, below)
    if not trial.cost < below:
        return False
    _wake_around(walk, move)
    steps.take(walk, trial)
    return True


def _wake_around(walk: Ground, move: Move) -> None:
    kind, i, j, k = move
    low, high = min(i, j), max(i, j)
    for cut in (i, j, k) if kind == SHIFT else (low, high + 1, high + 1):
        wake(walk, walk.current[around(cut - 1, walk.tally.length)])
        wake(walk, walk.current[around(cut, walk.tally.length)])


def wake(walk: Ground, element: int) -> None:
    waiting = walk.space.waiting
    if not waiting[1, element]:
        waiting[0, walk.tally.waiting], waiting[1, element] = element, 1
        walk.tally.waiting += 1


# By the problem's best insertion, each of whose places counts as an evaluation.


def insert_last(walk: Ground, count: int) -> float:
    """Put the last of the first `count` elements at its best place among them; give the cost."""
    order = walk.current
    place, objective = own.best_insertion(
        walk.data, walk.state, order[: count - 1], order[count - 1]
    )
    if not 0 <= place < count:
        raise RunError("best_insertion gives a place outside the order")
    carry(order, count - 1, place)
    return as_cost(walk, objective)


def descend_by_insertion(walk: Ground, patience: int) -> None:
    """Take each element out and put it in again, until a whole round brings no gain."""
    size, turns = walk.tally.length, walk.space.waiting[0]
    least, idle, turn = steps.cost(walk), 0, below(walk.draws, size)
    copy(turns, walk.current, size)
    while idle < size and pays(walk, size):
        place = 0
        while walk.current[place] != turns[turn]:
            place += 1
        carry(walk.current, place, size - 1)
        objective, violation = insert_last(walk, size), 0.0
        if walk.space.constrained:
            objective, violation = judge(walk, walk.space.solution)
        walk.tally.size = max(walk.tally.size, abs(objective))
        arrive(walk, objective, violation)
        least, idle = (steps.cost(walk), 1) if steps.cost(walk) < least else (least, idle + 1)
        turn = around(turn + 1, size)
    enter(walk)


def repair_by_insertion(walk: Ground, count: int) -> None:
    for placed in range(walk.tally.length - count, walk.tally.length):
        if pays(walk, placed + 1):
            insert_last(walk, placed + 1)


# Destroy and repair. What is taken out of an order waits at its end; bits are cleared.


def rebuild(walk: Ground, count: int) -> None:
    size, removed = walk.tally.length, walk.space.removed
    count = steps.destroy(walk, min(count, size))
    for element in removed[:count]:
        place = element if walk.space.bits else 0
        while not walk.space.bits and walk.current[place] != element:
            place += 1
        if walk.space.bits:
            walk.current[place] = 0
        else:
            if walk.space.near.size:
                _wake_around(walk, Move(INSERT, place, place, 0))
            carry(walk.current, place, size - 1)
    steps.repair(walk, count)
    if pays(walk, 1):
        enter(walk)


def destroy_at_random(walk: Ground, count: int) -> int:
    """Of bits, set ones."""
    removed, choices = walk.space.removed, 0
    for element in range(walk.tally.length):
        if not walk.space.bits or walk.current[element]:
            removed[choices], choices = element, choices + 1
    for index in range(min(count, choices)):
        other = index + below(walk.draws, choices - index)
        removed[index], removed[other] = removed[other], removed[index]
    return min(count, choices)


def destroy_by_own(walk: Ground, count: int) -> int:
    return _chosen(walk.data, walk.space.solution, count, walk.space.removed)


@allocating
def _chosen(data: object, solution: Array, count: int, removed: Array) -> int:
    chosen = own.destroy(data, solution, count)
    if len(chosen) > len(removed):
        raise RunError("destroy gives more elements than there are")
    for index, element in enumerate(chosen):
        if not 0 <= element < len(removed):
            raise RunError("destroy gives an element that is none")
        removed[index] = element
    return len(chosen)


def repair_by_own(walk: Ground, count: int) -> None:
    """Kernels do not check their indices, so what is no solution must get no further."""
    own.repair(walk.data, walk.space.solution, walk.space.removed[:count])
    solution, places, bits = walk.space.solution, walk.space.places, walk.space.bits
    for place, element in enumerate(solution):
        if not 0 <= element < (2 if bits else len(solution)):
            raise RunError("repair leaves a number that has no place in a solution")
        if not bits:
            places[element] = place
    for place, element in enumerate(solution):
        if not bits and places[element] != place:
            raise RunError("repair leaves an element twice in the order")


def repair_order(walk: Ground, count: int) -> None:
    """Try each element at every place before it, with the others still waiting at the end."""
    if not pays(walk, 1):
        return
    enter(walk)
    for origin in range(walk.tally.length - count, walk.tally.length):
        best, least = steps.stay(walk), steps.cost(walk)
        for target in range(int(walk.space.ring), origin):
            if steps.going(walk):
                trial = steps.attempt(walk, Move(INSERT, origin, target, 0), least)
                if trial.cost < least:
                    best, least = trial, trial.cost
        if best.cost < inf:
            steps.take(walk, best)


def repair_bits(walk: Ground, count: int) -> None:
    """Set each bit that gains by it, in random order, and those that were cleared last."""
    if not pays(walk, 1):
        return
    enter(walk)
    turns, cleared, zeros = walk.space.waiting[0], walk.space.removed[:count], 0
    for place in cleared:
        walk.space.waiting[1, place] = -1
    for place in range(walk.tally.length):
        if not walk.current[place] and walk.space.waiting[1, place] >= 0:
            turns[zeros], zeros = place, zeros + 1
        walk.space.waiting[1, place] = 0
    shuffle(turns[:zeros], walk.draws)
    copy(turns[zeros:], cleared, min(count, len(turns) - zeros))
    for place in turns[: zeros + count]:
        if steps.going(walk):
            trial = steps.attempt(walk, Move(FLIP, place, place, 0), steps.cost(walk))
            if trial.cost < steps.cost(walk):
                steps.take(walk, trial)
