"""The ways down to a local optimum, of which `Walk.descend` takes the one that suits."""

from heuristics.engine.walk import Trial, Walk


def descend_randomly(walk: Walk, patience: int) -> None:
    while True:
        before = walk.cost()
        for _ in range(patience):
            if not walk._spend(1):
                return
            trial = walk._trial(walk.random_move(), walk.cost())
            if trial.cost <= walk.cost():
                walk.accept(trial)
        if not walk.cost() < before:
            return


def descend_nearby(walk: Walk, patience: int) -> None:
    """Only the elements whose neighbours have changed are looked at again (Bentley 1992)."""
    while walk._can_spend():
        row = walk._landscape.next_waiting()
        if row < 0:
            return
        walk.accept(_first_gain_nearby(walk, row))


def _first_gain_nearby(walk: Walk, row: int) -> Trial:
    landscape, below = walk._landscape, walk.cost()
    partners, ways = landscape.near_count(row)
    for partner in range(partners):
        for way in range(ways):
            move = landscape.near_move(row, partner, way)
            if landscape.is_proper(move):
                trial = walk.try_move(move, below)
                if trial.cost < below:
                    return trial
    return walk._no_trial(landscape.no_move())


def descend_by_insertion(walk: Walk, patience: int) -> None:
    """Take each element out and put it in again, until a whole round brings no gain."""
    landscape, size = walk._landscape, walk._landscape.length
    least, idle, turn = walk.cost(), 0, walk.random_below(size)
    while idle < size and walk._spend(size):
        walk._arrive(landscape.reinsert(turn, idle == 0), True)
        least, idle = (walk.cost(), 1) if walk.cost() < least else (least, idle + 1)
        turn = (turn + 1) % size
    walk._arrive(landscape.evaluate(), False)


DESCENTS = {"random": descend_randomly, "nearby": descend_nearby, "insertion": descend_by_insertion}
