"""Digests of code by its content: what it does and all that it uses, wherever that is defined.

Paths, file times, comments and line numbers do not count.
"""

import pickle
import sys
from collections.abc import Iterator
from dis import EXTENDED_ARG, opmap
from hashlib import sha256
from inspect import getmembers_static
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numba.extending import is_jitted

from problems.interface import Method
from problems.interface.problem import is_ours

_LIBRARIES = {"numpy", "numba", "scipy", "pydantic", *sys.stdlib_module_names}
_LOAD_GLOBAL = opmap["LOAD_GLOBAL"]


class Content(NamedTuple):
    digest: str
    names: frozenset[str] = frozenset()
    """The names of the globals and attributes in the code, and in the functions that it calls."""


_of_ours: dict[Any, Content] = {}
"""The package's own code does not change while it runs."""


def content_of(code: Any) -> Content:
    """Of a function, a kernel, a class with its methods, or a tuple of these."""
    return (not isinstance(code, tuple) and _of_ours.get(code)) or _content(code, [], {})


def _content(value: Any, names: list[str], seen: dict[Any, Content]) -> Content:
    """Of a module, only the attributes among `names` count."""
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
    if isinstance(value, tuple | dict):
        items = value.items() if isinstance(value, dict) else value
        return _combined([type(value), *items], names, seen)
    return Content(_spelt(value))


def _combined(parts: list[Any], names: list[str], seen: dict[Any, Content]) -> Content:
    found = [_content(part, names, seen) for part in parts]
    digest = sha256(ascii([each.digest for each in found]).encode()).hexdigest()[:24]
    return Content(digest, frozenset(names).union(*(each.names for each in found)))


def _function(value: Any, function: FunctionType) -> tuple[list[Any], list[str]]:
    code, known = function.__code__, function.__globals__
    if function.__doc__ and code.co_consts[:1] == (function.__doc__,):
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    used = {name: known[name] for name in global_names(code) if name in known}
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    options = repr(getattr(value, "targetoptions", None)), repr(vars(function).get("options"))
    declared = tuple(getattr(each, "__name__", None) for each in function.__annotations__.values())
    return [code, function.__defaults__, used, cells, options, declared], all_names(code)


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
    if isinstance(value, int | float | str | bytes | np.generic | None):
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
    except Exception:  # What cannot be told apart is compiled anew.
        return uuid4().hex


def python_function(value: Any) -> FunctionType | None:
    """The function itself, or the one behind a kernel, a static method or a search."""
    if isinstance(value, staticmethod):
        value = value.__func__
    if is_jitted(value):
        value = value.py_func
    elif isinstance(value, Method):
        value = getattr(value, "function", None)
    return vars(value).get("compiled_as", value) if isinstance(value, FunctionType) else None


def is_library(thing: FunctionType | ModuleType | type) -> bool:
    name = thing.__name__ if isinstance(thing, ModuleType) else str(thing.__module__)
    file = getattr(sys.modules.get(name), "__file__", None)
    installed = file is None or file.startswith((sys.prefix, sys.base_prefix))
    return name.partition(".")[0] in _LIBRARIES and (installed or "-packages" in str(file))


def attributes(module: ModuleType, names: list[str]) -> dict[str, Any]:
    return {name: vars(module)[name] for name in names if name in vars(module)}


def all_names(code: CodeType) -> list[str]:
    return list(dict.fromkeys(name for each in _with_inner(code) for name in each.co_names))


def global_names(code: CodeType) -> Iterator[str]:
    """`dis.get_instructions` would add a tenth of a second to every start."""
    for each in _with_inner(code):
        argument = 0
        for operation, low in zip(each.co_code[::2], each.co_code[1::2], strict=True):
            if operation == _LOAD_GLOBAL:
                yield each.co_names[(argument | low) >> 1]
            argument = (argument | low) << 8 if operation == EXTENDED_ARG else 0


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def type_digest(kind: Any) -> str:
    """Of one of numba's types, whose own name leaves out a named tuple's fields and methods."""
    parts = [type_digest(part) for part in getattr(kind, "types", ())]
    own = getattr(kind, "instance_class", None)
    return content_of((str(kind), own if isinstance(own, type) else None, *parts)).digest
