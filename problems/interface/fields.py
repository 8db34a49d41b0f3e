"""Field types that instances, solutions, parameters and configs share."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

MAX_NUMBER = 1e15


class Record(BaseModel):
    """Validated, read-only data. A field's docstring is its description in help and templates."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )


def _not_a_truth_value(value: object) -> object:
    if value is True or value is False:
        raise ValueError(f"should be a number, not {str(value).lower()}")
    return value


_NUMBER = BeforeValidator(_not_a_truth_value)

Name = Annotated[str, Field(min_length=1)]
Finite = Annotated[float, _NUMBER]
Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), _NUMBER]
NonNegative = Annotated[float, Field(ge=0, le=MAX_NUMBER), _NUMBER]
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER), _NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _NUMBER]
Whole = Annotated[int, Field(ge=0, le=int(MAX_NUMBER)), _NUMBER]
Count = Annotated[int, Field(ge=1, le=int(MAX_NUMBER)), _NUMBER]


def require_distinct(kind: str, names: Iterable[str]) -> None:
    """For validators: refuse a name that is used twice."""
    for name, uses in Counter(names).items():
        if uses > 1:
            raise ValueError(f"the {kind} {name!r} is used {uses} times")
