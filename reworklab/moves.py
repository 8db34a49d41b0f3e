"""Ready moves and crossovers for permutations, bit strings and bounded vectors."""

from problems.spaces.moves import *  # noqa: F403
from problems.spaces.moves import __all__ as __all__
