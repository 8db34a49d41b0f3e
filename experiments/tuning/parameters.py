"""All the parameters of a method or of an outside program, tuned or not."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from pydantic.fields import FieldInfo

from experiments.tuning.dimensions import Stated, as_data, dimension_of
from problems.interface import Params, Tune
from problems.interface.errors import warn


class Parameters(NamedTuple):
    fields: Mapping[str, FieldInfo]
    defaults: dict[str, Any]
    schema: type[Params] | None = None
    """A program has none, and takes any setting."""

    @classmethod
    def of(cls, defaults: Params) -> Self:
        schema = type(defaults)
        return cls(schema.model_fields, {k: as_data(v) for k, v in defaults}, schema)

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


def _kind(stated: Any, default: Any) -> Any:
    """A range is whole if its ends and the default are written so."""
    if not isinstance(stated, Mapping) or "values" in stated:
        return Any
    numbers = stated.get("low"), stated.get("high"), default
    return float if any(isinstance(each, float) for each in numbers) else int
