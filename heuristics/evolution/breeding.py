"""DEAP's side of `evolution`: individuals, the toolbox and one generation of each scheme."""

from random import Random
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from deap import algorithms, base, tools

from heuristics.beginning import adapt_to, repriced
from heuristics.evolution.params import EvolutionParams
from heuristics.hill_climbing import climb
from problems.interface import Budget, Problem, Scored

CLIMBING_SAMPLE = 20


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)

    def __init__(self, wvalues: tuple[float, ...]) -> None:
        self.wvalues = wvalues


class Individual:
    """Solutions never change, so a clone shares its parent's."""

    __slots__ = ("fitness", "solution")

    def __init__(self, solution: Any, wvalues: tuple[float, ...] = ()) -> None:
        self.solution, self.fitness = solution, Fitness(wvalues)

    @property
    def cost(self) -> float:
        return -self.fitness.wvalues[0]

    def clone(self, _memo: object = None) -> "Individual":
        return Individual(self.solution, self.fitness.wvalues)

    __deepcopy__ = clone


def _drawing_from(rng: Random, module: ModuleType) -> Any:
    """The functions of one of DEAP's modules, with `rng` in place of the global `random`."""
    names = vars(module) | {"random": rng}
    for name, each in vars(module).items():
        if isinstance(each, FunctionType) and each.__module__ == module.__name__:
            names[name] = FunctionType(each.__code__, names, name, each.__defaults__)
    return SimpleNamespace(**names)


class Breeder:
    def __init__(
        self, problem: Problem[Any], params: EvolutionParams, budget: Budget[Any], rng: Random
    ) -> None:
        self.problem, self.params, self.budget, self.rng = problem, params, budget, rng
        draws = Random(rng.getrandbits(64))
        self.variation = _drawing_from(draws, algorithms)
        self.hall = tools.HallOfFame(params.elites, similar=lambda a, b: a.cost == b.cost)
        self.toolbox = base.Toolbox()
        self.toolbox.register("clone", Individual.clone)
        self.toolbox.register("mate", self._mate)
        self.toolbox.register("mutate", self._mutate)
        # Tuples compare faster than Fitness objects, and in the same order.
        select = _drawing_from(draws, tools.selection).selTournament
        self.toolbox.register(
            "select", select, tournsize=params.tournament, fit_attr="fitness.wvalues"
        )

    def populate(self, founder: Scored[Any]) -> list[Individual]:
        """The founder among random solutions."""
        self.hall.clear()
        others = [
            Individual(self.problem.random_solution(self.rng))
            for _ in range(self.budget.allow(self.params.population - 1))
            if not self.budget.exhausted
        ]
        return [Individual(founder.solution, (-founder.cost,)), *self._evaluated(others)]

    def next_generation(self, population: list[Individual]) -> list[Individual]:
        params, toolbox = self.params, self.toolbox
        if self.budget.penalty:
            self._reprice(population)
        parents, mating = toolbox.select(population, params.population), params.crossover_rate
        if params.scheme == "generational":
            if params.elites:
                self.hall.update(population)
            children = self.variation.varAnd(parents, toolbox, mating, params.mutation_rate)
            return [*self._improved(self._evaluated(children)), *self.hall] or population
        children = self.variation.varOr(parents, toolbox, params.offspring, mating, 1 - mating)
        # One survivor for each cost keeps clones out; the child's turn lets it drift over plateaus.
        pool = {each.cost: each for each in population + self._improved(self._evaluated(children))}
        survivors: list[Individual] = tools.selBest(
            list(pool.values()), params.population, "fitness.wvalues"
        )
        return survivors

    def _reprice(self, population: list[Individual]) -> None:
        """The price of a violation follows the fittest."""
        adapt_to(min(population, key=lambda each: each.cost).solution, self.budget)
        for each in *population, *self.hall:
            each.fitness.wvalues = (-repriced(Scored(each.solution, each.cost), self.budget).cost,)

    def _mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        mother, father = one.solution, other.solution
        one.solution = self._child(mother, father)
        if self.params.scheme == "generational":  # The other scheme drops the second child.
            other.solution = self._child(father, mother)
        return one, other

    def _child(self, mother: Any, father: Any) -> Any:
        if self.budget.exhausted:
            return mother
        child = mother if mother is father else self.problem.crossover(mother, father, self.rng)
        return self.problem.random_neighbour(mother, self.rng) if child is mother else child

    def _mutate(self, individual: Individual) -> tuple[Individual]:
        if not self.budget.exhausted:
            individual.solution = self.problem.random_neighbour(individual.solution, self.rng)
        return (individual,)

    def _evaluated(self, individuals: list[Individual]) -> list[Individual]:
        """Those with a cost, once the budget has paid for as many as it can."""
        fresh = [each for each in individuals if not each.fitness.wvalues]
        costs = self.problem.costs([each.solution for each in fresh], self.budget)
        for individual, cost in zip(fresh, costs, strict=False):
            individual.fitness.wvalues = (-cost,)
        return [each for each in individuals if each.fitness.wvalues]

    def _improved(self, children: list[Individual]) -> list[Individual]:
        for child in children if self.params.local_search else ():
            if self.rng.random() < self.params.local_search:
                start = Scored(child.solution, child.cost)
                peak = climb(self.problem, start, CLIMBING_SAMPLE, self.budget, self.rng)
                child.solution, child.fitness.wvalues = peak.solution, (-peak.cost,)
        return children
