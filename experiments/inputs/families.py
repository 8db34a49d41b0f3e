"""A family of problems: how its instances are built from fields, and drawn for a design."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

from pydantic import ConfigDict, Field, create_model

from problems.interface import InputError, Problem, Record, validate
from problems.interface.method import signature_of
from problems.interface.problem import is_ours
from problems.published.model import WHERE_STATED, Model
from problems.registry import OUTLOOK

SEED_RANGE = 1, 2**31 - 2
"""What every common generator accepts."""


@dataclass(frozen=True)
class Reader:
    """A class's `read`, with the fields that it takes besides the path."""

    read: Callable[..., Any]
    fields: Mapping[str, Any] = field(compare=False)
    spelt: str

    def __call__(self, path: Path) -> Any:
        return self.read(path, **self.fields)


class PublishedFamily:
    """A model, or a user's subclass of one: the fields and the factors are the model's."""

    def __init__(self, model: type[Model[Any, Any]]) -> None:
        self.model, self.factor_schema = model, model.factor_schema
        self._latest: tuple[dict[str, Any], Record] | None = None

    def levels(self, factors: Mapping[str, Any], source: str) -> dict[str, Any]:
        """One combination of a design's levels, checked and with their types."""
        levels = validate(self.factor_schema, factors, source)
        fields = self.factor_schema.model_fields
        return {k: v for k, v in levels if k in factors or WHERE_STATED not in fields[k].metadata}

    def generate(self, factors: Mapping[str, Any], rng: Random, source: str) -> dict[str, Any]:
        return self.model.generate(self._checked(factors, source), rng)

    def drawn(self, factors: Mapping[str, Any], seed: int, source: str) -> Problem[Any] | None:
        ours = is_ours(self.model)  # A user's constructor must run.
        return self.model._drawn(self._checked(factors, source), seed) if ours else None

    def _checked(self, factors: Mapping[str, Any], source: str) -> Record:
        """Replicates follow each other, and their levels are checked once."""
        if (latest := self._latest) is None or latest[0] != factors:
            latest = self._latest = dict(factors), validate(self.factor_schema, factors, source)
        return latest[1]

    def draws(self, factors: Collection[str]) -> bool:
        return True

    def build(self, fields: Mapping[str, Any], source: str) -> Problem[Any]:
        if self.model.name == "paint-shop" and not OUTLOOK.isdisjoint(fields):
            from problems.paint_shop.outlook import build

            if not is_ours(self.model):
                name = min(OUTLOOK.intersection(fields))
                cause = f"only paint-shop itself takes this field, not {self.model.__name__}"
                raise InputError(f"{source}: {name}: {cause}")
            return build(fields, source)
        return self.model(validate(self.model.instance_schema, fields, source))


class UsersFamily:
    """The fields and the factors are the arguments of the class's constructor."""

    def __init__(self, problem: type[Problem[Any]]) -> None:
        self._problem = problem
        arguments = _arguments(problem)
        named = {a.name: a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)}
        self._schema = _schema(named, open_ended=any(a.kind is a.VAR_KEYWORD for a in arguments))
        self._draws_seed = "seed" in named and named["seed"].default is inspect.Parameter.empty
        if self._draws_seed:
            named["seed"] = named["seed"].replace(default=None)
        self.factor_schema = _schema(named, open_ended=False)

    def levels(self, factors: Mapping[str, Any], source: str) -> dict[str, Any]:
        checked = _given(self.factor_schema, factors, source)
        return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in checked.items()}

    def generate(self, factors: Mapping[str, Any], rng: Random, source: str) -> dict[str, Any]:
        return {**factors, "seed": rng.randint(*SEED_RANGE)} if self.draws(factors) else {**factors}

    def draws(self, factors: Collection[str]) -> bool:
        """Whether `generate` gives another instance for another seed."""
        return self._draws_seed and "seed" not in factors

    def build(self, fields: Mapping[str, Any], source: str) -> Problem[Any]:
        return self._problem(**self.arguments(fields, source))

    def arguments(self, fields: Mapping[str, Any], source: str) -> dict[str, Any]:
        return _given(self._schema, fields, source)

    @property
    def reads(self) -> bool:
        """Whether the class has a `read` that takes a path."""
        if isinstance(inspect.getattr_static(self._problem, "read", 0), classmethod | staticmethod):
            with suppress(TypeError, ValueError):
                return bool(signature_of(self._problem.read).bind_partial(Path()))  # type: ignore[attr-defined]
        return False

    def reader(self, fields: Mapping[str, Any], source: str) -> Reader:
        """The further arguments of `read` are fields."""
        read = self._problem.read  # type: ignore[attr-defined]
        _, *further = _arguments(read)
        named = {a.name: a for a in further if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL)}
        if fields and not further:
            cause = f"is a file for `read`, which takes no fields such as {next(iter(fields))!r}"
            raise InputError(f"{source}: {cause}")
        is_open = any(a.kind is a.VAR_KEYWORD for a in further)
        given = _given(_schema(named, is_open), fields, source) if further else {}
        return Reader(read, given, repr(given))


Family = PublishedFamily | UsersFamily


def family_of(problem: type[Problem[Any]]) -> Family:
    """A subclass of a model has the model's fields, unless its constructor takes others."""
    if issubclass(problem, Model):
        for first in _arguments(problem)[:1]:
            if first.name == "instance" or first.kind is first.VAR_POSITIONAL:
                return PublishedFamily(problem)
    return UsersFamily(problem)


def _given(schema: type[Record], fields: Mapping[str, Any], source: str) -> dict[str, Any]:
    """The checked fields; the constructor fills in its own defaults."""
    return {name: value for name, value in validate(schema, fields, source) if name in fields}


def _arguments(problem: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(problem, eval_str=True).parameters.values())
    except NameError:  # An annotation that only a type checker can resolve.
        arguments = signature_of(problem).parameters.values()
        return [argument.replace(annotation=argument.empty) for argument in arguments]


def _schema(arguments: Mapping[str, inspect.Parameter], open_ended: bool) -> type[Record]:
    class Arguments(Record):
        model_config = ConfigDict(
            arbitrary_types_allowed=True,
            allow_inf_nan=True,
            extra="allow" if open_ended else "forbid",
            protected_namespaces=(),
            use_attribute_docstrings=False,
        )

    fields: dict[str, Any] = {
        name: (_checkable(a.annotation), Field(... if a.default is a.empty else a.default))
        for name, a in arguments.items()
    }
    try:
        return create_model("Fields", __base__=Arguments, **fields)
    except (NameError, TypeError, ValueError) as error:
        raise InputError(f"the constructor's arguments cannot be fields: {error}") from None


def _checkable(annotation: Any) -> Any:
    """A file holds lists where the constructor asks for arrays; it may convert them itself."""
    unknown = annotation is inspect.Parameter.empty or "ndarray" in str(annotation).lower()
    return Any if unknown else annotation
