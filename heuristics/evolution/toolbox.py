"""A user's DEAP operators, which change lists in place, on solutions that must never change."""

from copy import deepcopy
from typing import Any

from problems.interface import InputError

OPERATORS = "mate", "mutate", "select"


class Genes(list[Any]):
    """A solution as DEAP's operators take it. Some of them look at its `fitness`."""

    fitness: Any


def operators_of(toolbox: Any) -> dict[str, Any]:
    if toolbox is None:
        return {}
    if not (
        found := {name: getattr(toolbox, name) for name in OPERATORS if hasattr(toolbox, name)}
    ):
        cause = "should be a deap.base.Toolbox with a mate, a mutate or a select"
        raise InputError(f"parameters of evolution: toolbox: {cause}")
    return found


def vary(operator: Any, *individuals: Any) -> tuple[Any, ...]:
    """Give each individual the solution that the operator makes of a copy of its own."""
    children = operator(*map(_genes, individuals))
    if not isinstance(children, tuple | list) or len(children) != len(individuals):
        wanted = "two individuals" if individuals[1:] else "one individual"
        raise InputError(f"toolbox: {operator.__name__} should return a tuple of {wanted}")
    for individual, genes in zip(individuals, children, strict=True):
        individual.solution = _like(individual.solution, genes)
    return individuals


def _genes(individual: Any) -> Any:
    """An array's slices are views, which DEAP's crossovers would corrupt."""
    solution = individual.solution
    if hasattr(solution, "dtype"):
        genes = Genes(solution.tolist())
    elif type(solution) in (list, tuple):
        flat = all(type(gene) in (int, float, bool, str) for gene in solution)
        genes = Genes(solution if flat else deepcopy(solution))
    else:
        return deepcopy(solution)
    genes.fitness = individual.fitness
    return genes


def _like(parent: Any, genes: Any) -> Any:
    if hasattr(parent, "dtype"):
        import numpy as np

        return np.array(genes, parent.dtype)
    return type(parent)(genes) if type(parent) in (list, tuple) else genes
