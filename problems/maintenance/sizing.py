"""The best batch sizes for given batch counts.

The cost is separable and convex and the limits are nested, so it is optimal, for whole sizes too,
to fill every batch up to one marginal cost: the level.
"""

from math import inf

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.maintenance.machine import Machine, capacity, in_control

BLOCK = np.dtype([("batches", "i8"), ("wait", "f8"), ("free", "f8"), ("limit", "f8")])
"""Adjacent batches: the waiting cost of a part in the last of them, the parts that they make
without the rework penalty, and the most that they may make."""
HALVINGS = 60
NEGLIGIBLE = 1e-12


@inner_kernel
def _supply(machine: Machine, batches: int, level: float) -> float:
    """The parts that adjacent batches make at a marginal cost below `level`."""
    total, rate = 0.0, 0.5 / machine.curvature
    for later in range(batches):
        margin = level - later * machine.setup_wait
        if margin <= 0:
            break
        size = min(machine.parts, margin * rate)
        total += np.floor(size + 0.5) if machine.whole else size
    return total


@inner_kernel
def _fill(machine: Machine, blocks: Array, level: float, amounts: Array) -> float:
    """Write each block's parts at `level` into `amounts`, and return their sum."""
    total = 0.0
    for index in range(len(blocks)):
        block = blocks[index]
        margin, free = level - block["wait"], block["free"]
        amount = _supply(machine, block["batches"], margin)
        if amount > free and free < block["limit"]:
            penalised = _supply(machine, block["batches"], margin - machine.penalty)
            if machine.whole:  # One part straddles the failure, and bears a share of the penalty.
                straddling = margin - machine.penalty * (np.ceil(free) - free)
                free = max(
                    np.floor(free),
                    min(np.ceil(free), _supply(machine, block["batches"], straddling)),
                )
            amount = max(free, penalised)
        amounts[index] = min(amount, block["limit"])
        total += amounts[index]
    return total


@kernel
def top_level(machine: Machine, wait: float) -> float:
    """A level at which a batch with this waiting cost would take all the parts."""
    return 2 * (2 * machine.curvature * machine.parts + wait + machine.penalty) or 1.0


@kernel
def _share(machine: Machine, blocks: Array, parts: float) -> tuple[Array, float]:
    """The cheapest split of `parts` among the blocks, and its level."""
    amounts, more = np.empty(len(blocks)), np.empty(len(blocks))
    low, high = 0.0, top_level(machine, blocks[-1]["wait"])
    unpenalised = 2 * (2 * machine.curvature * machine.parts + blocks[-1]["wait"])
    if _fill(machine, blocks, unpenalised, amounts) >= parts:
        high = unpenalised  # A large penalty would use up the halvings.
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        made = _fill(machine, blocks, middle, amounts)
        if made <= parts:
            low = middle
        if made >= parts:
            high = middle
        if low == high:
            break
    missing = parts - _fill(machine, blocks, low, amounts)
    _fill(machine, blocks, high, more)
    for index in range(len(blocks)):
        extra = min(missing, more[index] - amounts[index])
        amounts[index] += extra
        missing -= extra
    return amounts, high


@inner_kernel
def _set(blocks: Array, index: int, batches: int, wait: float, free: float, limit: float) -> None:
    block = blocks[index]
    block["batches"], block["wait"], block["free"], block["limit"] = batches, wait, free, limit


@kernel
def spread(machine: Machine, batches: int, parts: float) -> Array:
    """The best sizes of adjacent batches that make `parts` together; some may be 0."""
    blocks = np.empty(batches, BLOCK)
    for later in range(batches):
        _set(blocks, later, 1, later * machine.setup_wait, inf, parts)
    return _share(machine, blocks, parts)[0]


@kernel
def _blocks(machine: Machine, counts: Array, tail: int, repairs: float) -> Array:
    """The last run's tail and head, then the earlier runs."""
    blocks, head = np.empty(len(counts) + 1, BLOCK), counts[0] - tail
    _set(blocks, 0, tail, 0.0, 0.0, machine.parts)
    _set(blocks, 1, head, tail * machine.setup_wait, in_control(machine, head), machine.parts)
    wait, room = 0.0, capacity(machine, counts[0], repairs)
    limit = room
    for run in range(1, len(counts)):
        wait += counts[run - 1] * machine.setup_wait + machine.maintenance_wait
        _set(blocks, run + 1, counts[run], wait, inf, capacity(machine, counts[run], 0.0))
        room += blocks[run + 1]["limit"]
    if limit < machine.parts and room >= machine.parts * (1 - NEGLIGIBLE):
        limits = _share(machine, blocks[:2], limit)[0]
        blocks[0]["limit"], blocks[1]["limit"] = limits[0], limits[1]
    return blocks


@kernel
def size_batches(machine: Machine, counts: Array, tail: int, repairs: float) -> tuple[Array, float]:
    """The best solution with `counts` batches in the runs, last run first, and its level.

    The last `tail` batches are costed as out of control. The last run needs at most `repairs`
    repairs, if that leaves room for all parts. Batches and runs that come out empty are dropped.
    """
    blocks = _blocks(machine, counts, tail, repairs)
    amounts, level = _share(machine, blocks, machine.parts)
    sizes, used = np.empty(counts.sum() + len(counts)), 0
    for index in range(len(blocks)):
        if amounts[index] > NEGLIGIBLE * machine.parts:
            if index > 1 and used:
                sizes[used], used = 0.0, used + 1
            for size in spread(machine, blocks[index]["batches"], amounts[index]):
                if size > NEGLIGIBLE * amounts[index]:
                    sizes[used], used = size, used + 1
    return sizes[:used].copy(), level
