"""DEAP's side of `evolution`: individuals, the toolbox and one generation of each scheme."""

from functools import partial
from random import Random
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from deap import algorithms, base, tools

from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from heuristics.evolution.params import EvolutionParams
from heuristics.evolution.toolbox import operators_of, vary
from problems.interface import Budget, Params, Problem, Scored
from problems.interface.problem import is_ours


@search
def descent(walk: Walk, params: Params) -> None:
    walk.descend()


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)

    def __init__(self, wvalues: tuple[float, ...]) -> None:
        self.wvalues = wvalues


class Individual:
    """Solutions never change, so a clone shares its parent's."""

    __slots__ = ("fitness", "scored", "solution")

    def __init__(self, solution: Any, scored: Scored[Any] | None = None) -> None:
        self.solution, self.scored = solution, scored
        self.fitness = Fitness((-scored.cost,) if scored else ())

    @property
    def cost(self) -> float:
        return -self.fitness.wvalues[0]

    def become(self, scored: Scored[Any]) -> None:
        self.solution, self.scored, self.fitness.wvalues = scored.solution, scored, (-scored.cost,)

    def clone(self, _memo: object = None) -> "Individual":
        return Individual(self.solution, self.scored if self.fitness.wvalues else None)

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
        for name, own in operators_of(params.toolbox).items():
            self.toolbox.register(name, own if name == "select" else partial(vary, own))

    def populate(self, founder: Scored[Any]) -> list[Individual]:
        """The founder among random solutions."""
        self.hall.clear()
        others = [
            Individual(self.problem.random_solution(self.rng))
            for _ in range(self.budget.allow(self.params.population - 1))
            if not self.budget.exhausted
        ]
        return [Individual(founder.solution, founder), *self._evaluated(others)]

    def next_generation(self, population: list[Individual]) -> list[Individual]:
        params, toolbox = self.params, self.toolbox
        if self.budget.penalty:
            self._reprice(population)
        parents = toolbox.select(population, params.population)
        mating = params.crossover_rate if len(parents) > 1 else 0.0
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
        """The weight of a violation follows the fittest."""
        if fittest := min(population, key=lambda each: each.cost).scored:
            self.budget.adapt_penalty(fittest, self.params.penalty)
        for each in *population, *self.hall:
            if each.scored:
                each.become(self.budget.repriced(each.scored))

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
        if is_ours(self.problem.costs):
            for each in fresh:
                if not self.budget.exhausted:
                    each.become(self.budget.evaluate(each.solution))
        else:
            costs = self.problem.costs([each.solution for each in fresh], self.budget)
            for each, cost in zip(fresh, costs, strict=False):
                each.become(self._scored(each.solution, cost))
        return [each for each in individuals if each.fitness.wvalues]

    def _scored(self, solution: Any, cost: float) -> Scored[Any]:
        penalty = self.budget.penalty
        return (
            penalty.scored(solution, *penalty.judge(solution))
            if penalty
            else Scored(solution, cost)
        )

    def _improved(self, children: list[Individual]) -> list[Individual]:
        for child in children if self.params.local_search else ():
            if self.rng.random() < self.params.local_search and child.scored:
                walked = descent.walk_from(
                    child.scored, self.problem, Params(), self.budget, self.rng
                )
                child.become(walked())
        return children
