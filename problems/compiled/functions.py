"""Plain functions as kernels: each is copied with all that it uses, as that is now."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from numba.core import errors
from numba.extending import is_jitted

from problems.compiled.digests import content_of, methods_of, python_function, stated_signatures
from problems.compiled.extensions import is_extended
from problems.compiled.kernels import INLINED, Array, jit
from problems.interface import InputError
from problems.interface.problem import is_ours, is_ours_file
from problems.interface.uses import copy_function, is_library, uses_of

_KEPT_OPTIONS = "fastmath", "error_model", "parallel", "boundscheck"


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

    def compiled(copy: FunctionType) -> Any:
        stated = None if is_ours(function) else [] if for_python else stated_signatures(code)
        options = _options(code, function, manner, for_python)
        return _kernels.setdefault(key, jit(copy, for_python, stated, **options))

    def named(copy: FunctionType) -> Any:
        """The linker takes functions of one name and signature for the same."""
        copy.__qualname__ = f"{function.__name__}_{content_of(key).digest}"
        return compiled(copy)

    if key not in _kernels:
        if "objmode" in (names := uses_of(function).names):  # What it calls there stays Python.
            return compiled(function)
        copy_function(function, named, lambda value: _seen(value, names, manner))
    return _kernels[key]


def _options(code: Any, function: FunctionType, manner: Manner, for_python: bool) -> dict[str, Any]:
    given = getattr(code, "targetoptions", {})
    options: dict[str, Any] = {} if for_python or given.get("parallel") else dict(INLINED)
    options |= {"_nrt": manner.allocates, **vars(function).get("options", {})}
    if is_ours(function) and function.__annotations__.get("return") is Array:
        options["_nrt"] = True  # Numba lets no other function return an array.
    if not is_ours(function):
        options |= {"error_model": "python", "_nrt": True, "locals": getattr(code, "locals", {})}
        options |= {name: given[name] for name in _KEPT_OPTIONS if name in given}
    return options | ({"boundscheck": True} if manner.checked else {})


def _seen(value: Any, names: list[str], manner: Manner) -> Any:
    """A global as a kernel sees it."""
    if isinstance(value, type) and is_ours(value) and hasattr(value, "numbers"):
        methods = ModuleType(value.__name__)  # A method may call that of its base class.
        for name in filter(lambda name: name in methods_of(value), names):
            setattr(methods, name, as_kernel(getattr(value, name), manner))
        return methods
    function = python_function(value)
    if function is None or is_library(function) or is_extended(value):
        return value
    return as_kernel(value, manner)


@contextmanager
def explaining(name: str, function: Callable[..., Any], advice: str = "") -> Iterator[None]:
    """Put numba's refusal of a user's function into one line, with the user's innermost line."""
    try:
        yield
    except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
        code = (python_function(function) or function).__code__
        text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        places = re.findall(r'File "(.+?)", line (\d+)', text)
        theirs = (place for place in places if not is_ours_file(place[0]))
        file, line = next(theirs, (code.co_filename, code.co_firstlineno))
        lines = (each.strip() for each in text.splitlines())
        causes = (each for each in lines if each and not re.match("Failed in|- Resolution", each))
        cause = next(causes, "")
        if call := re.search(r">>> (.+)", text):
            cause = f"it has no {call[1]}"
        cause, place = re.sub(r"#\w+", "", cause)[:300], f"{Path(file).name}, line {line}"
        raise InputError(f"{name}: numba cannot compile this ({place}): {cause}{advice}") from None
