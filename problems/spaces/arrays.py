"""What a user hands to a space, in the form that kernels take."""

from collections.abc import Callable, Iterator
from numbers import Number
from reprlib import repr as brief
from typing import Any

import numpy as np

from problems.compiled import Array
from problems.interface import InputError


def for_kernels(data: Any, owner: str) -> Any:
    """Lists become arrays, and arrays contiguous."""
    if isinstance(data, tuple):
        parts = [for_kernels(part, owner) for part in data]
        return type(data)(*parts) if hasattr(data, "_fields") else tuple(parts)
    if isinstance(data, Number | np.generic | None):
        return data
    try:
        array = np.ascontiguousarray(data)
    except ValueError:
        array = np.empty(0, object)
    if array.dtype.kind not in "biufcV" or array.dtype.hasobject:
        fault = f"holds a {type(data).__name__} that is no array of numbers with rows of one length"
        raise InputError(f"{owner}: data {fault}; give an array, or a tuple of arrays and numbers")
    return array


def arrays_in(data: Any) -> Iterator[Array]:
    if isinstance(data, tuple):
        for part in data:
            yield from arrays_in(part)
    elif isinstance(data, np.ndarray | np.generic):
        yield np.asarray(data)


def map_numbers(convert: Callable[[Array], Array], data: Any) -> Any:
    """The same data, with each array and each of NumPy's numbers converted."""
    if isinstance(data, tuple):
        return tuple.__new__(type(data), (map_numbers(convert, part) for part in data))
    if isinstance(data, np.ndarray | np.number) and data.dtype.kind in "iuf":
        return convert(np.asarray(data))[()]
    return data


def is_whole(value: Any) -> bool:
    return isinstance(value, int | np.integer | np.bool_) and abs(int(value)) < 2**62


def counts(given: Any, size: int, name: str, owner: str) -> Array:
    """A whole number from 1 for each of `size` things, of which one may stand for all."""
    array = whole_numbers(given)
    if array.shape not in ((), (size,)) or not (array >= 1).all():
        fault = f"should be a whole number from 1, or {size:,} of them, not {brief(given)}"
        raise InputError(f"{owner}: {name} {fault}")
    return np.broadcast_to(array, size).copy()


def whole_numbers(given: Any) -> Array:
    """A writable array of them; an empty one if anything else is given."""
    try:
        array = np.asarray(given)
    except ValueError:
        return np.empty(0, np.int64)
    if array.dtype == np.int64 and array.flags.carray:
        return array
    kind = array.dtype.kind
    whole = kind in "biu" or (kind == "f" and ((array == array.round()) & (abs(array) < 2e9)).all())
    return np.array(array if whole else (), np.int64)


def near_lists(near: Any, size: int, owner: str) -> Array:
    """A row for each element, less the element itself."""
    if near is None:
        return np.empty((0, 0), np.int64)
    rows = for_kernels(list(near), f"{owner}.near")
    whole = rows.dtype.kind in "iu" or rows.size == 0
    if not (whole and rows.ndim == 2 and len(rows) == size and ((rows >= 0) & (rows < size)).all()):
        fault = f"should have a row for each element, of elements from 0 to {size - 1}"
        raise InputError(f"{owner}: near {fault}")
    itself = rows == np.arange(size)[:, None]
    others = np.take_along_axis(rows, np.argsort(itself, axis=1, kind="stable"), axis=1)
    return np.array(others[:, : rows.shape[1] - itself.sum(axis=1).max()], np.int64, order="C")
