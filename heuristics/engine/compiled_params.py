"""A search's parameters as its compiled form takes them."""

from collections.abc import Hashable
from contextlib import suppress
from functools import lru_cache
from inspect import getattr_static
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

from problems.compiled.digests import Content, content_of
from problems.compiled.structs import StructType, form_of, type_of
from problems.interface import InputError, Params
from problems.interface.method import options_of
from problems.interface.problem import is_ours

_NUMBERS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

MOST_KEPT = 1_000

_types: dict[Hashable, StructType] = {}
_of_ours: dict[Hashable, tuple[StructType, SimpleNamespace]] = {}


def as_argument(params: Params, search: Content) -> tuple[StructType, SimpleNamespace]:
    """The fields and properties that the search or the methods of `params` name, and their type."""
    if not is_ours(kind := type(params)):
        return _as_argument(params, search)
    if (key := (kind, search.digest, *vars(params).values())) not in _of_ours:
        if len(_of_ours) > MOST_KEPT:
            _of_ours.clear()
        _of_ours[key] = _as_argument(params, search)
    return _of_ours[key]


def _as_argument(params: Params, search: Content) -> tuple[StructType, SimpleNamespace]:
    kind = type(params)
    names = _names(kind, search, own := content_of(kind))
    values = {name: _for_kernels(getattr(params, name)) for name in names}
    if (key := (kind, own.digest, names, *map(form_of, values.values()))) not in _types:
        fields = {name: _type(kind, name, value) for name, value in values.items()}
        _types[key] = StructType(kind, fields, allocates=True)
    return _types[key], SimpleNamespace(**values)


@lru_cache(maxsize=256)
def _names(kind: type[Params], search: Content, own: Content) -> tuple[str, ...]:
    used = sorted(search.names | own.names)
    properties = (name for name in used if isinstance(getattr_static(kind, name, 0), property))
    return (*(name for name in used if name in kind.model_fields), *properties)


def _for_kernels(value: Any) -> Any:
    """A list of numbers becomes an array, and any other list a tuple."""
    if type(value) is not list:
        return value
    with suppress(ValueError):
        return numbers if (numbers := np.array(value)).dtype.kind in "biuf" else tuple(value)
    return tuple(map(_for_kernels, value))


def _type(kind: type[Params], name: str, value: Any) -> Any:
    options = options_of(kind.model_fields[name].annotation) if name in kind.model_fields else []
    numbers = [each for each in _NUMBERS if each in options or type(value) is each]
    if None in options and numbers:
        return numba.optional(_NUMBERS[float if float in numbers else numbers[0]])
    try:
        return type_of(value)
    except (ValueError, numba.TypingError):
        cause = f"a compiled search cannot take a {type(value).__name__}"
        advice = "give numbers, texts, arrays, functions or named tuples of these"
        raise InputError(f"{kind.__name__}.{name}: {cause}; {advice}") from None
