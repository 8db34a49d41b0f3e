"""What the parts of `guided` cost, in one unit: a step at one node of the priced recursion."""

from math import ceil

from problems.compiled import Array
from problems.deterioration.plant import Plant
from problems.interface import Budget

AN_EVALUATION = 2_000
"""About as long as a move of a search takes."""
A_SECOND = 3e8
"""Until it has been measured."""
A_CALL = 5_000_000
MAX_BYTES = 100e6
"""For each table."""


def spend(budget: Budget[Array], work: float) -> bool:
    """Count work that is about to be done, unless that leaves no evaluation for its result."""
    evaluations = ceil(work / AN_EVALUATION)
    if budget.exhausted or budget.allow(evaluations + 1) <= evaluations:
        return False
    budget.evaluations += evaluations
    return True


def of_a_node(plant: Plant) -> float:
    """For each node of the grid, over all rows."""
    return float(plant.products["demand"] @ (plant.products["most_reworked"] + 2))


def of_a_row(plant: Plant, nodes: int) -> Array:
    """By product."""
    steps = plant.products["most_reworked"] + 2
    work: Array = steps * (nodes + 20 + 2 * plant.products["block_size"] + steps)
    return work


def of_a_recursion(plant: Plant, nodes: int) -> float:
    return float(plant.products["demand"] @ of_a_row(plant, nodes))


def of_a_state(plant: Plant) -> float:
    """Extending it in the beam."""
    steps = plant.products["most_reworked"] + 1
    return float(100 + steps @ (8 + plant.products["block_size"] + steps / 4))
