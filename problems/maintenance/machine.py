"""The instance as the kernels see it, and the cost kernel.

A solution lists the batch sizes backwards from the due date, with a 0 between two runs. Holding
costs separate: besides a constant, a batch of Q parts costs `curvature` * Q^2, and Q times the
cost of waiting for the setups and the maintenance that follow it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array, kernel
from problems.maintenance.instance import MAX_BATCHES, TIME_TOLERANCE, Instance


class Machine(NamedTuple):
    parts: float
    whole: bool
    processing_time: float
    setup_time: float
    maintenance_time: float
    spare_time: float
    """What the due date leaves for setups and maintenance."""
    scale: float
    shape: float
    constant: float
    """The cost that every plan has."""
    curvature: float
    setup_wait: float
    """The cost of one finished part's wait during a setup."""
    maintenance_wait: float
    setup_cost: float
    maintenance_cost: float
    repair_cost: float
    penalty: float
    """The extra rework cost of a part that is made out of control."""


def pack(instance: Instance) -> Machine:
    parts, time = instance.parts, instance.processing_time
    finished, wip = instance.finished_holding_cost, instance.wip_holding_cost
    usual_rework = instance.rework_cost * instance.defect_rate_in_control
    return Machine(
        parts=parts,
        whole=instance.whole_parts,
        processing_time=time,
        setup_time=instance.setup_time,
        maintenance_time=instance.maintenance_time,
        spare_time=instance.due_date * (1 + TIME_TOLERANCE / 2) - parts * time,
        scale=instance.weibull_scale,
        shape=instance.weibull_shape,
        constant=parts * (time * (finished * (parts - 1) + wip) / 2 + usual_rework),
        curvature=wip * time / 2,
        setup_wait=finished * instance.setup_time,
        maintenance_wait=finished * instance.maintenance_time,
        setup_cost=instance.setup_cost,
        maintenance_cost=instance.maintenance_cost,
        repair_cost=instance.repair_cost,
        penalty=instance.rework_cost * instance.defect_rate_out_of_control - usual_rework,
    )


@kernel
def repairs_in(machine: Machine, length: float) -> float:
    """The failures strictly before the end of a run of this length."""
    age = length / machine.scale / (1 + TIME_TOLERANCE)
    return max(0.0, float(np.ceil(age**machine.shape)) - 1)


@kernel
def capacity(machine: Machine, batches: int, repairs: float) -> float:
    """The most parts in a run of so many batches that needs no more than so many repairs."""
    length = machine.scale * (repairs + 1) ** (1 / machine.shape)
    if machine.whole:
        length *= 1 + TIME_TOLERANCE / 2
    parts = (length - batches * machine.setup_time) / machine.processing_time
    return max(0.0, min(machine.parts, float(np.floor(parts)) if machine.whole else parts))


@kernel
def in_control(machine: Machine, batches: int) -> float:
    """The parts that the first so many batches of a run can make before the first failure."""
    parts = (machine.scale - batches * machine.setup_time) / machine.processing_time
    return max(parts, capacity(machine, batches, 0.0))


@kernel
def batch_room(machine: Machine, runs: int) -> int:
    """The most batches with which so many runs meet the due date."""
    left = machine.spare_time - (runs - 1) * machine.maintenance_time
    most = min(MAX_BATCHES, machine.parts if machine.whole else inf)
    if left < 0:
        return 0
    return int(most if left >= most * machine.setup_time else left / machine.setup_time)


@kernel
def last_run(machine: Machine, sizes: Array) -> tuple[float, float, int]:
    """Its length, the parts it makes out of control, and its batches that begin out of control."""
    count = 0
    while count < len(sizes) and sizes[count] > 0:
        count += 1
    clock, late, tail = 0.0, 0.0, 0
    for batch in range(count - 1, -1, -1):
        tail += clock + machine.setup_time >= machine.scale
        clock += machine.setup_time + sizes[batch] * machine.processing_time
        if clock > machine.scale * (1 + TIME_TOLERANCE):
            late += min(sizes[batch], (clock - machine.scale) / machine.processing_time)
    return clock, late, tail


@kernel
def cost(machine: Machine, sizes: Array) -> float:
    total, wait, length, batches, runs = 0.0, 0.0, 0.0, 0, 1
    for size in sizes:
        if size > 0:
            total += size * (machine.curvature * size + wait) + machine.setup_cost
            length += machine.setup_time + size * machine.processing_time
            wait, batches = wait + machine.setup_wait, batches + 1
        else:
            wait, length, runs = wait + machine.maintenance_wait, 0.0, runs + 1
        if runs > 1 and length > machine.scale * (1 + TIME_TOLERANCE):
            return inf
    if batches > batch_room(machine, runs):
        return inf
    length, late, _ = last_run(machine, sizes)
    total += machine.repair_cost * repairs_in(machine, length) + machine.penalty * late
    return float(total + machine.maintenance_cost * runs + machine.constant)
