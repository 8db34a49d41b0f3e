"""The search space: its dimensions, which of them count in a setting, and what is forbidden."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import Any, Self

from pydantic.fields import FieldInfo

from experiments.tuning.dimensions import (
    Conditions,
    Dimension,
    Stated,
    checked,
    declared,
    dimension_of,
    implied,
    same,
)
from experiments.tuning.parameters import METHOD, Parameters, below
from experiments.tuning.rules import Rule
from problems.interface import InputError, Problem, Tune, unknown, validate
from problems.interface.fields import Number, Record
from problems.interface.problem import overrides

Values = dict[str, Any]
LATER_CHOICES = "guided", "race"
"""Of `auto.search`. Earlier releases stored tunings without them."""


@dataclass(frozen=True)
class Space:
    """A point has a value for each dimension that counts in it."""

    dimensions: tuple[Dimension, ...]
    """Each stands after those on which it depends."""
    parameters: Parameters
    rules: tuple[Rule, ...] = ()
    stated: Mapping[str, Stated] = field(default_factory=dict)

    @property
    def defaults(self) -> Values:
        """Of all the parameters, on the problem at hand."""
        return self.parameters.defaults

    @classmethod
    def of(
        cls,
        parameters: Parameters,
        fixed: Mapping[str, Any],
        narrowed: Mapping[str, Any],
        problem: Problem[Any] | None,
        source: str,
    ) -> Self:
        fields, values = parameters.fields, parameters.defaults
        for name in narrowed:
            if name not in fields:
                raise InputError(f"{source}: space: {unknown('parameter', name, fields)}")
            if name in fixed:
                raise InputError(f"{source}: space.{name}: is also fixed in 'params'")
        stated = {k: Stated.of(given, f"{source}: space.{k}") for k, given in narrowed.items()}
        declaration = declared if any(map(declared, fields.values())) else implied
        found: dict[str, Dimension] = {}
        for name, spec in fields.items():
            tune, place, own = declaration(spec), f"{source}: space.{name}", stated.get(name)
            if tune and tune.only_with and problem and not overrides(problem, tune.only_with):
                tune = None
            if name not in fixed and (tune or own):
                tune, own = tune or Tune(), own or Stated()
                when = _conditions(tune, own, fields, place)
                found[name] = dimension_of(name, spec, tune, own, problem, place)._replace(
                    when=when
                )
        return cls(_reachable(found, values, stated, source), parameters, (), stated)

    @classmethod
    def of_choice(cls, spaces: Mapping[str, "Space"], default: str) -> Self:
        """The method is the first dimension, and each one's own count where it is chosen."""
        dimensions, stated = [Dimension(METHOD, {}, tuple(spaces))], dict[str, Stated]()
        for label, space in spaces.items():
            stated |= below(label, space.stated)
            for each in space.dimensions:
                when = {METHOD: [label], **below(label, each.when)}
                dimensions.append(each._replace(name=f"{label}.{each.name}", when=when))
        parts = {label: space.parameters for label, space in spaces.items()}
        return cls(tuple(dimensions), Parameters.of_choice(parts, default), (), stated)

    def without(self, forbidden: Sequence[str], source: str) -> Self:
        """The space that is tuned, with the expressions of which no setting may meet one."""
        if not self.dimensions:
            advice = "give a parameter a range in [space], or free one in 'params'"
            raise InputError(f"{source}: the method has nothing to tune; {advice}")
        rules = (Rule(text, self.parameters, self.dimensions, source) for text in forbidden)
        return replace(self, rules=tuple(rules))

    def as_stored(self, stored: Mapping[str, Any]) -> Self:
        """Without what only a later release tunes, unless the config asks for it."""

        def earlier(dimension: Dimension) -> Dimension:
            kept = [
                c
                for c in dimension.choices
                if c not in LATER_CHOICES or c in stored.get(dimension.name, ())
            ]
            known = kept and kept == stored.get(dimension.name)
            return dimension._replace(choices=tuple(kept)) if known else dimension

        wanted = (each for each in self.dimensions if each.name in {**stored, **self.stated})
        return replace(self, dimensions=tuple(map(earlier, wanted)) or self.dimensions)

    def active(self, chosen: Values) -> Iterator[Dimension]:
        """The dimensions that count, given `chosen`, which may be filled on the way."""
        idle: set[str] = set()
        for dimension in self.dimensions:
            if all(
                parent not in idle and _among(chosen.get(parent, self.defaults[parent]), values)
                for parent, values in dimension.when.items()
            ):
                yield dimension
            else:
                idle.add(dimension.name)

    def default_point(self) -> Values:
        """The defaults, as far as they lie in the space."""
        inside = (each.name for each in self.active({}) if each.holds(self.defaults[each.name]))
        return {name: self.defaults[name] for name in inside}

    def point_at(self, places: Sequence[float]) -> Values:
        by_name = {each.name: place for each, place in zip(self.dimensions, places, strict=True)}
        point: Values = {}
        for dimension in self.active(point):
            point[dimension.name] = dimension.value_at(by_name[dimension.name])
        return point

    def places_of(self, point: Values) -> list[float]:
        """What a point lacks stands at its default, or as near to that as the space goes."""
        values = self.defaults | point
        return [_nearest_place(each, values[each.name]) for each in self.dimensions]

    def completed(self, given: Values) -> Values:
        """The point with these values, and the defaults for the others that count."""
        values = self.defaults | given
        return {each.name: values[each.name] for each in self.active(values)}

    def refusal(self, point: Values) -> str | None:
        """Why the point may not be run."""
        tuned = {dimension.name for dimension in self.dimensions}
        counting = {k: v for k, v in self.defaults.items() if k not in tuned} | point
        for rule in self.rules:
            if rule.forbids(counting):
                return f"is forbidden by {rule.text!r}"
        return self.parameters.refusal(point)

    def point_from(self, given: Values, place: str) -> Values:
        """A setting that the config states."""
        by_name, fields = {each.name: each for each in self.dimensions}, self.parameters.fields
        for name in given.keys() - by_name.keys():
            raise InputError(f"{place}: {unknown('tuned parameter', name, by_name)}")
        values = {k: checked(fields[k], value, f"{place}.{k}") for k, value in given.items()}
        point = self.completed(values)
        for name, value in point.items():
            if not by_name[name].holds(value):
                raise InputError(f"{place}.{name}: needs a value within the space, not {value!r}")
        if refusal := self.refusal(point):
            raise InputError(f"{place}: {refusal}")
        return point

    def tokens(self, point: Values) -> dict[str, Any]:
        """The point as Optuna holds it."""
        held = (each for each in self.dimensions if each.name in point)
        return {each.name: each.token(point[each.name]) for each in held}

    def describe(self) -> dict[str, Any]:
        return {each.name: each.describe() for each in self.dimensions}

    def describe_conditions(self) -> dict[str, Conditions]:
        """Those that the config states."""
        own = {name for name, stated in self.stated.items() if stated.when is not None}
        return {each.name: each.when for each in self.dimensions if each.name in own}


def _among(value: Any, values: list[Any]) -> bool:
    def lies_in(ends: dict[str, float]) -> bool:
        is_number = type(value) in (int, float)
        return is_number and bool(ends.get("low", -inf) <= value <= ends.get("high", inf))

    return any(lies_in(each) if isinstance(each, dict) else same(value, each) for each in values)


def _can_be(dimension: Dimension, wanted: Any) -> bool:
    if not isinstance(wanted, dict):
        return dimension.holds(wanted)
    nearest = max(dimension.low, min(wanted.get("low", -inf), dimension.high))
    return any(_among(value, [wanted]) for value in dimension.choices or [nearest])


def _nearest_place(dimension: Dimension, value: Any) -> float:
    if not dimension.choices and type(value) in (int, float):
        return dimension.place_of(max(dimension.low, min(value, dimension.high)))
    return dimension.place_of(value) if dimension.holds(value) else 0.5


class _Ends(Record):
    low: Number | None = None
    high: Number | None = None


def _conditions(tune: Tune, own: Stated, fields: Mapping[str, FieldInfo], place: str) -> Conditions:
    conditions: Conditions = {}
    declared_when = dict([tune.when] if tune.when else [])
    for parent, given in (declared_when if own.when is None else own.when).items():
        if parent not in fields:
            raise InputError(f"{place}: when: {unknown('parameter', parent, fields)}")
        values = given if isinstance(given, list | tuple | set | frozenset) else [given]
        where = f"{place}: when {parent}"
        conditions[parent] = [
            validate(_Ends, each, where).model_dump(exclude_none=True)
            if isinstance(each, Mapping)
            else checked(fields[parent], each, where)
            for each in values
        ]
    return conditions


def _reachable(
    found: dict[str, Dimension], defaults: Values, stated: Mapping[str, Stated], source: str
) -> tuple[Dimension, ...]:
    """Those that count in some setting. One that the config names must."""
    try:
        TopologicalSorter({name: each.when for name, each in found.items()}).prepare()
    except CycleError as error:
        circle = " and ".join(map(repr, error.args[1][1:]))
        raise InputError(f"{source}: space: the conditions of {circle} form a circle") from None
    kept: dict[str, Dimension] = {}

    def can_be(name: str, values: list[Any]) -> bool:
        if name not in found:
            return _among(defaults[name], values)
        return counts(name) and any(_can_be(found[name], each) for each in values)

    def counts(name: str) -> bool:
        unmet = [condition for condition in found[name].when.items() if not can_be(*condition)]
        if unmet and name in stated:
            parent, values = unmet[0]
            needed = f"{parent} = {' or '.join(map(str, values))}"
            raise InputError(f"{source}: space.{name}: counts only where {needed}")
        if not unmet:
            kept.setdefault(name, found[name])
        return not unmet

    for name in found:
        counts(name)
    return tuple(kept.values())
