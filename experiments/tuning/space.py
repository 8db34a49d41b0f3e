"""The search space: what a method's parameters declare, less what the config rules out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from types import NoneType
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args, get_origin

from optuna import distributions as ranges
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from problems.interface import InputError, Params, Problem, Tune, unknown, validate
from problems.interface.fields import MAX_NUMBER, Number, Record
from problems.interface.problem import overrides

Values = dict[str, Any]
LATER_CHOICE = "guided"
"""Of `auto.search`. Earlier releases stored tunings without it."""


class Range(Record):
    """What is left out stays as the parameter declares it."""

    low: Number | None = None
    high: Number | None = None
    log: bool | None = None


class Dimension(NamedTuple):
    name: str
    distribution: ranges.BaseDistribution
    when: tuple[str, object] | None

    def holds(self, value: Any) -> bool:
        if isinstance(self.distribution, ranges.FloatDistribution | ranges.IntDistribution):
            return value is not None and self.distribution.low <= value <= self.distribution.high
        return value in _choices(self.distribution)


@dataclass(frozen=True)
class Space:
    dimensions: tuple[Dimension, ...]
    defaults: Values
    """Of all the parameters, on the problem at hand."""

    @classmethod
    def of(
        cls,
        defaults: Params,
        fixed: Mapping[str, Any],
        narrowed: Mapping[str, Any],
        problem: Problem[Any],
        source: str,
    ) -> Self:
        fields, values = type(defaults).model_fields, dict(defaults)
        for name in narrowed:
            if name not in fields:
                raise InputError(f"{source}: space: {unknown('parameter', name, fields)}")
            if name in fixed:
                raise InputError(f"{source}: space.{name}: is also fixed in 'params'")
        dimensions: dict[str, Dimension] = {}
        declaration = _declared if any(map(_declared, fields.values())) else _implied
        for name, field in fields.items():
            tune, place = declaration(field), f"{source}: space.{name}"
            if name in fixed or not (tune or name in narrowed):
                continue
            tune = tune or Tune()
            if tune.when and not _reachable(tune.when, dimensions, values):
                if name in narrowed:
                    raise InputError(
                        f"{place}: counts only where {' = '.join(map(str, tune.when))}"
                    )
                continue
            distribution = _distribution(field, tune, narrowed.get(name), problem, place)
            dimensions[name] = Dimension(name, distribution, tune.when)
        if not dimensions:
            advice = "give a parameter a range in [space], or free one in 'params'"
            raise InputError(f"{source}: the method has nothing to tune; {advice}")
        return cls(tuple(dimensions.values()), values)

    def as_stored(self, stored: Mapping[str, Any]) -> Self:
        """Without the later choice, where that is all that a stored space lacks."""

        def earlier(dimension: Dimension) -> Dimension:
            kept = [choice for choice in _choices(dimension.distribution) if choice != LATER_CHOICE]
            if not kept or kept != stored.get(dimension.name):
                return dimension
            return dimension._replace(distribution=ranges.CategoricalDistribution(kept))

        return replace(self, dimensions=tuple(map(earlier, self.dimensions)))

    def active(self, chosen: Values) -> Iterator[Dimension]:
        """The dimensions that count, given `chosen`, which may be filled on the way."""
        for dimension in self.dimensions:
            parent, value = dimension.when or (None, None)
            if parent is None or (self.defaults | chosen).get(parent) == value:
                yield dimension

    def default_point(self) -> Values:
        """The defaults, as far as they lie in the space."""
        inside = (each.name for each in self.active({}) if each.holds(self.defaults[each.name]))
        return {name: self.defaults[name] for name in inside}

    def distributions(self, point: Values) -> dict[str, ranges.BaseDistribution]:
        return {each.name: each.distribution for each in self.dimensions if each.name in point}

    def describe(self) -> dict[str, Any]:
        return {each.name: _plain(each.distribution) for each in self.dimensions}


def _declared(field: FieldInfo) -> Tune | None:
    return next((note for note in field.metadata if isinstance(note, Tune)), None)


def _implied(field: FieldInfo) -> Tune | None:
    """For a method that uses no `Tune`: its choices, and its numbers that have two bounds."""
    kind = _bare(field.annotation)
    if kind is bool or get_origin(kind) is Literal:
        return Tune()
    low = max((note.ge for note in field.metadata if hasattr(note, "ge")), default=-inf)
    high = min((note.le for note in field.metadata if hasattr(note, "le")), default=inf)
    bounded = kind in (int, float) and -MAX_NUMBER < low <= high < MAX_NUMBER
    return Tune(low, high) if bounded else None


def _reachable(when: tuple[str, object], earlier: dict[str, Dimension], defaults: Values) -> bool:
    parent, value = when
    return earlier[parent].holds(value) if parent in earlier else defaults.get(parent) == value


def _distribution(
    field: FieldInfo, tune: Tune, narrowed: Any, problem: Problem[Any], place: str
) -> ranges.BaseDistribution:
    kind = _bare(field.annotation)
    if isinstance(narrowed, list | tuple):
        return _listed([_checked(field, value, place) for value in narrowed], place)
    if narrowed is not None and not isinstance(narrowed, Mapping):
        raise InputError(f"{place}: should be a list of values, or {{ low = ..., high = ... }}")
    if kind in (int, float):
        return _interval(field, tune, validate(Range, narrowed or {}, place), place)
    if narrowed is not None or not (kind is bool or get_origin(kind) is Literal):
        raise InputError(f"{place}: is no number, so it needs a list of values")
    choices = get_args(kind) or (False, True)
    return _listed([choice for choice in choices if _supports(problem, field, choice)], place)


def _listed(choices: list[Any], place: str) -> ranges.CategoricalDistribution:
    if not choices or not all(isinstance(each, bool | int | float | str) for each in choices):
        raise InputError(f"{place}: should list numbers, texts or truth values")
    return ranges.CategoricalDistribution(list(dict.fromkeys(choices)))


def _interval(field: FieldInfo, tune: Tune, given: Range, place: str) -> ranges.BaseDistribution:
    low = tune.low if given.low is None else given.low
    high = tune.high if given.high is None else given.high
    if low is None or high is None:
        raise InputError(f"{place}: needs both 'low' and 'high'")
    low, high = _checked(field, low, place), _checked(field, high, place)
    log = tune.log and low > 0 if given.log is None else given.log
    if low > high:
        raise InputError(f"{place}: low, {low}, lies above high, {high}")
    if log and low <= 0:
        raise InputError(f"{place}: a logarithmic range should begin above 0")
    if isinstance(low, int) and isinstance(high, int):
        return ranges.IntDistribution(low, high, log=log)
    return ranges.FloatDistribution(low, high, log=log)


def _checked(field: FieldInfo, value: Any, place: str) -> Any:
    annotation: Any = Annotated[field.annotation, *field.metadata, None]
    try:
        return TypeAdapter(annotation).validate_python(value)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Input ").removeprefix("Value error, ")
        raise InputError(f"{place}: {value!r} is not allowed: it {cause}") from None


def _supports(problem: Problem[Any], field: FieldInfo, choice: object) -> bool:
    needs = (note.needs for note in field.metadata if isinstance(note, Tune) and note.needs)
    return all(
        choice not in (needy if isinstance(needy, tuple) else [needy])
        or overrides(problem, method)
        or method in problem.methods
        for needy, method in needs
    )


def _bare(annotation: Any) -> Any:
    """The type without its annotations, and without None."""
    parts = get_args(annotation)
    if get_origin(annotation) is Annotated or NoneType in parts:
        return _bare(next(part for part in parts if part is not NoneType))
    return annotation


def _choices(distribution: ranges.BaseDistribution) -> list[Any]:
    return (
        list(distribution.choices)
        if isinstance(distribution, ranges.CategoricalDistribution)
        else []
    )


def _plain(distribution: ranges.BaseDistribution) -> Any:
    if isinstance(distribution, ranges.FloatDistribution | ranges.IntDistribution):
        return {"low": distribution.low, "high": distribution.high, "log": distribution.log}
    return _choices(distribution)
