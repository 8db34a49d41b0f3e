"""The generic searches, one a file. They know the problem interface and no model. Internal."""

from heuristics import hill_climbing, tabu
from problems.method import Method

SEARCHES: dict[str, Method] = {
    "hill-climbing": hill_climbing.METHOD,
    "tabu": tabu.METHOD,
}
