"""A user's functions as kernels: copied with all that they use, and known by a digest of that."""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any
from uuid import uuid4

import numpy as np
from numba.core import errors
from numba.core.registry import cpu_target
from numba.extending import is_jitted

from problems.compiled.kernels import jit
from problems.interface import InputError
from problems.interface.loops import names_in

REFUSALS = errors.NumbaError, errors.UnsupportedBytecodeError
_KEPT_OPTIONS = "fastmath", "error_model", "parallel", "boundscheck"
_LIBRARIES = {"numpy", "numba", "scipy", *sys.stdlib_module_names}


def digest(functions: Mapping[str, Any]) -> str:
    """It changes with their code and with every value that they use, wherever that is defined."""
    found = hashlib.sha256()
    seen: set[object] = set()

    def add(value: Any, names: list[str]) -> None:
        if (function := _python(value)) and not _is_library(function):
            found.update(repr(getattr(value, "targetoptions", None)).encode())
            if function in seen:
                found.update(function.__qualname__.encode())
                return
            seen.add(function)
            add(
                (function.__code__, function.__defaults__, _used(function)),
                names_in(function.__code__, attributes=True),
            )
        elif isinstance(value, ModuleType) and not _is_library(value):
            if (value, *names) not in seen:
                seen.add((value, *names))
                add(_attributes(value, names), names)
        elif isinstance(value, CodeType):
            add((value.co_code, value.co_consts, value.co_names, value.co_argcount), names)
        elif isinstance(value, tuple | dict):
            found.update(f"{getattr(value, '_fields', '')}{len(value)}(".encode())
            for part in value.items() if isinstance(value, dict) else value:
                add(part, names)
        else:
            found.update(_spelt(value))

    add(dict(functions), [])
    return found.hexdigest()


def _spelt(value: Any) -> bytes:
    if isinstance(value, ModuleType):
        return f"{value.__name__} {getattr(value, '__version__', '')}".encode()
    if isinstance(value, type):  # An enumeration's members, or a named tuple's fields.
        return repr(
            (value.__qualname__, getattr(value, "__members__", getattr(value, "_fields", 0)))
        ).encode()
    if isinstance(value, np.ndarray):
        return f"{value.dtype.descr}{value.shape}".encode() + value.tobytes()
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value))).encode()
    try:
        return pickle.dumps(value)
    except Exception:  # What cannot be told apart is compiled anew.
        return uuid4().bytes


def _python(value: Any) -> FunctionType | None:
    function = value.py_func if is_jitted(value) else value
    return function if isinstance(function, FunctionType) else None


def _is_library(thing: FunctionType | ModuleType) -> bool:
    module = thing if isinstance(thing, ModuleType) else sys.modules.get(thing.__module__)
    name, file = getattr(module, "__name__", ""), getattr(module, "__file__", None)
    homes = sys.prefix, sys.base_prefix
    installed = file is None or file.startswith(homes) or "-packages" in file
    return name.partition(".")[0] in _LIBRARIES and installed


def _is_overloaded(function: FunctionType) -> bool:
    """Numba has been told how to compile a call of it."""
    cpu_target.typing_context.refresh()
    try:
        return bool(cpu_target.typing_context.resolve_value_type(function))
    except (ValueError, errors.TypingError):
        return False


def _used(function: FunctionType) -> dict[str, Any]:
    code, known = function.__code__, function.__globals__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    return {name: known[name] for name in names_in(code) if name in known} | {
        f"cell {name}": cell.cell_contents for name, cell in cells
    }


def _attributes(module: ModuleType, names: list[str]) -> dict[str, Any]:
    return {name: vars(module)[name] for name in names if name in vars(module)}


def compiled(functions: Mapping[str, Any], tag: str, checked: bool) -> dict[str, Any]:
    """Kernels of the functions as they are now, and of the plain functions that they call.

    `tag` sets their machine code apart from other versions'; `checked` turns on bounds checks.
    """
    made: dict[Any, Any] = {}

    def frozen(value: Any, names: list[str]) -> Any:
        if isinstance(value, ModuleType) and not _is_library(value):
            if (key := (value, *names)) not in made:
                made[key] = ModuleType(value.__name__)
                for name, each in _attributes(value, names).items():
                    setattr(made[key], name, frozen(each, names))
            return made[key]
        if (function := _python(value)) is None or _is_library(function):
            return value
        if function not in made and value is function and _is_overloaded(function):
            return value
        if function not in made:
            _copy(function, getattr(value, "targetoptions", {}))
        return made[function]

    def _copy(function: FunctionType, theirs: Mapping[str, Any]) -> None:
        names, cells = (
            names_in(function.__code__, attributes=True),
            [CellType() for _ in function.__closure__ or ()],
        )
        copy = FunctionType(
            function.__code__, dict(function.__globals__), None, function.__defaults__, tuple(cells)
        )
        copy.__qualname__ = f"{function.__name__}_{len(made)}_{tag}"
        copy.__module__ = __name__  # Numba imports this to load the code, in any process.
        options = {name: theirs[name] for name in _KEPT_OPTIONS if name in theirs}
        options = {"error_model": "python", "_nrt": True, "forceinline": True} | options
        made[function] = jit(copy, None, **options | ({"boundscheck": True} if checked else {}))
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = frozen(original.cell_contents, names)
        for name in names_in(function.__code__):
            if name in function.__globals__:
                copy.__globals__[name] = frozen(function.__globals__[name], names)

    for function in functions.values():
        _copy(_python(function) or function, getattr(function, "targetoptions", {}))
    return {name: made[_python(function)] for name, function in functions.items()}


@contextmanager
def explaining(owner: str, name: str, function: Callable[..., Any]) -> Iterator[None]:
    """Put numba's refusal of a user's kernel into one line."""
    try:
        yield
    except REFUSALS as error:
        code = (_python(function) or function).__code__
        text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        places = re.findall(r'File "(.+?)", line (\d+)', text)
        theirs = (place for place in places if "numba" not in Path(place[0]).parts)
        file, line = next(theirs, (code.co_filename, code.co_firstlineno))
        lines = (each.strip() for each in text.splitlines())
        cause = next((each for each in lines if each and not each.startswith("Failed in")), "")
        if call := re.search(r">>> (.+)", text):
            cause = f"it has no {call[1]}"
        place = f"{Path(file).name}, line {line}"
        raise InputError(
            f"{owner}.{name}: numba cannot compile this ({place}): {cause[:300]}"
        ) from None
