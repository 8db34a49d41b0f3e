"""It breeds in breeding.py, and costs a generation in problems/interface/loops/population.py."""

from random import Random

from heuristics.beginning import first_solution
from heuristics.evolution.params import EvolutionParams
from problems.interface import DEFAULT_EVALUATIONS, Budget, Method, Problem, S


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


METHOD = Method(evolution, EvolutionParams)
