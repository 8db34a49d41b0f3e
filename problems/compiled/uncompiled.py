"""Users' kernels as plain Python, which shares nothing with their machine code."""

from types import FunctionType
from typing import Any

from problems.compiled.digests import python_function, stated_signatures
from problems.compiled.extensions import is_extended
from problems.compiled.kernels import jit
from problems.interface.problem import is_ours
from problems.interface.uses import copy_function, is_library


def uncompiled(code: Any) -> Any:
    """The function, with the helpers that it calls uncompiled too, where they can be."""
    copies: dict[Any, Any] = {}

    def plain(value: Any) -> Any:
        function = python_function(value)
        if type(value).__name__ == "_Intrinsic" or (is_extended(value) and _is_stub(function)):
            return jit(lambda *arguments: value(*arguments), cached=False)
        if function is None or is_library(function) or is_ours(function):
            return value
        if stated_signatures(value) or getattr(value, "locals", None):
            return value  # Its types are a part of its meaning.
        if function not in copies:
            copy_function(function, lambda copy: copies.setdefault(function, copy), plain)
        return copies[function]

    return plain(python_function(code))


def _is_stub(function: FunctionType | None) -> bool:
    """It only gives a name to what numba compiles, and does nothing with its arguments."""
    from dis import get_instructions

    if function is None:
        return False
    operations = [each.opname for each in get_instructions(function)]
    return not all(any(word in each for each in operations) for word in ("LOAD_FAST", "RETURN"))
