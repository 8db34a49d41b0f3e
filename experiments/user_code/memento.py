"""What users' objects and modules hold at one moment, to undo what a run does to them."""

from array import array
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import Enum
from functools import partial
from pathlib import PurePath
from random import Random
from types import (
    BuiltinFunctionType,
    CellType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np

from experiments.user_code.modules import LOADED

_ATOMS = {bool, int, float, complex, str, bytes, range, type(None)}
_CONSTANT = np.generic, np.dtype, PurePath, Enum, BuiltinFunctionType, ModuleType, type


class Memento:
    def __init__(self, roots: Iterable[Any]) -> None:
        self.complete = True
        """It met no object of a library's, whose state it leaves alone."""
        self._undoings: list[Callable[[], object]] = []
        waiting, seen = list(roots), set()
        given = set(map(id, waiting))
        while waiting:
            if id(value := waiting.pop()) not in seen:
                seen.add(id(value))
                parts = self._record(value, id(value) in given)
                if not _ATOMS.issuperset(map(type, parts)):
                    waiting += [part for part in parts if type(part) not in _ATOMS]

    def restore(self) -> None:
        for undo in self._undoings:
            undo()

    def _record(self, value: Any, given: bool) -> list[Any]:
        """Note how to undo changes to `value` itself, and give its parts."""
        note = self._undoings.append
        if isinstance(value, ModuleType | type) and (given or _is_users(value)):
            held = {k: v for k, v in vars(value).items() if not k.startswith(("__", "_abc_"))}
            note(partial(_rebind, value, held, len(vars(value))))
            return list(held.values())
        if isinstance(value, FunctionType):
            own = [value.__defaults__, value.__kwdefaults__, vars(value)]
            return [*own, *(value.__closure__ or ())] * _is_users(value)
        if isinstance(value, CellType):
            with suppress(ValueError):  # It is empty.
                note(partial(setattr, value, "cell_contents", value.cell_contents))
                return [value.cell_contents]
            return []
        if isinstance(value, partial):
            return [value.func, value.args, value.keywords]
        if isinstance(value, staticmethod | classmethod | MethodType):
            return [value.__func__, getattr(value, "__self__", None)]
        if isinstance(value, Random) and type(value) is Random:
            note(partial(value.setstate, value.getstate()))
            return []
        if isinstance(value, np.ndarray) and value.dtype.kind != "O":
            if value.flags.writeable:
                note(partial(np.copyto, value, value.copy()))
            return []
        if isinstance(value, _CONSTANT):
            return []
        parts = self._record_content(value)
        if _is_users(type(value)):
            slots = (each for kind in type(value).__mro__ for each in vars(kind).values())
            self.complete &= not any(isinstance(each, MemberDescriptorType) for each in slots)
            return [*(parts or ()), getattr(value, "__dict__", None)]
        self.complete &= parts is not None
        return parts or []

    def _record_content(self, value: Any) -> list[Any] | None:
        if isinstance(value, tuple | frozenset):
            return list(value)
        if isinstance(value, dict):
            self._undoings.append(partial(_refill, value, dict.update, held := dict(value)))
            self.complete &= type(value) is dict
            return list(held.values())
        if isinstance(value, list | bytearray | array):
            self._undoings.append(partial(value.__setitem__, slice(None), copy := value[:]))
            return copy if isinstance(copy, list) else []
        if isinstance(value, deque):
            self._undoings.append(partial(_refill, value, deque.extend, parts := list(value)))
            return parts
        if isinstance(value, set):
            self._undoings.append(partial(_refill, value, set.update, set(value)))
            self.complete &= not value  # Its order depends on its history.
            return []
        return None


def _is_users(thing: Any) -> bool:
    home = None if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
    return home in LOADED or home == "__main__"


def _refill(container: Any, fill: Callable[[Any, Any], None], content: Any) -> None:
    container.clear()
    (type(container).update if hasattr(container, "move_to_end") else fill)(container, content)


def _rebind(holder: Any, held: dict[str, Any], count: int) -> None:
    """What a run has imported stays."""
    now = vars(holder)
    for name in now.keys() - held.keys() if len(now) != count else ():
        if not (name.startswith(("__", "_abc_")) or isinstance(now[name], ModuleType)):
            delattr(holder, name)
    for name, value in held.items():
        if now.get(name, held) is not value:
            setattr(holder, name, value)
