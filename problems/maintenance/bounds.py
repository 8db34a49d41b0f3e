"""The bound from a machine that never wears, and what is known of some optimal plan."""

from bisect import bisect_left
from math import inf, sqrt

import numpy as np

from problems.compiled import Array
from problems.maintenance.instance import MAX_BATCHES, TIME_TOLERANCE
from problems.maintenance.machine import Machine, batch_room, capacity, repairs_in

COUNTLESS = 2**60
"""So many batches cost what any more do, but for rounding."""


def uncapped_room(machine: Machine) -> int:
    """The most batches that meet the due date, were there no cap on them."""
    most = machine.parts if machine.whole else COUNTLESS
    fitting = machine.spare_time / machine.setup_time if machine.setup_time else inf
    return int(max(1, min(most, fitting)))


def without_wear(machine: Machine) -> tuple[float, int]:
    """The least cost and its number of batches, were there no failures, whole sizes or cap.

    The best sizes then fall by one step from each batch to the one before.
    """
    parts, curvature = machine.parts, machine.curvature
    step = machine.setup_wait / (2 * curvature) if curvature else inf

    def enough(batches: int) -> bool:
        """Whether one more batch would be empty, or save no more than its setup costs."""
        pairs = batches * (batches + 1)
        left = max(0.0, parts - step * pairs / 2)
        return curvature * left**2 <= machine.setup_cost * pairs

    batches = 1 + bisect_left(range(1, uncapped_room(machine)), True, key=enough)
    cost = machine.setup_cost * batches + curvature * parts**2 / batches
    if batches > 1:
        cost += (
            machine.setup_wait * (batches - 1) * (parts - step * batches * (batches + 1) / 12) / 2
        )
    return machine.constant + machine.maintenance_cost + cost, batches


def beyond_cap(machine: Machine) -> float:
    """A bound on the plans with more batches than our cap; infinite if none is worth having."""
    room, per_run = uncapped_room(machine), most_in_control(machine)
    last_run = most_adjacent(machine, machine.parts) + per_run + 1
    if min(room, _unmerged_runs(machine, room) * per_run + last_run) <= MAX_BATCHES:
        return inf
    holding, _ = without_wear(machine._replace(setup_cost=0.0))
    return max(without_wear(machine)[0], holding + machine.setup_cost * (MAX_BATCHES + 1))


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


def fitting_runs(machine: Machine, wanted: int) -> int:
    """The most runs, up to `wanted`, that meet the due date with one batch each; at least 1."""
    counts = range(2, wanted + 1)
    return 1 + bisect_left(counts, True, key=lambda runs: batch_room(machine, runs) < runs)


def most_runs(machine: Machine) -> int:
    return fitting_runs(machine, _unmerged_runs(machine, batch_room(machine, 1)))


def _unmerged_runs(machine: Machine, room: int) -> int:
    """Two adjacent runs that last no longer than the Weibull scale together are best merged."""
    per_run = most_in_control(machine)
    if per_run == 0 or capacity(machine, 1, 0.0) == 0:
        return 1
    work = machine.parts * machine.processing_time
    pairs = (work + room * machine.setup_time) / machine.scale
    batches = np.arange(2, 2 * per_run + 1)
    too_long = (machine.scale - batches * machine.setup_time) / machine.processing_time
    pair_parts = np.maximum(too_long, least_parts(machine, np.ceil(batches / 2))).min()
    pair_parts = max(pair_parts, _best_in_one_batch(machine))
    if pair_parts > 0:
        pairs = min(pairs, machine.parts / pair_parts)
    return min(room, 2 * int(min(pairs, room)) + 2)


def _best_in_one_batch(machine: Machine) -> float:
    """Two adjacent runs with up to so many parts are best merged into a single batch."""
    room, saved = capacity(machine, 1, 0.0), machine.setup_cost + machine.maintenance_cost
    if machine.curvature == 0:
        return room
    waited = machine.setup_wait / (2 * machine.curvature)
    return min(room, max(waited, sqrt(saved / machine.curvature)))


def fewest_repairs(machine: Machine, runs: int, batches: int) -> float:
    """The last run has to do what the earlier ones cannot."""
    work = machine.parts * machine.processing_time
    earlier = (runs - 1) * machine.scale * (1 + TIME_TOLERANCE)
    length = work + batches * machine.setup_time - earlier
    left = machine.parts - (runs - 1) * capacity(machine, 1, 0.0)
    return repairs_in(machine, max(0.0, length, left * machine.processing_time))
