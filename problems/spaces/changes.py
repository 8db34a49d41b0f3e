"""Making moves in place, and taking them back."""

from problems.compiled import Array, below, inner_kernel, kernel
from problems.spaces.kinds import CHANGE, FLIP, INSERT, REVERSE, SHIFT, SWAP, Move


@kernel
def apply_to(solution: Array, move: Move) -> None:
    """For Python's calls."""
    apply(solution, move)


@inner_kernel
def apply(solution: Array, move: Move) -> None:
    kind, i, j, k = move
    if kind == SWAP:
        solution[i], solution[j] = solution[j], solution[i]
    elif kind == FLIP:
        solution[i] ^= 1
    elif kind == CHANGE:
        solution[i] = j
    elif kind == INSERT:
        carry(solution, i, j)
    elif kind == REVERSE:
        _reverse(solution[i : j + 1])
    else:
        _reverse(solution[i:j])
        _reverse(solution[j:k])
        _reverse(solution[i:k])


@inner_kernel
def inverse(move: Move, solution: Array) -> Move:
    """The move that takes this one back. `solution` is as it is before both."""
    kind, i, j, k = move
    if kind == CHANGE:
        j = solution[i]
    elif kind == INSERT:
        i, j = j, i
    elif kind == SHIFT:
        j = i + k - j
    return Move(kind, i, j, k)


@inner_kernel
def carry(order: Array, origin: int, target: int) -> None:
    """Indices that count up from 0 need no check of their sign, which makes these loops fast."""
    element = order[origin]
    if origin < target:
        stretch = order[origin : target + 1]
        for place in range(target - origin):
            stretch[place] = stretch[place + 1]
    else:
        stretch, carried = order[target : origin + 1], element
        for place in range(len(stretch)):
            stretch[place], carried = carried, stretch[place]
    order[target] = element


@inner_kernel
def _reverse(stretch: Array) -> None:
    last = len(stretch) - 1
    for place in range(len(stretch) // 2):
        stretch[place], stretch[last - place] = stretch[last - place], stretch[place]


@inner_kernel
def shuffle(items: Array, draws: Array) -> None:
    for place in range(len(items)):
        other = below(draws, place + 1)
        items[place], items[other] = items[other], items[place]
