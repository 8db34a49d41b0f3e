"""All that live classes, functions and objects use, with digests that hold in a new interpreter."""

import inspect
import random
import re
import sys
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, Literal

import cloudpickle
import numpy as np
from pydantic import BaseModel

from experiments.user_code import bytecode, imports
from experiments.user_code.modules import BY_PATH
from experiments.user_code.wrappers import reduce_wrapper
from problems.interface import InputError
from problems.interface.uses import annotations_of, uses_of

MAIN = "__main__"

_Home = Literal["library", "file", "none"]
_ATOMS = {bool, int, float, complex, str, bytes, type(None)}
_BOOKKEEPING = re.compile(
    r"_abc_impl|__(module|doc|dict|weakref|firstlineno|static_attributes|slotnames|signature"
    r"|annotate_func|annotations_cache|orig_bases|parameters|abstractmethods|pydantic_(?!fields__).*)__"
)


class Survey:
    """What has no file goes by value. Of libraries and the user's modules, only names are taken."""

    def __init__(self) -> None:
        self.used: dict[int, dict[str, Any]] = {}
        """By the id of a namespace: its `__name__`, and those globals that are used."""
        self.defined: list[Any] = []
        """The classes and functions that go by value."""
        self.modules: set[str] = set()
        """The user's modules, and things within them."""
        self._named: dict[str, set[str]] = {}
        self._seen: dict[int, tuple[Any, str]] = {}
        self._homes: dict[str, _Home] = {}

    @property
    def digests(self) -> dict[str, str]:
        """Of each global and class."""
        return {name: _hashed(sorted(each)) for name, each in sorted(self._named.items())}

    def digest(self, value: Any, name: str) -> str:
        try:
            return self._of(value)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{name} cannot be sent to the workers: {error}") from None

    def home(self, module: str) -> _Home:
        """Where a worker gets the module from."""
        if module.startswith(BY_PATH):
            return "none"
        if (top := module.partition(".")[0]) not in self._homes:
            file = getattr(sys.modules.get(top), "__file__", None)
            if top == MAIN or not top:
                self._homes[top] = "none"
            elif imports.top_level(top, []):
                self._homes[top] = "file"
            else:
                loose = file and top != "reworklab" and imports.is_users(Path(file))
                self._homes[top] = "none" if loose else "library"
        if self._homes[top] == "file":
            self.modules.add(module)
        return self._homes[top]

    def _of(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return ascii(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            if isinstance(value, type | FunctionType) and self._is_top_level(value):
                name = f"{value.__module__}.{value.__qualname__}"
                self._seen[id(value)] = value, name
                self._note(name, self._parts(value))
            else:
                self._seen[id(value)] = value, self._all(self._parts(value))
        return self._seen[id(value)][1]

    def _all(self, parts: list[Any]) -> str:
        return _hashed(
            [ascii(parts)] if _ATOMS.issuperset(map(type, parts)) else map(self._of, parts)
        )

    def _note(self, name: str, parts: list[Any]) -> None:
        self._named.setdefault(name, set()).add(self._all(parts))

    def _is_top_level(self, value: Any) -> bool:
        """It has a digest of its own, so that no other depends on the order of the survey."""
        home = self.home(str(value.__module__))
        return (
            home == "none"
            and (isinstance(value, type) or _is_found(value))
            and "<" not in value.__qualname__
        )

    def is_importable(self, value: Any) -> bool:
        return self.home(str(getattr(value, "__module__", None))) != "none" and _is_found(value)

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind is dict:
            return ["dict", *value, *value.values()]
        if kind in (set, frozenset):
            return [kind.__name__, *sorted(map(self._of, value))]
        if kind is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), *value.shape, sha256(value.tobytes()).hexdigest()]
        if isinstance(value, ModuleType):
            if self.home(value.__name__) == "none" and value.__name__ != MAIN:
                self._use(vars(value), [name for name in vars(value) if name[:2] != "__"])
            return [value.__name__]
        if kind is CodeType:
            return bytecode.steps(value)
        if any(value is each for each in shared_generators()):
            return [kind.__name__]
        if callable(value) and self.is_importable(value):
            return [value.__module__.partition(".")[0], value.__qualname__]
        if isinstance(value, type):
            return self._class(value)
        if kind is FunctionType:
            return self._function(value)
        if kind.__name__ == "DUFunc":  # Numba's pickle of it tells how it has been used.
            return [kind.__name__, value.__wrapped__]
        if kind.__module__.startswith(("numba.core.types", "numba.core.typing")):
            return [repr(value)]
        if kind.__module__ == "typing":
            return [repr(value), *getattr(value, "__args__", ())]
        return _reduced(value)

    def _class(self, kind: type) -> list[Any]:
        if self.home(kind.__module__) == "library" and "<" not in kind.__qualname__:
            return [kind.__qualname__]  # Such as NoneType, which has no name to import.
        self.defined.append(kind)
        own = {k: _held(v) for k, v in sorted(vars(kind).items()) if not _BOOKKEEPING.fullmatch(k)}
        if "__annotate_func__" in vars(kind):
            own["__annotations__"] = annotations_of(kind)
        if issubclass(kind, BaseModel):
            own["__pydantic_fields__"] = [
                (name, field.annotation, field.default, field.default_factory, field.metadata)
                for name, field in kind.model_fields.items()
            ]
        return [kind.__name__, kind.__bases__, own]

    def _function(self, function: FunctionType) -> list[Any]:
        code, namespace, uses = function.__code__, function.__globals__, uses_of(function)
        module = str(namespace.get("__name__"))
        if self.home(module) == "library" and vars(sys.modules.get(module, sys)) is namespace:
            return [code.co_name, uses.cells]  # A decorator's wrapper.
        self.defined.append(function)
        annotations = annotations_of(function)
        texts = " ".join(each for each in annotations.values() if isinstance(each, str))
        self._use(namespace, [*uses.globals, *re.findall(r"\w+", texts)])
        for name in bytecode.imports(code, namespace.get("__package__")):
            self.home(name)
        return [code, uses.cells, uses.defaults, annotations, vars(function)]

    def _use(self, namespace: dict[str, Any], names: list[str]) -> None:
        module = str(namespace.get("__name__", MAIN))
        used = self.used.setdefault(id(namespace), {"__name__": module})
        for name in names:
            if name in namespace and name not in used:
                used[name] = value = namespace[name]
                digest = self.digest(_held(value), name)
                if digest != f"{module}.{name}" and not name.startswith("__"):
                    self._note(f"{module}.{name}", [digest])


def shared_generators() -> tuple[Any, ...]:
    """Those behind `from random import shuffle` and its like in numpy."""
    return random.shuffle.__self__, np.random.shuffle.__self__  # type: ignore[attr-defined]


def _reduced(value: Any) -> list[Any]:
    if inspect.ismemberdescriptor(value):
        return [value.__name__]
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    parts = reduce_wrapper(value) or (reducer(value) if reducer else value.__reduce_ex__(4))
    if isinstance(parts, str):
        return [parts]
    return [*parts[:3], *(list(items or ()) for items in parts[3:5])]


def _held(value: Any) -> Any:
    """A generator in a module or class is seeded for each use, so its state does not count."""
    seeded = isinstance(value, random.Random | np.random.RandomState | np.random.Generator)
    return type(value).__name__ if seeded else value


def _is_found(value: Any) -> bool:
    """Whether its name leads to it."""
    found = sys.modules.get(getattr(value, "__module__", None) or "")
    for name in str(getattr(value, "__qualname__", "?")).split("."):
        found = getattr(found, name, None)
    return found is value


def _hashed(texts: Iterable[str]) -> str:
    return sha256("\0".join(texts).encode()).hexdigest()[:16]
