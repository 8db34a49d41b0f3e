"""How a method declares itself and its parameters."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, EnumMeta
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import model_validator

from problems.interface.errors import InputError
from problems.interface.fields import Dotted, Record, surely_whole


class Params(Record):
    """The base class of a method's parameters, which pydantic checks.

    Give each parameter a field with a type, a default and a docstring. `Tune` in its annotation
    gives the range that a tuning tries.
    """

    @model_validator(mode="before")
    @classmethod
    def _read_words(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = cls.__pydantic_fields__
        odd = {k for k, v in given.items() if k in fields and isinstance(v, str | Dotted)}
        return given | {k: meaning(given[k], fields[k].annotation) for k in odd}


def meaning(value: Any, annotation: Any) -> Any:
    """What TOML cannot hold is given as a word: None as "none", and an Enum's member by name."""
    if not isinstance(value, str):
        return surely_whole(value) if annotation is int and isinstance(value, float) else value
    if value in getattr(annotation, "__args__", ()):
        return value
    options = options_of(annotation)
    if value in options or any(isinstance(o, Enum) and o.value == value for o in options):
        return value
    if value == "none" and None in options and str not in options:
        return None
    return next((o for o in options if isinstance(o, Enum) and o.name == value), value)


def options_of(annotation: Any) -> list[Any]:
    """What a type allows: single values, and the types that have too many to list."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return list(parts)
    if origin in (Annotated, Union, UnionType):
        return [
            each
            for part in parts[: 1 if origin is Annotated else None]
            for each in options_of(part)
        ]
    if isinstance(annotation, EnumMeta):
        return list(annotation)
    return (
        [None] if annotation is NoneType else [False, True] if annotation is bool else [annotation]
    )


@dataclass(frozen=True)
class Tune:
    """Annotates a parameter with the range that a tuner should try.

    Booleans, literals and enums need no range. `when=("scheme", "generational")` makes the
    parameter count only while another has that value, or one of a tuple. `needs=("listed",
    "neighbours")` keeps that choice, or a tuple of them, for problems that have that method, and
    `only_with="violation"` does so for the whole parameter.
    """

    low: float | None = None
    """The least value to try."""
    high: float | None = None
    """The greatest value to try."""
    log: bool = False
    """Whether to search on a logarithmic scale, which suits a range over several powers of ten."""
    when: tuple[str, object] | None = None
    """Another parameter's name, and the value or values at which this one counts."""
    needs: tuple[object, str] | None = None
    """A choice of this parameter, and the method that a problem must have for it to be tried."""
    only_with: str | None = None
    """The method that a problem must have for this parameter to be tuned at all."""


@dataclass(frozen=True)
class Method:
    """A way to solve a problem: `run(problem, params, budget, rng)` reports through the budget."""

    run: Callable[[Any, Any, Any, Any], object]
    """The function `(problem, params, budget, rng)` that does the work."""
    params: type[Params] = Params
    """The class that declares the method's parameters."""
    after: str | None = None
    """A method that runs first, on part of the same budget, to supply a solution to beat."""
    gives_up: bool = False
    """It asks `budget.out_of_reach` as it goes, so `auto` may try it whatever its estimate."""
    several_objectives: bool = False
    """It works on `budget.front`. Any other method runs along changing weights, as in `pareto`."""

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        return (self.run.__doc__ or "").strip().partition("\n")[0]


def as_method(function: Any, name: str) -> Method:
    """A plain function as a method; the annotation of its second argument declares its params."""
    if isinstance(function, Method):
        return function
    try:
        return Method(function, params_of(function, arguments=4))
    except (TypeError, ValueError, NameError) as error:
        form = "a reworklab.Method, or a function of (problem, params, budget, rng)"
        raise InputError(f"{name}: should be {form}: {error}") from None


def signature_of(function: Any) -> inspect.Signature:
    """With annotations as they are written. One may name what only a type checker imports."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def params_of(function: Any, arguments: int) -> type[Params]:
    """The annotation of the second of so many arguments, if that is a subclass of `Params`."""
    try:
        signature = inspect.signature(function, eval_str=True)
    except NameError:
        signature = signature_of(function)
    _, params, *_ = signature.bind(*range(arguments)).arguments
    schema = signature.parameters[params].annotation
    if isinstance(text := getattr(schema, "__forward_arg__", schema), str):
        schema = eval(text, getattr(inspect.unwrap(function), "__globals__", {}))
    return schema if inspect.isclass(schema) and issubclass(schema, Params) else Params
