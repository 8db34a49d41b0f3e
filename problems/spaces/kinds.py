"""A move in a space, as a few integers."""

from typing import NamedTuple

SWAP, INSERT, REVERSE, SHIFT, FLIP, CHANGE, TAILS, OWN = range(8)
"""The kinds of move. `Move` says what each of them does."""
NAMES = "SWAP", "INSERT", "REVERSE", "SHIFT", "FLIP", "CHANGE", "TAILS", "OWN"


class Move(NamedTuple):
    """`i`, `j` and `k` are places in the solution as it is before the move.

    - SWAP: the elements at i < j change places. Of bits and integers, they differ.
    - INSERT: the element at i goes to j, and those between close up.
    - REVERSE: the stretch from i to j > i, both included, is turned round.
    - SHIFT: the stretches [i:j] and [j:k] change places; i < j < k.
    - FLIP: the bit at i is inverted; j is i.
    - CHANGE: the place i gets the value j, in place of another.
    - TAILS: two lists exchange their rests, which begin at i < j.
    - OWN: a candidate that the problem makes by itself, at the places i and j; k is any number.
    """

    kind: int
    """The kind of move, such as `SWAP`."""
    i: int
    """The first place that the move concerns."""
    j: int
    """The second place, or for `CHANGE` the new value."""
    k: int
    """The third place of a `SHIFT`, or any number in an `OWN` move."""


def spelt(move: Move) -> str:
    third = f", k={move.k}" * (move.kind == SHIFT)
    return f"{NAMES[move.kind]} with i={move.i}, j={move.j}{third}"
