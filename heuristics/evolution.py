from random import Random
from typing import Annotated, Literal

from pydantic import Field

from problems.base import Problem
from problems.budget import DEFAULT_EVALUATIONS, Budget, S
from problems.fields import Count, Share, Whole
from problems.method import Method, Params, Tune

Size = Annotated[Count, Field(le=100_000)]
GENERATIONAL, PLUS = ("scheme", "generational"), ("scheme", "mu+lambda")


class EvolutionParams(Params):
    scheme: Annotated[Literal["mu+lambda", "generational"], Tune()] = "mu+lambda"
    """The best of parents and offspring survive, or the offspring replace their parents."""
    population: Annotated[Size, Field(ge=2), Tune(4, 200, log=True)] = 20
    """Individuals that survive a generation (mu)."""
    offspring: Annotated[Size, Tune(4, 300, log=True, when=PLUS)] = 40
    """Children a generation under mu+lambda; each comes of a crossover or else of a mutation."""
    tournament: Annotated[Size, Tune(1, 10)] = 3
    """Individuals drawn for each parent; the best is taken."""
    crossover_rate: Annotated[Share, Tune(0, 0.9)] = 0.2
    """Probability of a crossover."""
    mutation_rate: Annotated[Share, Field(ge=0.01), Tune(0.1, 1, when=GENERATIONAL)] = 0.8
    """Probability of a mutation in the generational scheme."""
    elites: Annotated[Whole, Field(le=100_000), Tune(0, 5, when=GENERATIONAL)] = 2
    """Size of the hall of fame, whose members join each new generation."""
    local_search: Annotated[Share, Tune(0, 0.3)] = 0.0
    """Probability that a child climbs to a local optimum."""
    patience: Annotated[Count, Tune(5, 500, log=True)] = 60
    """Start a new population after this many generations without gain."""


def evolution(problem: Problem[S], params: EvolutionParams, budget: Budget[S], rng: Random) -> None:
    """Breed a population with DEAP, by the problem's crossover and moves."""
    with budget.paused():
        from heuristics.breeding import Breeder, seeded_globals

    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    breeder = Breeder(problem, params, budget, rng)
    with seeded_globals(budget, rng):
        founder = budget.best or problem.begin(budget, rng)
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
