"""The generic searches, one a file. They know the problem interface and no model. Internal."""

from heuristics import annealing, auto, evolution, hill_climbing, ils, lns, random_search, tabu
from problems.interface import Method

SEARCHES: dict[str, Method] = {
    "auto": auto.METHOD,
    "hill-climbing": hill_climbing.METHOD,
    "tabu": tabu.METHOD,
    "evolution": evolution.METHOD,
    "annealing": annealing.METHOD,
    "ils": ils.METHOD,
    "lns": lns.METHOD,
    "random": random_search.METHOD,
}
