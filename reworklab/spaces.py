"""Ready spaces, in which a problem is one compiled function."""

from problems.spaces.bits import Bits
from problems.spaces.candidates import candidates, own_move
from problems.spaces.integers import Integers
from problems.spaces.orders.space import Permutation
from problems.spaces.sequences.space import Sequences

__all__ = ["Bits", "Integers", "Permutation", "Sequences", "candidates", "own_move"]
