"""Digests of code by its content: what it does and all that it uses, wherever that is defined.

Paths, file times, comments and line numbers do not count. The digest of code that uses something
which we cannot see into has the mark UNSEEN, and holds for this process alone.
"""

import pickle
from enum import Enum
from hashlib import sha256
from inspect import getmembers_static
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numba import types
from numba.extending import is_jitted

from problems.compiled.extensions import is_extended, names_extension
from problems.interface import Method
from problems.interface.problem import is_ours
from problems.interface.uses import annotations_of, attributes, is_library, uses_of

UNSEEN = "_unseen_"
_FOREIGN = "numba.", "ctypes", "cffi", "_cffi"
"""An object of a class from these modules may hold machine code."""


class Content(NamedTuple):
    digest: str
    names: frozenset[str] = frozenset()
    """The names of the globals and attributes in the code, and in the functions that it calls."""


_of_ours: dict[Any, Content] = {}
"""The package's own code does not change while it runs."""
_unseen: dict[int, tuple[Any, str]] = {}


def content_of(code: Any) -> Content:
    """Of a function, a kernel, a class with its methods, or a tuple of these."""
    return (not isinstance(code, tuple) and _of_ours.get(code)) or _content(code, [], {})


def _content(value: Any, names: list[str], seen: dict[Any, Content]) -> Content:
    """Of a module, only the attributes among `names` count."""
    if _is_opaque(value):
        return Content(_token(value))
    function = python_function(value)
    if (function and not is_library(function)) or isinstance(value, type):
        if value not in _of_ours and value not in seen:
            seen[value] = Content(f"{(function or value).__qualname__} again")
            parts, used = _function(value, function) if function else (_class(value), [])
            seen[value] = _combined(parts, used, seen)
            if is_ours(function or value) and not (function and function.__closure__):
                _of_ours[value] = seen[value]
        return _of_ours.get(value) or seen[value]
    if isinstance(value, ModuleType) and not is_library(value):
        if (key := (value, *names)) not in seen:
            seen[key] = Content(f"{value.__name__} again")
            seen[key] = _combined([attributes(value, names)], names, seen)
        return seen[key]
    if isinstance(value, CodeType):
        parts = [value.co_code, value.co_exceptiontable, value.co_consts, value.co_argcount]
        return _combined([*parts, repr((value.co_names, value.co_varnames))], names, seen)
    if isinstance(value, tuple | list | dict):
        items = value.items() if isinstance(value, dict) else value
        return _combined([type(value), *items], names, seen)
    return Content(_spelt(value))


def _combined(parts: list[Any], names: list[str], seen: dict[Any, Content]) -> Content:
    found = [_content(part, names, seen) for part in parts]
    digest = sha256(ascii([each.digest for each in found]).encode()).hexdigest()[:24]
    digest += UNSEEN * any(UNSEEN in each.digest for each in found)
    return Content(digest, frozenset(names).union(*(each.names for each in found)))


def _function(value: Any, function: FunctionType) -> tuple[list[Any], list[str]]:
    code, uses = function.__code__, uses_of(function)
    if function.__doc__ and code.co_consts[:1] == (function.__doc__,):
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    options = [getattr(value, name, None) for name in ("targetoptions", "locals")]
    options += stated_signatures(value), vars(function).get("options")
    declared = [getattr(each, "__name__", None) for each in annotations_of(function).values()]
    hidden = not is_ours(function) and names_extension(uses.names) and _token(function)
    parts = [code, uses.defaults, uses.globals, uses.cells, repr((options, declared)), hidden]
    return parts, uses.names


def stated_signatures(value: Any) -> list[Any]:
    """Those to which the user has held a function of numba's."""
    return value.nopython_signatures if is_jitted(value) and not value._can_compile else []


def _is_opaque(value: Any) -> bool:
    """Numba makes its own code of a call of it, or has done so from values that are gone."""
    if not callable(value) or is_jitted(value) or isinstance(value, types.Type):
        return False
    return type(value).__module__.startswith(_FOREIGN) or is_extended(value)


def _token(value: Any) -> str:
    return _unseen.setdefault(id(value), (value, f"{uuid4().hex}{UNSEEN}"))[1]


def _class(kind: type) -> list[Any]:
    """Its name, an enumeration's members or a named tuple's fields, and what kernels may use."""
    listed = repr(getattr(kind, "__members__", getattr(kind, "_fields", None)))
    if is_library(kind):
        return [kind.__qualname__]
    flags = {k: v for k, v in getmembers_static(kind) if type(v) is bool and k[:2] != "__"}
    return [kind.__qualname__, is_ours(kind) and kind.__module__, listed, flags, methods_of(kind)]


def methods_of(kind: type) -> dict[str, Any]:
    """Those that a kernel could call."""
    return {k: v for k, v in getmembers_static(kind) if k[:2] != "__" and _is_compilable(v)}


def _is_compilable(member: Any) -> bool:
    function = python_function(member)
    return bool(function and not is_library(function) and "in_python" not in vars(function))


def _spelt(value: Any) -> str:
    if isinstance(value, int | float | str | bytes | np.generic | Enum | types.Type | None):
        return repr(value)
    if isinstance(value, ModuleType):
        return f"{value.__name__} {getattr(value, '__version__', '')}"
    if isinstance(value, np.dtype):
        return repr(value.descr)
    if isinstance(value, np.ndarray):
        return f"{value.dtype.descr}{value.shape}{sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value)))
    try:
        return sha256(pickle.dumps(value)).hexdigest()
    except Exception:
        return _token(value)


def python_function(value: Any) -> FunctionType | None:
    """The function itself, or the one behind a kernel, a static method or a search."""
    if isinstance(value, staticmethod):
        value = value.__func__
    if is_jitted(value):
        value = value.py_func
    elif isinstance(value, Method):
        value = getattr(value, "function", None)
    return vars(value).get("compiled_as", value) if isinstance(value, FunctionType) else None


def type_digest(kind: Any) -> str:
    """Of one of numba's types, whose own name leaves out a named tuple's fields and methods."""
    parts = [type_digest(part) for part in getattr(kind, "types", ())]
    own = getattr(kind, "instance_class", None)
    return content_of((str(kind), own if isinstance(own, type) else None, *parts)).digest
