"""The bound from a machine that never wears, and what is known of some optimal plan."""

from math import sqrt

import numpy as np

from problems.compiled import Array
from problems.maintenance.instance import TIME_TOLERANCE
from problems.maintenance.machine import Machine, batch_room, capacity, repairs_in


def without_wear(machine: Machine) -> tuple[float, int]:
    """The least cost and its number of batches, were there no failures and no whole sizes.

    The best sizes then fall by one step from each batch to the one before.
    """
    batches = np.arange(1.0, 1 + max(1, most_adjacent(machine, machine.parts)))
    step = machine.setup_wait / (2 * machine.curvature) if len(batches) > 1 else 0.0
    costs = machine.setup_cost * batches + machine.setup_wait * machine.parts * (batches - 1) / 2
    costs += machine.curvature * (
        machine.parts**2 / batches - step**2 * (batches**3 - batches) / 12
    )
    return machine.constant + machine.maintenance_cost + float(costs.min()), int(costs.argmin()) + 1


def least_parts(machine: Machine, batches: Array) -> Array:
    """The fewest parts for which so many adjacent batches are worth having.

    With fewer, the first would best be empty, or the first two be merged.
    """
    if machine.curvature == 0:
        least = np.where(batches > 1, np.inf, 0.0)
    else:
        rising = machine.setup_wait * batches * (batches - 1) / (4 * machine.curvature)
        unmerged = batches * sqrt(machine.setup_cost / (2 * machine.curvature))
        least = np.where(batches > 1, np.maximum(rising, unmerged), 0.0)
    return np.maximum(batches, np.ceil(least * (1 - 1e-12))) if machine.whole else least


def most_adjacent(machine: Machine, parts: float | Array) -> int:
    """The most adjacent batches worth having for `parts`, which may vary with their number."""
    batches = np.arange(1.0, 1 + batch_room(machine, 1))
    return int((least_parts(machine, batches) <= parts).sum())


def most_in_control(machine: Machine) -> int:
    """The most batches worth having in a run that ends by the first failure."""
    setups = machine.setup_time * np.arange(1.0, 1 + batch_room(machine, 1))
    parts = (machine.scale * (1 + 1e-6) - setups) / machine.processing_time
    return most_adjacent(machine, np.minimum(parts, machine.parts))


def most_runs(machine: Machine) -> int:
    """Two adjacent runs that last no longer than the Weibull scale together are best merged."""
    per_run, room = most_in_control(machine), batch_room(machine, 1)
    if per_run == 0:
        return 1
    work = machine.parts * machine.processing_time
    pairs = (work + room * machine.setup_time) / machine.scale
    batches = np.arange(2, 2 * per_run + 1)
    too_long = (machine.scale - batches * machine.setup_time) / machine.processing_time
    pair_parts = np.maximum(too_long, least_parts(machine, np.ceil(batches / 2))).min()
    if pair_parts > 0:
        pairs = min(pairs, machine.parts / pair_parts)
    runs = min(room, 2 * int(min(pairs, room)) + 2)
    return next((count for count in range(runs, 1, -1) if batch_room(machine, count) >= count), 1)


def fewest_repairs(machine: Machine, runs: int, batches: int) -> float:
    """The last run has to do what the earlier ones cannot."""
    work = machine.parts * machine.processing_time
    earlier = (runs - 1) * machine.scale * (1 + TIME_TOLERANCE)
    length = work + batches * machine.setup_time - earlier
    left = machine.parts - (runs - 1) * capacity(machine, 1, 0.0)
    return repairs_in(machine, max(0.0, length, left * machine.processing_time))
