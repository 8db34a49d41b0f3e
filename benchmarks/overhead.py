"""What the searches add to each evaluation of a plain Python problem, beside pymoo and DEAP.

    pip install pymoo
    python benchmarks/overhead.py

The problem is a knapsack of 50 items. Overhead is the CPU time of a run less that of its calls of
the cost function, for each call; it includes the moves and crossovers. All take turns, and each
one's best round counts.
"""

import random
from collections.abc import Callable
from functools import partial

from deap import algorithms, base, creator, tools
from measure import cpu_seconds
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import reworklab
from reworklab import moves

ITEMS, POPULATION, EVALUATIONS, ROUNDS = 50, 100, 10_000, 5
SEARCHES = "random", "hill-climbing", "tabu", "annealing", "evolution"

creator.create("Cost", base.Fitness, weights=(-1.0,))
creator.create("Bits", list, fitness=creator.Cost)


class Knapsack(reworklab.Problem):
    def __init__(self) -> None:
        rng = random.Random(1)
        self.items = [(rng.randint(1, 99), rng.randint(1, 99)) for _ in range(ITEMS)]
        self.capacity = sum(weight for weight, _ in self.items) // 2
        self.costed = []

    def random_solution(self, rng):
        return moves.random_bits(ITEMS, rng)

    def cost(self, bits):
        self.costed.append(tuple(bits))
        load = worth = 0
        for bit, (weight, value) in zip(bits, self.items, strict=True):
            if bit:
                load, worth = load + weight, worth + value
        return 10 * max(0, load - self.capacity) - worth

    def random_neighbour(self, bits, rng):
        return moves.flip(bits, rng)

    def crossover(self, mother, father, rng):
        return moves.uniform_crossover(mother, father, rng)

    def to_data(self, bits):
        return list(bits)


def ours(method: str, problem: Knapsack, seed: int) -> None:
    reworklab.solve(problem, method, seed, max_evaluations=EVALUATIONS)


def deap_loop(problem: Knapsack, seed: int) -> None:
    """`eaSimple` as in DEAP's OneMax tutorial."""
    random.seed(seed)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda bits: (problem.cost(bits),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.Bits(problem.random_solution(random)) for _ in range(POPULATION)]
    algorithms.eaSimple(population, toolbox, 0.5, 0.2, EVALUATIONS // POPULATION, verbose=False)


def pymoo_ga(problem: Knapsack, seed: int, eliminate_duplicates: bool) -> None:
    """The problem takes a whole population at once, which is pymoo's faster form."""

    class Wrapped(PymooProblem):
        def _evaluate(self, population, out, *args, **kwargs):
            out["F"] = [problem.cost(bits) for bits in population.tolist()]

    algorithm = GA(
        POPULATION,
        sampling=BinaryRandomSampling(),
        crossover=TwoPointCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=eliminate_duplicates,
    )
    wrapped = Wrapped(n_var=ITEMS, xl=0, xu=1, vtype=bool)
    minimize(wrapped, algorithm, ("n_eval", EVALUATIONS), seed=seed)


def microseconds(search: Callable[[Knapsack, int], None], seed: int) -> tuple[float, float]:
    """An evaluation's time in all, and that of the cost function on the same solutions."""
    problem, again = Knapsack(), Knapsack()
    whole, _ = cpu_seconds(lambda: search(problem, seed))
    own, costs = cpu_seconds(lambda: list(map(again.cost, problem.costed)))
    return 1e6 * whole / len(costs), 1e6 * own / len(costs)


def main() -> None:
    searches = {name: partial(ours, name) for name in SEARCHES} | {
        "DEAP's eaSimple": deap_loop,
        "pymoo's GA": partial(pymoo_ga, eliminate_duplicates=True),
        "pymoo's GA, duplicates kept": partial(pymoo_ga, eliminate_duplicates=False),
    }
    rounds = [
        {name: microseconds(search, seed) for name, search in searches.items()}
        for seed in range(ROUNDS)
    ]
    print(f"{'µs an evaluation':<30}{'in all':>8}{'cost':>8}{'overhead':>10}")
    for name in searches:
        whole, own = map(min, zip(*(times[name] for times in rounds), strict=True))
        print(f"{name:<30}{whole:8.1f}{own:8.1f}{whole - own:10.1f}")


if __name__ == "__main__":
    main()
