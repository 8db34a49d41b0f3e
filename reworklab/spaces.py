"""Ready spaces, in which a problem is one compiled function."""

from problems.spaces.bits import Bits
from problems.spaces.orders.space import Permutation

__all__ = ["Bits", "Permutation"]
