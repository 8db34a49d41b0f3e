"""An archive of non-dominated points, which a kernel can add to. All objectives are minimised."""

from typing import NamedTuple

from problems.compiled.kernels import Array, inner_kernel, lean_kernel

COUNT, IS_OPEN = range(2)


class Archive(NamedTuple):
    points: Array
    """The first `state[COUNT]` rows count."""
    slots: Array
    """For each point, the place at which its solution is kept."""
    state: Array
    values: Array
    """The objectives of the solution that was costed last."""
    signs: Array
    weights: Array
    rows: Array
    """A compiled space keeps its solutions here."""


@lean_kernel
def offer(archive: Archive) -> int:
    """The slot for the last solution; -1 if a point is as good in all, or there is no room."""
    points, values, count = archive.points, archive.values, archive.state[COUNT]
    for index in range(count):
        if _covers(points[index], values):
            _exchange(archive, index, index // 4)  # It is likely to cover the next one too.
            return -1
    if not archive.state[IS_OPEN]:
        return -1
    for index in range(count - 1, -1, -1):
        if _covers(values, points[index]):
            count -= 1
            _exchange(archive, index, count)
    if count == len(points):
        return -1
    for objective in range(len(values)):
        points[count, objective] = values[objective]
    archive.state[COUNT] = count + 1
    return int(archive.slots[count])


@inner_kernel
def _covers(one: Array, other: Array) -> bool:
    for objective in range(len(one)):  # noqa: SIM110
        if one[objective] > other[objective]:
            return False
    return True


@inner_kernel
def _exchange(archive: Archive, one: int, other: int) -> None:
    points, slots = archive.points, archive.slots
    slots[one], slots[other] = slots[other], slots[one]
    for n in range(points.shape[1]):
        points[one, n], points[other, n] = points[other, n], points[one, n]
