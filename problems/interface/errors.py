"""The errors and warnings that users see, and the wording of validation messages."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

M = TypeVar("M", bound=BaseModel)

Places = Mapping[tuple[int | str, ...], str]
"""Where values came from, such as a file's row and column, by their location in the data."""

MAX_FAULTS_SHOWN = 5

_muted = ContextVar("muted", default=False)


class InputError(ValueError):
    """Something the user gave is wrong. The message names the file, the field and the cause."""


class RunError(RuntimeError):
    """A problem or method misbehaved: a NaN cost, say, or a solution that fails its re-check."""


class BudgetSpent(BaseException):
    """Ends a method that goes on past its budget. No `except Exception` catches it."""


class InputWarning(UserWarning):
    """Part of the user's input was left out, or read in a way that they should check."""


def warn(message: str) -> None:
    if not _muted.get():
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def muted() -> Iterator[None]:
    """For reading a file again. Unlike a warnings filter, it leaves other threads alone."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, and offer a near miss or else the choices."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = get_close_matches(str(name).lower(), by_lower_case, n=1)
    if near:
        return f"unknown {kind} {name!r}; did you mean {by_lower_case[near[0]]!r}?"
    if not choices:
        return f"unknown {kind} {name!r}; there are none to choose from"
    more = ", ..." if len(choices) > 20 else ""
    return f"unknown {kind} {name!r}; choose from {', '.join(choices[:20])}{more}"


def require_within(count: int, limit: int, things: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source}: has {count:,} {things}; the limit is {limit:,}")


def validate(schema: type[M], data: object, source: str, places: Places | None = None) -> M:
    """Check `data` against `schema`; a fault raises an InputError that begins with `source`."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        faults = _without_echoes(schema, error.errors())
        lines = [
            f"{_place(fault['loc'], places or {}) or source}: {_describe(schema, data, fault)}"
            for fault in faults[:MAX_FAULTS_SHOWN]
        ]
        if len(faults) > MAX_FAULTS_SHOWN:
            lines.append(f"... and {len(faults) - MAX_FAULTS_SHOWN} more")
        raise InputError("\n".join(lines)) from None


def _place(location: tuple[int | str, ...], places: Places) -> str | None:
    """The place of the value, or else of the nearest that holds it."""
    around = (location[:length] for length in range(len(location), 0, -1))
    return next(filter(None, map(places.get, around)), None)


def _without_echoes(schema: type[BaseModel], faults: list[ErrorDetails]) -> list[ErrorDetails]:
    """Drop faults that follow from another: a misspelt field is also missing, for one."""
    meant = {
        (*fault["loc"][:-1], field)
        for fault in faults
        if fault["type"] == "extra_forbidden"
        for field in get_close_matches(str(fault["loc"][-1]), _fields_at(schema, fault["loc"]), 1)
    }
    parents = {fault["loc"][:n] for fault in faults for n in range(len(fault["loc"]))}
    return [
        fault
        for fault in faults
        if not (fault["type"] == "missing" and fault["loc"] in meant)
        and not (fault["type"] == "too_short" and fault["loc"] in parents)
    ]


def _describe(schema: type[BaseModel], data: object, fault: ErrorDetails) -> str:
    location, value = fault["loc"], fault["input"]
    shown = repr(value) if len(repr(value)) <= 40 else f"{repr(value)[:37]}..."
    match fault["type"]:
        case "extra_forbidden":
            location, cause = (
                location[:-1],
                unknown("field", location[-1], _fields_at(schema, location)),
            )
        case "missing":
            location, cause = location[:-1], f"the field {location[-1]!r} is missing"
        case "literal_error":
            choices = str(fault["ctx"]["expected"]).replace(" or ", ", ").split(", ")
            cause = unknown("value", value, (choice.strip("'") for choice in choices))
        case "value_error":
            cause = str(fault["ctx"]["error"])
        case "model_type" | "dict_type":
            cause = f"should be a table of fields, not {shown}"
        case "tuple_type" | "list_type":
            cause = f"should be a list, not {shown}"
        case "too_short":
            cause = f"should hold at least {fault['ctx']['min_length']}"
        case "too_long":
            context = fault["ctx"]
            cause = f"holds {context['actual_length']}; the limit is {context['max_length']:,}"
        case _:
            cause = f"{fault['msg'].removeprefix('Input ')}, not {shown}"
    return f"{_path(data, location)}: {cause}" if location else cause


def _path(data: Any, location: Sequence[int | str]) -> str:
    """Spell a location with the user's own names, as in `products['red'].demand`."""
    path = ""
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) else None
            name = data.get("name") if isinstance(data, Mapping) else None
            path += f"[{name!r}]" if isinstance(name, str) else f"[{step}]"
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            path += f".{step}"
    return path.removeprefix(".")


def _fields_at(schema: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    """The field names that are allowed beside the last step of `location`."""
    for step in location[:-1]:
        if isinstance(step, str) and step in schema.model_fields:
            schema = _schema_in(schema.model_fields[step].annotation) or schema
    return list(schema.model_fields)


def _schema_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_in, get_args(annotation))), None)
