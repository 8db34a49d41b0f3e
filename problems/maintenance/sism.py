"""The chapter's algorithm SISM (section 3.5), in the reading that docs/maintenance.md states."""

from math import ceil, floor, inf

import numpy as np

from problems.compiled import Array
from problems.interface import Budget, Scored
from problems.maintenance.instance import Instance
from problems.maintenance.machine import Machine, batch_room
from problems.maintenance.sizing import size_batches


def printed_batch_limit(instance: Instance) -> int:
    """N of eq. (26), for a setup time above 0. It keeps time for a maintenance in every alpha."""
    services = ceil(instance.due_date / instance.weibull_scale) * instance.maintenance_time
    spare = instance.due_date - services - instance.parts * instance.processing_time
    return floor(spare / instance.setup_time)


def size_blindly(machine: Machine, counts: Array) -> Array:
    """Step 8: the best sizes if rework and repairs cost nothing."""
    return size_batches(machine._replace(penalty=0.0), counts, 0, inf)[0]


def best_by_runs(machine: Machine, budget: Budget[Array]) -> list[Scored[Array]]:
    """The best plan for each number of runs, up to that of eq. (27), that meets the due date."""
    most = machine.parts * machine.processing_time / machine.scale
    found: list[Scored[Array]] = []
    for runs in range(1, max(1, ceil(min(most, batch_room(machine, 1)))) + 1):
        if runs > batch_room(machine, runs) or (found and budget.exhausted):
            break
        found.append(_add_batches(machine, runs, budget))
    return found


def _add_batches(machine: Machine, runs: int, budget: Budget[Array]) -> Scored[Array]:
    """From the due date backwards, give each run more batches while the total cost falls."""
    counts = np.ones(runs, np.int64)
    best = budget.evaluate(size_blindly(machine, counts))
    for run in range(runs):
        while counts.sum() < batch_room(machine, runs) and not budget.exhausted:
            counts[run] += 1
            trial = budget.evaluate(size_blindly(machine, counts))
            if trial.cost >= best.cost - budget.slack(best.cost):
                counts[run] -= 1
                break
            best = trial
    return best
