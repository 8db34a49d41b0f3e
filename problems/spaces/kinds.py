"""A move on a permutation or a bit string, as a few integers."""

from typing import NamedTuple

SWAP, INSERT, REVERSE, SHIFT, FLIP = range(5)
NAMES = "SWAP", "INSERT", "REVERSE", "SHIFT", "FLIP"


class Move(NamedTuple):
    """`i`, `j` and `k` are places in the solution as it is before the move.

    - SWAP: the elements at i < j change places. Of bits, they differ.
    - INSERT: the element at i goes to j, and those between close up.
    - REVERSE: the stretch from i to j > i, both included, is turned round.
    - SHIFT: the stretches [i:j] and [j:k] change places; i < j < k.
    - FLIP: the bit at i is inverted; j is i.
    """

    kind: int
    i: int
    j: int
    k: int


def spelt(move: Move) -> str:
    third = f", k={move.k}" * (move.kind == SHIFT)
    return f"{NAMES[move.kind]} with i={move.i}, j={move.j}{third}"
