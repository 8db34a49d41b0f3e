"""The search space: its dimensions, which of them count in a setting, and what is forbidden."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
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
from experiments.tuning.parameters import Parameters
from experiments.tuning.rules import Rule
from problems.interface import InputError, Problem, Tune, unknown, validate
from problems.interface.problem import overrides

Values = dict[str, Any]
LATER_CHOICE = "guided"
"""Of `auto.search`. Earlier releases stored tunings without it."""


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
        forbidden: Sequence[str] = (),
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
        if not (dimensions := _reachable(found, values, stated, source)):
            advice = "give a parameter a range in [space], or free one in 'params'"
            raise InputError(f"{source}: the method has nothing to tune; {advice}")
        rules = tuple(Rule(text, fields, source) for text in forbidden)
        return cls(dimensions, parameters, rules, stated)

    def as_stored(self, stored: Mapping[str, Any]) -> Self:
        """Without what only a later release tunes, unless the config asks for it."""

        def earlier(dimension: Dimension) -> Dimension:
            kept = [choice for choice in dimension.choices if choice != LATER_CHOICE]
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
        try:
            if schema := self.parameters.schema:
                validate(schema, self.defaults | point, "is refused")
        except InputError as error:
            return str(error)
        return None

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

    def describe(self) -> dict[str, Any]:
        return {each.name: each.describe() for each in self.dimensions}

    def describe_conditions(self) -> dict[str, Conditions]:
        """Those that the config states."""
        own = {name for name, stated in self.stated.items() if stated.when is not None}
        return {each.name: each.when for each in self.dimensions if each.name in own}


def _among(value: Any, values: list[Any]) -> bool:
    return any(same(value, each) for each in values)


def _nearest_place(dimension: Dimension, value: Any) -> float:
    if not dimension.choices and type(value) in (int, float):
        return dimension.place_of(max(dimension.low, min(value, dimension.high)))
    return dimension.place_of(value) if dimension.holds(value) else 0.5


def _conditions(tune: Tune, own: Stated, fields: Mapping[str, FieldInfo], place: str) -> Conditions:
    conditions: Conditions = {}
    declared_when = dict([tune.when] if tune.when else [])
    for parent, given in (declared_when if own.when is None else own.when).items():
        if parent not in fields:
            raise InputError(f"{place}: when: {unknown('parameter', parent, fields)}")
        values = given if isinstance(given, list | tuple | set | frozenset) else [given]
        conditions[parent] = [checked(fields[parent], v, f"{place}: when {parent}") for v in values]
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
        return counts(name) and any(map(found[name].holds, values))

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
