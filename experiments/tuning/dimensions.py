"""One parameter's range or choices: as the method declares them, or as the config says."""

import json
from collections.abc import Mapping
from enum import Enum
from math import exp, inf, log
from typing import Annotated, Any, NamedTuple

from optuna import Trial
from optuna import distributions as ranges
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from problems.interface import InputError, Problem, Tune, validate
from problems.interface.fields import MAX_NUMBER, Number, Positive, Record
from problems.interface.method import meaning, options_of
from problems.interface.problem import overrides

Conditions = dict[str, list[Any]]
"""By parameter, the values of which it must have one. A dict of `low` and `high` is a range."""


class Stated(Record):
    """What is left out stays as the parameter declares it."""

    low: Number | None = None
    high: Number | None = None
    log: bool | None = None
    step: Positive | None = None
    values: list[Any] | None = None
    when: dict[str, Any] | None = None

    @classmethod
    def of(cls, given: Any, place: str) -> "Stated":
        if not isinstance(given, list | tuple | Mapping):
            raise InputError(f"{place}: should be a list of values, or {{ low = ..., high = ... }}")
        stated = validate(cls, given if isinstance(given, Mapping) else {"values": given}, place)
        if stated.values is not None and {stated.low, stated.high, stated.log, stated.step} != {
            None
        }:
            raise InputError(f"{place}: should have either 'values' or a range")
        return stated


class Dimension(NamedTuple):
    """It has `choices`, or else a range, which is whole if its ends are."""

    name: str
    when: Conditions
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    log: bool = False
    step: float = 0
    """Unless it is 0, the range has only `low` and the values that lie so far apart from there."""

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)

    @property
    def ordered(self) -> bool:
        return all(type(choice) in (int, float) for choice in self.choices)

    def holds(self, value: Any) -> bool:
        if self.choices:
            return any(same(value, choice) for choice in self.choices)
        kinds = (int,) if self.whole else (int, float)
        inside = type(value) in kinds and self.low <= value <= self.high
        return inside and (not self.step or value == self._on_grid(value))

    def place_of(self, value: Any) -> float:
        """From 0 to 1. Each choice and each whole number has a stretch, and lies in its middle."""
        if self.choices:
            ranked = self._ranked()
            return (next(n for n, c in enumerate(ranked) if same(value, c)) + 0.5) / len(ranked)
        low, high = self._ends()
        return ((log(value) if self.log else value) - low) / (high - low) if high > low else 0.5

    def value_at(self, place: float) -> Any:
        if self.choices:
            return self._ranked()[min(int(place * len(self.choices)), len(self.choices) - 1)]
        low, high = self._ends()
        value = exp(low + place * (high - low)) if self.log else low + place * (high - low)
        if self.step:
            return self._on_grid(value)
        digits = 4 + max(0, round(log(max(abs(low), abs(high), 1e-300) / (high - low or 1), 10)))
        value = round(value) if self.whole else float(f"{value:.{digits}g}")
        return max(self.low, min(value, self.high))

    def _on_grid(self, value: float) -> Any:
        value = self.low + round((value - self.low) / self.step) * self.step
        return max(self.low, min(value if self.whole else float(f"{value:.12g}"), self.high))

    def _ranked(self) -> list[Any]:
        return sorted(self.choices) if self.ordered else list(self.choices)

    def _ends(self) -> tuple[float, float]:
        margin = (self.step or self.whole) / 2
        low, high = self.low - margin, self.high + margin
        return (log(low), log(high)) if self.log else (low, high)

    def describe(self) -> Any:
        interval = {"low": self.low, "high": self.high, "log": self.log}
        return list(self.choices) or interval | ({"step": self.step} if self.step else {})

    # As Optuna holds it.

    @property
    def distribution(self) -> ranges.BaseDistribution:
        if self.choices:
            return ranges.CategoricalDistribution(list(map(self.token, self.choices)))
        if self.whole:
            return ranges.IntDistribution(
                int(self.low), int(self.high), self.log, int(self.step or 1)
            )
        return ranges.FloatDistribution(self.low, self.high, self.log, self.step or None)

    @classmethod
    def of(cls, name: str, held: Any) -> "Dimension":
        """Of one of Optuna's distributions."""
        if isinstance(held, ranges.CategoricalDistribution):
            return cls(name, {}, tuple(held.choices))
        return cls(name, {}, (), held.low, held.high, held.log, 0 if held.log else held.step or 0)

    def suggested(self, trial: Trial) -> Any:
        """The value that the trial's sampler draws."""
        held: Any = self.distribution
        if self.choices:
            return self.from_token(trial.suggest_categorical(self.name, held.choices))
        suggest: Any = trial.suggest_int if self.whole else trial.suggest_float
        value = suggest(self.name, held.low, held.high, step=held.step, log=held.log)
        return self._on_grid(value) if self.step else value

    def token(self, value: Any) -> Any:
        """Optuna takes no list as a choice, and takes 1 for true."""
        simple = not any(isinstance(choice, list | dict) for choice in self.choices)
        distinct = simple and len(set(self.choices)) == len(self.choices)
        return value if distinct else json.dumps(value)

    def from_token(self, token: Any) -> Any:
        return next((choice for choice in self.choices if self.token(choice) == token), token)


def same(one: Any, other: Any) -> bool:
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


def as_data(value: Any) -> Any:
    """As a config can hold it. An Enum's member is its value, or else its name."""
    if isinstance(value, Enum):
        return value.value if isinstance(value.value, int | float | str) else value.name
    return list(map(as_data, value)) if isinstance(value, list | tuple) else value


def checked(field: FieldInfo, value: Any, place: str) -> Any:
    annotation: Any = Annotated[field.annotation, *field.metadata, None]
    try:
        return as_data(TypeAdapter(annotation).validate_python(meaning(value, field.annotation)))
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Input ").removeprefix("Value error, ")
        raise InputError(f"{place}: {value!r} is not allowed: it {cause}") from None


def declared(field: FieldInfo) -> Tune | None:
    return next((note for note in field.metadata if isinstance(note, Tune)), None)


def implied(field: FieldInfo) -> Tune | None:
    """For a method that uses no `Tune`: its choices, and its numbers that have two bounds."""
    if _own_choices(field):
        return Tune()
    low = max((note.ge for note in field.metadata if hasattr(note, "ge")), default=-inf)
    high = min((note.le for note in field.metadata if hasattr(note, "le")), default=inf)
    bounded = _is_number(field) and -MAX_NUMBER < low <= high < MAX_NUMBER
    return Tune(low, high) if bounded else None


def dimension_of(
    name: str,
    field: FieldInfo,
    tune: Tune,
    stated: Stated,
    problem: Problem[Any] | None,
    place: str,
) -> Dimension:
    """Without its conditions."""
    if stated.values is not None:
        return _listed(name, [checked(field, value, place) for value in stated.values], place)
    if _is_number(field):
        return _interval(name, field, tune, stated, place)
    if (stated.low, stated.high) != (None, None) or not (choices := _own_choices(field)):
        raise InputError(f"{place}: is no number, so it needs a list of values")
    return _listed(name, [as_data(c) for c in choices if _supports(problem, field, c)], place)


def _own_choices(field: FieldInfo) -> list[Any]:
    options = options_of(field.annotation)
    listed = all(isinstance(each, int | float | str | Enum | None) for each in options)
    return options if listed else []


def _is_number(field: FieldInfo) -> bool:
    return any(kind in (int, float) for kind in options_of(field.annotation))


def _listed(name: str, choices: list[Any], place: str) -> Dimension:
    try:
        distinct = {json.dumps(choice, allow_nan=False): choice for choice in choices}
    except (TypeError, ValueError):
        distinct = {}
    if not distinct:
        raise InputError(f"{place}: should list plain values, such as numbers or texts")
    return Dimension(name, {}, tuple(distinct.values()))


def _interval(name: str, field: FieldInfo, tune: Tune, given: Stated, place: str) -> Dimension:
    low = tune.low if given.low is None else given.low
    high = tune.high if given.high is None else given.high
    if low is None or high is None:
        raise InputError(f"{place}: needs both 'low' and 'high'")
    low, high = checked(field, low, place), checked(field, high, place)
    logarithmic = tune.log and low > 0 and not given.step if given.log is None else given.log
    if low > high:
        raise InputError(f"{place}: low, {low}, lies above high, {high}")
    if logarithmic and low <= 0:
        raise InputError(f"{place}: a logarithmic range should begin above 0")
    kind = int if isinstance(low, int) and isinstance(high, int) else float
    if not given.step:
        return Dimension(name, {}, (), kind(low), kind(high), logarithmic)
    if logarithmic or (kind is int and given.step % 1):
        cause = "does not go with 'log'" if logarithmic else "should be a whole number"
        raise InputError(f"{place}: step: {cause}")
    step = kind(given.step)
    last = low + int((high - low) / step + 1e-9) * step
    return Dimension(name, {}, (), kind(low), kind(float(f"{last:.12g}")), False, step)


def _supports(problem: Problem[Any] | None, field: FieldInfo, choice: object) -> bool:
    needs = (note.needs for note in field.metadata if isinstance(note, Tune) and note.needs)
    return problem is None or all(
        choice not in (needy if isinstance(needy, tuple) else [needy])
        or overrides(problem, method)
        or method in problem.methods
        for needy, method in needs
    )
