"""What users have taught numba, as by `overload`. A function's own code does not show that."""

from types import FunctionType
from typing import Any

from numba.core.typing.templates import builtin_registry

from problems.interface.problem import is_ours
from problems.interface.uses import is_library

_functions: set[int] = set()
_names = {"objmode"}  # Such a block calls whatever Python it likes.
_read = [0, 0]


def is_extended(function: Any) -> bool:
    """Whether numba compiles a call of it by other code of the user's."""
    _catch_up()
    return id(function) in _functions


def names_extension(names: list[str]) -> bool:
    """Whether one of these may name a method, or a library's function, that the user has added."""
    _catch_up()
    return not _names.isdisjoint(names)


def _catch_up() -> None:
    functions, attributes = builtin_registry.functions, builtin_registry.attributes
    for template in functions[_read[0] :]:
        key, author = getattr(template, "key", None), getattr(template, "_overload_func", None)
        if _is_users(author) or (_is_users(key) and author is None):
            _functions.add(id(key))
            _names.update([] if _is_users(key) else [getattr(key, "__name__", "")])
    for template in attributes[_read[1] :]:
        if _is_users(getattr(template, "_overload_func", None)):
            _names.add(template._attr)
    _read[:] = len(functions), len(attributes)


def _is_users(function: Any) -> bool:
    """`register_jitable` has numba's own code stand for a function, which is then a plain one."""
    if not isinstance(function, FunctionType) or is_library(function) or is_ours(function):
        return False
    return not str(function.__globals__.get("__name__")).startswith("numba.")
