"""Copying and hashing arrays inside kernels."""

from types import FunctionType
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from problems.compiled.draws import scramble
from problems.compiled.kernels import Array, inner_kernel, kernel, lean_kernel


@inner_kernel
def copy(into: Array, source: Array, count: int) -> None:
    """Assigning to a slice takes a second to compile."""
    for index in range(count):
        into[index] = source[index]


@inner_kernel
def holds(values: Array, wanted: int) -> bool:
    for value in values:  # noqa: SIM110
        if value == wanted:
            return True
    return False


@lean_kernel
def fingerprint(solution: Array) -> int:
    """A 64-bit hash of a contiguous array, by which tabu search knows a solution again."""
    bits = np.uint64(len(solution))
    for word in solution.view(np.uint32):
        bits = scramble(bits + np.uint64(word) + np.uint64(1))
    return int(np.int64(bits))


@inner_kernel
def attribute_at(solution: Array, place: int) -> int:
    """A hash of an element together with its place."""
    return int(np.int64(scramble(np.uint64(fingerprint(solution[place : place + 1]) + place))))


@kernel
def overwrite(into: Any, source: Any) -> None:
    """Copy an array of any shape, or each of a tuple of arrays."""
    _overwrite(into, source)


def _overwrite(into: Any, source: Any) -> None:
    """Kernels call the version for the type of `into`."""


def _overwrite_array(into: Any, source: Any) -> None:
    for index in range(min(into.size, source.size)):
        into.flat[index] = source.flat[index]


def _overwrite_tuple(into: Any, source: Any) -> None:
    _overwrite(into[0], source[0])
    _overwrite(into[1:], source[1:])


def _by_type(into: Any, source: Any) -> Any:
    if not isinstance(into, types.BaseTuple):
        return _overwrite_array
    return _overwrite_tuple if len(into) else FunctionType(_overwrite.__code__, globals())


overload(_overwrite, strict=False)(_by_type)
