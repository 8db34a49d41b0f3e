"""Decorated functions that cloudpickle cannot take by value, or not with their globals."""

from functools import cached_property, lru_cache
from typing import Any


def reduce_wrapper(value: Any) -> tuple[Any, ...] | None:
    """As `__reduce__` would give it, and without any trace of its use."""
    if isinstance(value, cached_property):
        return cached_property, (value.func,), {"attrname": value.attrname}
    match type(value).__name__:
        case "_lru_cache_wrapper":
            return _cached, (value.__wrapped__, value.cache_parameters())
        case "CPUDispatcher":
            stated = [] if getattr(value, "_can_compile", True) else value.nopython_signatures
            options = value.targetoptions | {"locals": value.locals}
            return _jitted, (value.py_func, stated, options)
    return None


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _jitted(function: Any, signatures: list[Any], options: dict[str, Any]) -> Any:
    import numba

    return numba.jit(signatures or None, **options)(function)
