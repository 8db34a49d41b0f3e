"""Ready moves and crossovers for permutations, bit strings and bounded vectors."""

from problems.moves import *  # noqa: F403
from problems.moves import __all__ as __all__
