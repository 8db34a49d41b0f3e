"""The content of solutions at one moment, to notice a change without relying on their `==`."""

from array import array
from collections import deque
from collections.abc import Iterable
from operator import is_
from types import ModuleType
from typing import Any

from problems.interface import Problem

ATOMS = {bool, int, float, complex, str, bytes, type(None)}
COLLECTIONS = list, tuple, set, frozenset, deque, array, bytearray


class Snapshot:
    """What each container and object within some solutions holds."""

    def __init__(self, solutions: Iterable[Any]) -> None:
        self._records: dict[int, tuple[Any, list[str], list[Any]]] = {}
        waiting = list(solutions)
        while waiting:
            value = waiting.pop()
            if id(value) not in self._records and not isinstance(
                value, Problem | ModuleType | type
            ):
                names = _filled_attributes(value)
                parts = _parts(value, names)
                self._records[id(value)] = value, names, parts
                waiting += [part for part in parts if type(part) not in ATOMS]

    def outdated(self) -> bool:
        """Something has changed since."""
        records = self._records.values()
        return not all(_same(parts, _parts(value, names)) for value, names, parts in records)


def _filled_attributes(value: object) -> list[str]:
    """An attribute that is still missing, None or empty may be a cache, which is free to fill."""
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ())]
    held = {name: getattr(value, name, None) for name in (*getattr(value, "__dict__", ()), *slots)}
    return [
        name
        for name, part in held.items()
        if part is not None and not (isinstance(part, list | dict | set) and not part)
        if not name.startswith("__")
    ]


def _parts(value: Any, names: list[str]) -> list[Any]:
    if isinstance(value, COLLECTIONS):
        return list(value)
    if isinstance(value, dict):
        return [*value, *value.values()]
    if hasattr(value, "dtype") and hasattr(value, "tobytes"):
        return list(value.flat) if value.dtype.kind == "O" else [value.tobytes()]
    return [getattr(value, name, None) for name in names]


def _same(before: list[Any], after: list[Any]) -> bool:
    return len(before) == len(after) and (
        all(map(is_, before, after)) or all(map(_same_part, before, after))
    )


def _same_part(one: Any, other: Any) -> bool:
    return one is other or ({type(one), type(other)} <= ATOMS and one == other)
