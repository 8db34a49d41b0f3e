"""Plain functions as kernels: each is copied with all that it uses, as that is now."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

from numba.core import errors
from numba.core.registry import cpu_target
from numba.extending import is_jitted

from problems.compiled.digests import (
    all_names,
    attributes,
    content_of,
    global_names,
    is_library,
    methods_of,
    python_function,
)
from problems.compiled.kernels import INLINED, Array, jit
from problems.interface import InputError
from problems.interface.problem import is_ours

_KEPT_OPTIONS = "fastmath", "error_model", "parallel", "boundscheck"
_ROOT = Path(__file__).parents[2]
_INTERNAL = tuple(map(str, (_ROOT / "problems", _ROOT / "heuristics")))


class Manner(NamedTuple):
    """How a function is compiled, and with it the plain functions that it calls."""

    allocates: bool = True
    """It may create arrays, so references to them are counted."""
    checked: bool = False
    """An index out of range raises an IndexError."""


_kernels: dict[tuple[str, Manner, bool], Any] = {}


def as_kernel(code: Any, manner: Manner, for_python: bool = False) -> Any:
    """The kernel of a function. Only one that is `for_python` can be called from there."""
    function = python_function(code)
    assert function
    if is_jitted(code := getattr(code, "__func__", code)) and is_ours(function) and not for_python:
        return code
    key = content_of(code).digest, manner, for_python
    if key not in _kernels:
        cells = tuple(CellType() for _ in function.__closure__ or ())
        # Numba imports the copy's module when it loads the machine code, in any process.
        known = {"__name__": __name__, "__builtins__": function.__globals__["__builtins__"]}
        copy = FunctionType(function.__code__, known, None, function.__defaults__, cells)
        # The linker takes functions of one name and signature for the same.
        copy.__qualname__ = f"{function.__name__}_{content_of(key).digest}"
        _kernels[key] = jit(copy, for_python, **_options(code, function, manner, for_python))
        names = all_names(function.__code__)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = _frozen(original.cell_contents, names, manner, {})
        for name in function.__globals__.keys() & global_names(function.__code__):
            known[name] = _frozen(function.__globals__[name], names, manner, {})
    return _kernels[key]


def _options(code: Any, function: FunctionType, manner: Manner, for_python: bool) -> dict[str, Any]:
    given = getattr(code, "targetoptions", {})
    options: dict[str, Any] = {} if for_python or given.get("parallel") else dict(INLINED)
    options |= {"_nrt": manner.allocates, **vars(function).get("options", {})}
    if is_ours(function) and function.__annotations__.get("return") is Array:
        options["_nrt"] = True  # Numba lets no other function return an array.
    if not is_ours(function):
        options |= {"error_model": "python", "_nrt": True}
        options |= {name: given[name] for name in _KEPT_OPTIONS if name in given}
    return options | ({"boundscheck": True} if manner.checked else {})


def _frozen(value: Any, names: list[str], manner: Manner, modules: dict[Any, Any]) -> Any:
    """A global as a kernel sees it."""
    if isinstance(value, ModuleType) and not is_library(value):
        if value not in modules:
            modules[value] = ModuleType(value.__name__)
            for name, each in attributes(value, names).items():
                setattr(modules[value], name, _frozen(each, names, manner, modules))
        return modules[value]
    if isinstance(value, type) and is_ours(value) and hasattr(value, "numbers"):
        methods = ModuleType(value.__name__)  # A method may call that of its base class.
        for name in filter(lambda name: name in methods_of(value), names):
            setattr(methods, name, as_kernel(getattr(value, name), manner))
        return methods
    function = python_function(value)
    if function is None or is_library(function) or (value is function and _is_overloaded(value)):
        return value
    return as_kernel(value, manner)


def _is_overloaded(function: FunctionType) -> bool:
    """Numba has been told how to compile a call of it."""
    if is_ours(function):
        return False
    cpu_target.typing_context.refresh()
    try:
        return bool(cpu_target.typing_context.resolve_value_type(function))
    except (ValueError, errors.TypingError):
        return False


@contextmanager
def explaining(name: str, function: Callable[..., Any], advice: str = "") -> Iterator[None]:
    """Put numba's refusal of a user's function into one line, with the user's innermost line."""
    try:
        yield
    except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
        code = (python_function(function) or function).__code__
        text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        places = re.findall(r'File "(.+?)", line (\d+)', text)
        theirs = (place for place in places if _is_users(place[0]))
        file, line = next(theirs, (code.co_filename, code.co_firstlineno))
        lines = (each.strip() for each in text.splitlines())
        causes = (each for each in lines if each and not re.match("Failed in|- Resolution", each))
        cause = next(causes, "")
        if call := re.search(r">>> (.+)", text):
            cause = f"it has no {call[1]}"
        cause, place = re.sub(r"#\w+", "", cause)[:300], f"{Path(file).name}, line {line}"
        raise InputError(f"{name}: numba cannot compile this ({place}): {cause}{advice}") from None


def _is_users(file: str) -> bool:
    return "numba" not in Path(file).parts and not str(Path(file).resolve()).startswith(_INTERNAL)
