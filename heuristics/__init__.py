"""The generic searches, one a file. They know the walk, and no model or space."""

from heuristics import methods
from heuristics.methods import SEARCHES
from problems.interface import Budget

__all__ = ["SEARCHES"]

Budget.engine = methods
