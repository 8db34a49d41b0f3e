"""All the parameters of a method or of an outside program, tuned or not."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self

from pydantic.fields import FieldInfo

from experiments.tuning.dimensions import Stated, as_data, dimension_of
from problems.interface import InputError, Params, Tune, validate
from problems.interface.errors import warn

METHOD = "method"


class Parameters(NamedTuple):
    fields: Mapping[str, FieldInfo]
    defaults: dict[str, Any]
    schema: type[Params] | None = None
    """A program has none, and takes any setting."""
    parts: Mapping[str, "Parameters"] = {}
    """Where the method is a parameter too: each one's own, by its label."""

    @classmethod
    def of(cls, defaults: Params) -> Self:
        schema = type(defaults)
        return cls(schema.model_fields, {k: as_data(v) for k, v in defaults}, schema)

    @classmethod
    def of_choice(cls, parts: Mapping[str, "Parameters"], default: str) -> Self:
        """The parameter `method`, and those of each method under names such as `tabu.tenure`."""
        choice: Any = Literal.__getitem__(tuple(parts))
        fields, defaults = {METHOD: FieldInfo.from_annotation(choice)}, {METHOD: default}
        for label, part in parts.items():
            fields |= below(label, part.fields)
            defaults |= below(label, part.defaults)
        return cls(fields, defaults, None, parts)

    def split(self, point: Mapping[str, Any]) -> tuple[str | None, dict[str, Any]]:
        """The label of the method that a point chooses, and its parameters by their own names."""
        if not self.parts:
            return None, dict(point)
        label = point.get(METHOD, self.defaults[METHOD])
        named = ((name.rpartition("."), value) for name, value in point.items())
        return label, {name: value for (owner, _, name), value in named if owner == label}

    def refusal(self, point: Mapping[str, Any]) -> str | None:
        """Why the method would not take these values."""
        label, own = self.split(point)
        if label:
            return self.parts[label].refusal(own)
        try:
            if self.schema:
                validate(self.schema, self.defaults | own, "is refused")
        except InputError as error:
            return str(error)
        return None

    @classmethod
    def of_program(cls, space: Mapping[str, Any], given: Mapping[str, Any], source: str) -> Self:
        """One without a value begins in the middle of its range, or at its first choice."""
        fields = {
            name: FieldInfo.from_annotation(_kind(space.get(name), given.get(name, 0)))
            for name in {**space, **given}
        }
        guessed = {}
        for name in [name for name in space if name not in given]:
            stated = Stated.of(space[name], place := f"{source}: space.{name}")
            found = dimension_of(name, fields[name], Tune(), stated, None, place)
            guessed[name] = found.choices[0] if found.choices else found.value_at(0.5)
        if guessed:
            taken = ", ".join(f"{name} = {value}" for name, value in guessed.items())
            warn(f"{source}: 'defaults' lacks some parameters; the setting to beat has {taken}")
        return cls(fields, {**given, **guessed})


def below(label: str, named: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{label}.{name}": value for name, value in named.items()}


def _kind(stated: Any, default: Any) -> Any:
    """A range is whole if its ends and the default are written so."""
    if not isinstance(stated, Mapping) or "values" in stated:
        return Any
    numbers = stated.get("low"), stated.get("high"), default
    return float if any(isinstance(each, float) for each in numbers) else int
