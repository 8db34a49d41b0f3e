"""Field types that instances, solutions, parameters and configs share."""

import re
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


class Dotted(float):
    """A number written like 20.000, which to many means twenty thousand."""


def read_float(text: str) -> float:
    return Dotted(text) if re.fullmatch(r"[1-9]\d{0,2}\.000", text) else float(text)


def surely_whole(value: object) -> object:
    if isinstance(value, Dotted):
        raise ValueError(
            f"{value:.3f} may be {value:.0f} or {1000 * value:.0f}; write one of these"
        )
    return _not_a_truth_value(value)


_WHOLE = BeforeValidator(surely_whole)
_NUMBER = BeforeValidator(_not_a_truth_value)

Name = Annotated[str, Field(min_length=1)]
Finite = Annotated[float, _NUMBER]
Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), _NUMBER]
NonNegative = Annotated[float, Field(ge=0, le=MAX_NUMBER), _NUMBER]
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER), _NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _NUMBER]
Whole = Annotated[int, Field(ge=0, le=int(MAX_NUMBER)), _WHOLE]
Count = Annotated[int, Field(ge=1, le=int(MAX_NUMBER)), _WHOLE]


def require_distinct(kind: str, names: Iterable[str]) -> None:
    """For validators: refuse a name that is used twice."""
    for name, uses in Counter(names).items():
        if uses > 1:
            raise ValueError(f"the {kind} {name!r} is used {uses} times")
