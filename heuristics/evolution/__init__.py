"""An evolutionary algorithm on DEAP (Fortin et al. 2012).

make a population of the start and random solutions
repeat:
    select parents by tournament, and breed children by crossover and mutation
    let some of the children descend to a local optimum
    the best of parents and children survive, or the children replace their parents
    after `patience` generations without gain, begin again with a new population
"""

from random import Random

from heuristics.engine.search import first_solution
from heuristics.evolution.params import EvolutionParams
from problems.interface import DEFAULT_EVALUATIONS, Budget, Problem, S

__all__ = ["EvolutionParams", "evolution"]


def evolution(problem: Problem[S], params: EvolutionParams, budget: Budget[S], rng: Random) -> None:
    """Breed a population with DEAP, by the problem's crossover and moves."""
    with budget.paused():
        from heuristics.evolution.breeding import Breeder

    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    breeder = Breeder(problem, params, budget, rng)
    founder = first_solution(problem, budget, rng)
    while not budget.exhausted:
        population = breeder.populate(founder)
        best, stale = founder.cost, 0
        while stale < params.patience and not budget.exhausted:
            population = breeder.next_generation(population)
            cost = min(individual.cost for individual in population)
            best, stale = (cost, 0) if cost < best else (best, stale + 1)
        if not budget.exhausted:
            founder = budget.evaluate(problem.random_solution(rng))
