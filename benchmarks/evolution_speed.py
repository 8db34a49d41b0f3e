"""Evaluations a second of `evolution`, against DEAP's stock loop over the plain evaluator.

    python benchmarks/evolution_speed.py

Both run on 20-product paint-shop instances with the same compiled moves and crossover, so the
difference lies in the evaluator, the cloning and the bookkeeping alone.
"""

import operator
import random
from math import inf

from deap import algorithms, base, creator, tools
from measure import cpu_seconds

import reworklab
from heuristics.evolution import EvolutionParams
from problems.paint_shop.generate import Factors, generate

INSTANCES, EVALUATIONS = 10, 10_000
SETTINGS = EvolutionParams()

creator.create("Cost", base.Fitness, weights=(-1.0,))
creator.create("Batches", list, fitness=creator.Cost)


def stock_loop(problem: reworklab.Problem, rng: random.Random) -> int:
    """DEAP as its tutorials use it. An individual is a list that holds one solution."""

    def evaluate(individual):
        objective = problem.evaluate(problem.to_data(individual[0]), timeline=False).objective
        return (inf if objective is None else objective,)

    def mate(one, other):
        one[0] = problem.crossover(one[0], other[0], rng)
        return one, other

    def mutate(individual):
        individual[0] = problem.random_neighbour(individual[0], rng)
        return (individual,)

    toolbox = base.Toolbox()
    for function in evaluate, mate, mutate:
        toolbox.register(function.__name__, function)
    toolbox.register("select", tools.selTournament, tournsize=SETTINGS.tournament)
    size, children, mating = SETTINGS.population, SETTINGS.offspring, SETTINGS.crossover_rate
    population = [creator.Batches([problem.start(rng)]) for _ in range(size)]
    generations, hall = EVALUATIONS // children, tools.HallOfFame(1, similar=operator.is_)
    _, log = algorithms.eaMuPlusLambda(
        population, toolbox, size, children, mating, 1 - mating, generations, None, hall, False
    )
    return sum(log.select("nevals"))


def ours(problem: reworklab.Problem, rng: random.Random) -> int:
    seed = rng.getrandbits(32)
    return reworklab.solve(problem, "evolution", seed, max_evaluations=EVALUATIONS).evaluations


def main() -> None:
    rng, factors = random.Random(1), Factors(products=20, drying_time=9)
    totals = {stock_loop: [0.0, 0], ours: [0.0, 0]}
    for number in range(INSTANCES + 1):
        problem = reworklab.load({"problem": "paint-shop", **generate(factors, rng)})
        for search, total in totals.items():
            seconds, evaluations = cpu_seconds(lambda: search(problem, rng))  # noqa: B023
            if number:  # The first instance warms both up.
                total[:] = total[0] + seconds, total[1] + evaluations
    rates = {search: count / seconds for search, (seconds, count) in totals.items()}
    print(f"DEAP's stock loop: {rates[stock_loop]:,.0f} evaluations a second")
    print(f"evolution: {rates[ours]:,.0f}, {rates[ours] / rates[stock_loop]:.1f} times as many")


if __name__ == "__main__":
    main()
