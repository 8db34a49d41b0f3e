"""A tree search that builds schedules batch by batch.

A node holds only its last batch; its state is rebuilt by running the batches from the root. Except
in a depth-first search, a state that was already expanded at no later time and with no more
lateness is passed over. The kernel pauses often, so that the caller can watch the clock.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, inner_kernel, kernel
from problems.compiled.draws import scramble
from problems.paint_shop.exact.bounds import bound_from
from problems.paint_shop.line import (
    DONE,
    NOBODY,
    State,
    copy_product,
    copy_state,
    new_state,
    place_of,
    reset,
    run_batch,
)
from problems.paint_shop.shop import (
    BATCH,
    Shop,
    define_by_size,
    goods_within,
    line_start,
    position_of_good,
    size_range,
)

PAUSED, FOUND, FULL, EXHAUSTED = 0, 1, 2, 3
BEST_FIRST, DEPTH_FIRST, GREEDY = 0, 1, 2
"""By the bound; newest first; or by the work left, to find any schedule at all."""
ROOT, NO_NODE = 0, -1
PAUSE_EFFORT = 300_000
"""Roughly, the operations to simulate between two pauses: some milliseconds."""

NODE = np.dtype(
    [("bound", "f8"), ("parent", "i4"), ("product", "i4"), ("size", "i4"), ("reworks", "i4")]
)
ENTRY = np.dtype([("priority", "f8"), ("tie", "f4"), ("node", "i4")])
SEEN = np.dtype([("key", "u8"), ("check", "u8"), ("time", "f8"), ("lateness", "f8")])
CURSOR = np.dtype(
    [
        ("nodes", "i8"),
        ("queued", "i8"),
        ("expanded", "i8"),
        ("effort", "i8"),
        ("node", "i8"),  # The node whose state is loaded.
        ("product", "i8"),  # With `size`, its next child.
        ("size", "i8"),
        ("goal", "i8"),
    ]
)


class Guide(NamedTuple):
    """How the tree is searched."""

    times: Array
    """Least line times by product and items left, as in `bounds.py`."""
    roomy: bool
    """The buffer cannot fill, so new items go first and there is no choice of letters."""
    order: int
    crowding: float = 0.0
    """For a greedy search: the work that a buffered item counts as."""


class Tree(NamedTuple):
    cursor: Array
    nodes: Array
    heap: Array
    seen: Array
    path: Array
    parent: State
    child: State


def plant(shop: Shop, size: int) -> Tree:
    """A tree of the root alone, with room for `size` nodes, a power of two."""
    cursor = np.zeros(1, CURSOR)
    cursor["nodes"], cursor["queued"], cursor["node"] = 1, 1, NO_NODE
    cursor["product"] = len(shop.products)
    nodes, heap = np.empty(size, NODE), np.empty(size, ENTRY)
    nodes[ROOT], heap[0] = (-inf, NO_NODE, 0, 0, 0), (-inf, 0, ROOT)
    seen, path = np.zeros(size // 2, SEEN), np.empty(size, np.int32)
    return Tree(cursor, nodes, heap, seen, path, new_state(shop), new_state(shop))


def enlarged(tree: Tree) -> Tree:
    size = 2 * len(tree.nodes)
    nodes, heap, seen = np.empty(size, NODE), np.empty(size, ENTRY), np.zeros(size // 2, SEEN)
    for old, new in (tree.nodes, nodes), (tree.heap, heap):
        new.view(np.uint8)[: old.nbytes] = old.view(np.uint8)
    _rehash(tree.seen, seen)
    return tree._replace(nodes=nodes, heap=heap, seen=seen, path=np.empty(size, np.int32))


@kernel
def grow(shop: Shop, guide: Guide, tree: Tree, below: float, expansions: int) -> int:
    """Search for a schedule that costs less than `below`, up to a total of `expansions`."""
    cursor = tree.cursor[0]
    pause = cursor.effort + PAUSE_EFFORT
    while cursor.effort < pause:
        if cursor.product < len(shop.products):
            outcome = _branch(shop, guide, tree, below)
            if outcome != PAUSED:
                return outcome
        elif cursor.queued == 0:
            return EXHAUSTED
        elif cursor.expanded >= expansions:
            break
        elif guide.order != DEPTH_FIRST and 4 * cursor.expanded >= 3 * len(tree.seen):
            return FULL
        else:
            node = _pop(tree)
            if guide.order == DEPTH_FIRST:
                cursor.nodes = node + 1  # All later nodes are finished with.
            if tree.nodes[node].bound < below:
                _open(shop, guide, tree, node)
            elif guide.order == BEST_FIRST:
                cursor.queued = 0
    return PAUSED


@inner_kernel
def _open(shop: Shop, guide: Guide, tree: Tree, node: int) -> None:
    """Load the node's state, and begin to expand it unless another dominates it."""
    cursor, depth, step = tree.cursor[0], 0, node
    while step != cursor.node and step != ROOT:
        tree.path[depth] = step
        depth, step = depth + 1, tree.nodes[step].parent
    if step != cursor.node:
        reset(shop, tree.parent)
    for index in range(depth - 1, -1, -1):
        batch = tree.nodes[tree.path[index]]
        _run(shop, tree.parent, batch.product, batch.size, batch.reworks)
        cursor.effort += batch.size
    cursor.node = node
    cursor.effort += len(shop.products)
    if guide.order == DEPTH_FIRST or _is_new(shop, guide, tree):
        copy_state(shop, tree.parent, tree.child)
        cursor.expanded += 1
        cursor.product = cursor.size = 0


@inner_kernel
def _run(shop: Shop, state: State, product: int, size: int, reworks: int) -> int:
    """Under "at-end" `reworks` limits the early reworks; under "anytime" it forces some."""
    if shop.at_end:
        state.stock[product].quota = reworks
    return run_batch(shop, state, product, size, reworks, True, None)


@inner_kernel
def _branch(shop: Shop, guide: Guide, tree: Tree, below: float) -> int:
    """Add the children for the cursor's product and size, one for each choice of letters."""
    cursor, parent, child = tree.cursor[0], tree.parent, tree.child
    product, line = cursor.product, parent.line[0]
    stock, (least, most) = parent.stock[product], size_range(shop, line.previous, product)
    pattern, size = shop.patterns[line.previous, product], max(cursor.size, least)
    if size > min(most, position_of_good(shop, pattern, stock.left)):
        cursor.product, cursor.size = product + 1, 0
        return PAUSED
    choices = 1
    if not guide.roomy and stock.new > 0:
        choices += min(size, stock.buffered + 1 + size - goods_within(shop, pattern, size))
    if cursor.nodes + choices > len(tree.nodes):
        return FULL
    cursor.size, outcome, new_before = size + 1, PAUSED, -1
    for reworks in range(choices):
        cursor.effort += size + len(shop.products) + stock.buffered
        feasible = _run(shop, child, product, size, reworks) == DONE
        if feasible and child.stock[product].new != new_before:
            new_before = child.stock[product].new
            node = tree.nodes[cursor.nodes]
            node.parent, node.product, node.size, node.reworks = cursor.node, product, size, reworks
            if _enqueue(shop, guide, tree, below):
                outcome, below = FOUND, node.bound
        child.line[0] = line
        copy_product(shop, parent, child, product)
        if line.held != NOBODY:
            copy_product(shop, parent, child, line.held)
    return outcome


@inner_kernel
def _enqueue(shop: Shop, guide: Guide, tree: Tree, below: float) -> bool:
    """Keep the newest node if it can beat `below`; say whether it is a finished schedule."""
    cursor, line = tree.cursor[0], tree.child.line[0]
    bound, work = bound_from(shop, tree.child, guide.times)
    if bound >= below:
        return False
    node = cursor.nodes
    tree.nodes[node].bound = bound
    cursor.nodes += 1
    if line.left == 0:
        cursor.goal = node
        return True
    priority = bound if guide.order == BEST_FIRST else -node
    if guide.order == GREEDY:
        priority = work + line.time / 2 + guide.crowding * line.buffered
    _push(tree, priority, work, node)
    return False


@kernel
def goal_of(shop: Shop, tree: Tree) -> Array:
    """The batches of the schedule that was found last."""
    depth, node = 0, tree.cursor[0].goal
    while node != ROOT:
        tree.path[depth] = node
        depth, node = depth + 1, tree.nodes[node].parent
    batches, previous = np.empty(depth, BATCH), line_start(shop)
    for index in range(depth):
        step = tree.nodes[tree.path[depth - 1 - index]]
        define_by_size(shop, batches[index], previous, step.product, step.size)
        batches[index].reworks = 0 if shop.at_end else step.reworks
        previous = step.product
    return batches


@inner_kernel
def _mix(key: Any, check: Any, value: int) -> tuple[Any, Any]:
    key = scramble(key + np.uint64(value) + np.uint64(1))
    return key, scramble(check ^ key) + np.uint64(value)


@inner_kernel
def _is_new(shop: Shop, guide: Guide, tree: Tree) -> bool:
    """Note the loaded state under a 128-bit hash, unless a noted one is at least as good."""
    state, line = tree.parent, tree.parent.line[0]
    matters = shop.sequence_dependent or (shop.opened > 0 and line.previous == line_start(shop))
    key, check = _mix(np.uint64(0), np.uint64(0), line.previous * matters)
    key, check = _mix(key, check, line.held + 1)
    for product in range(len(shop.products)):
        stock, ready = state.stock[product], line.time + shop.products[product].setup_time
        key, check = _mix(key, check, stock.left * 2**31 + stock.new)
        for age in range(stock.buffered):
            wet = state.dry_times[place_of(shop, state, product, age)] - ready
            key, check = _mix(key, check, round(wet / shop.rounding) if wet > 0 else 0)
    key |= np.uint64(1)
    slot = _slot_of(tree.seen, check)
    while tree.seen[slot].key:
        seen = tree.seen[slot]
        as_good = seen.time <= line.time and seen.lateness <= line.lateness
        if seen.key == key and seen.check == check and (as_good or guide.order == GREEDY):
            return False
        slot = (slot + 1) % len(tree.seen)
    seen = tree.seen[slot]
    seen.key, seen.check, seen.time, seen.lateness = key, check, line.time, line.lateness
    return True


@inner_kernel
def _slot_of(table: Array, check: Any) -> int:
    return int(np.int64(check & np.uint64(len(table) - 1)))


@kernel
def _rehash(old: Array, new: Array) -> None:
    for index in range(len(old)):
        if old[index].key:
            slot = _slot_of(new, old[index].check)
            while new[slot].key:
                slot = (slot + 1) % len(new)
            new[slot] = old[index]


@inner_kernel
def _precedes(one: Any, other: Any) -> bool:
    return bool((one.priority, one.tie) < (other.priority, other.tie))


@inner_kernel
def _push(tree: Tree, priority: float, tie: float, node: int) -> None:
    heap, place = tree.heap, tree.cursor[0].queued
    tree.cursor[0].queued += 1
    while place > 0 and (priority, tie) < (
        heap[(place - 1) // 2].priority,
        heap[(place - 1) // 2].tie,
    ):
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place].priority, heap[place].tie, heap[place].node = priority, tie, node


@inner_kernel
def _pop(tree: Tree) -> int:
    heap, cursor = tree.heap, tree.cursor[0]
    first: int = heap[0].node
    cursor.queued -= 1
    place, last = 0, heap[cursor.queued]
    while 2 * place + 1 < cursor.queued:
        child = 2 * place + 1
        child += child + 1 < cursor.queued and _precedes(heap[child + 1], heap[child])
        if not _precedes(heap[child], last):
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return first
