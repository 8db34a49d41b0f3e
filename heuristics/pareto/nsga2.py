"""NSGA-II (Deb et al. 2002), with DEAP's selection.

make a population of the start and random solutions
repeat:
    pick parents by tournaments on dominance and crowding, and breed as many children
    keep the best of all: front by front, and of the last front the least crowded

Feasible solutions come first, and then those of the least violation.
"""

from random import Random
from types import SimpleNamespace
from typing import Annotated, Any

from pydantic import Field

from problems.interface import DEFAULT_EVALUATIONS, Budget, Count, Params, Problem, Share, Tune

GENERATIONS_A_CHECK = 5


class Nsga2Params(Params):
    population: Annotated[Count, Field(ge=2, le=10_000), Tune(8, 300, log=True)] = 100
    """Individuals that survive a generation."""
    crossover_rate: Annotated[Share, Tune(0, 1)] = 0.9
    """Probability of a crossover."""
    mutation_rate: Annotated[Share, Tune(0, 1)] = 0.8
    """Probability of a random move after a crossover. A child without one always makes a move."""


def nsga2(problem: Problem[Any], params: Nsga2Params, budget: Budget[Any], rng: Random) -> None:
    """Several objectives: evolution with non-dominated sorting and crowding, by DEAP."""
    with budget.paused():
        from deap import base, tools

    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    front, size = budget.front, params.population
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0,) * front.size})

    def individual(solution: Any) -> SimpleNamespace:
        point, violation = front.evaluate(solution)
        return SimpleNamespace(solution=solution, fitness=fitness(point.tolist()), excess=violation)

    def survivors(pool: list[SimpleNamespace]) -> list[SimpleNamespace]:
        feasible = [each for each in pool if not each.excess]
        best = tools.selNSGA2(feasible, size, nd="log") if len(feasible) > 1 else feasible
        return [*best, *sorted((e for e in pool if e.excess), key=lambda e: e.excess)][:size]

    def child() -> Any:
        mother, father = (_winner(*rng.choices(population, k=2)).solution for _ in range(2))
        crosses = mother is not father and rng.random() < params.crossover_rate
        solution = problem.crossover(mother, father, rng) if crosses else mother
        moves = solution is mother or rng.random() < params.mutation_rate
        return problem.random_neighbour(solution, rng) if moves else solution

    first = [front.solution(row) for row in range(len(front.points))] or [problem.start(rng)]
    first += (problem.random_solution(rng) for _ in range(size - len(first)))
    population = survivors([individual(each) for each in first if not budget.exhausted])
    while not budget.exhausted:
        for _ in range(GENERATIONS_A_CHECK):
            children = [individual(child()) for _ in range(size) if not budget.exhausted]
            population = survivors(population + children) if children else population
        front.take_stock()


def _winner(one: Any, other: Any) -> Any:
    """As DEAP's `selTournamentDCD`, which knows no violations."""
    if one.excess or other.excess:
        return min(one, other, key=lambda each: each.excess)
    if one.fitness.dominates(other.fitness) or other.fitness.dominates(one.fitness):
        return one if one.fitness.dominates(other.fitness) else other
    return max(one, other, key=lambda each: getattr(each.fitness, "crowding_dist", 0))
