"""The record of one run."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import isfinite
from typing import Any, NamedTuple

from pydantic_core import to_json

from problems.interface import RunError

MAX_COUNT = 10**18
MAX_TEXT = 2_000


class Row(NamedTuple):
    problem: str
    instance: str
    method: str
    repeat: int
    seed: int
    status: str
    facts: dict[str, Any]
    """The instance's factors and features; its rows share one dict."""
    objective: float | None = None
    lower_bound: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    solution: str | None = None
    message: str | None = None
    trace_evaluations: Sequence[int] = ()
    trace_seconds: Sequence[float] = ()
    trace_objective: Sequence[float] = ()
    maximise: bool | None = None
    upper_bound: float | None = None
    details: str | None = None
    parts: str | None = None
    params: str | None = None
    """These three are JSON. The parameters include the defaults."""
    compiled: bool | None = None
    """Most evaluations were made in a compiled search. A model's own method does not say."""
    front: str | None = None
    """With several objectives, as JSON."""


SENSE = {"maximise": "run_maximise", "upper_bound": "run_upper_bound"}
"""The columns that only a study of a maximised problem has, with their names in its parts.

In any other study, a factor or a feature may have such a name.
"""
RECORDS = {name: f"run_{name}" for name in ("details", "parts", "params", "compiled", "front")}
"""Further columns with their names in the parts, which a results frame shows if a factor or a
feature has the short one. Earlier releases stored none of them."""
_TAKEN = {*Row._fields, *RECORDS.values(), "replicate"} - {"facts", *SENSE, *RECORDS}


def column_of(fact: str) -> str:
    """A factor's or feature's column: its name, unless that is a column of the run."""
    return f"instance_{fact}" if fact in _TAKEN else as_text(fact)


def as_count(evaluations: Any) -> int:
    """A number of evaluations as the store takes it. An absurd one fails its run."""
    if not 0 <= evaluations <= MAX_COUNT:
        shown = f"{Decimal(str(evaluations)):.6g}"
        raise RunError(f"reported {shown} evaluations; a count is from 0 to {MAX_COUNT:.0e}")
    return int(evaluations)


def as_number(value: Any) -> float | None:
    """An objective or a bound as the store takes it. One that is not finite fails its run."""
    if value is not None and not isfinite(value):
        raise RunError(f"reported {value} as an objective or a bound")
    return None if value is None else float(value)


def as_record(data: Mapping[str, Any]) -> str | None:
    """As JSON, in which whatever has no such form stands as its text."""

    def spelt(value: Any) -> Any:
        return (
            value.tolist() if hasattr(value, "tolist") else getattr(value, "__name__", str(value))
        )

    try:
        return to_json(data, inf_nan_mode="strings", fallback=spelt).decode() if data else None
    except (ValueError, TypeError, RecursionError):
        return json.dumps({str(name): as_text(value) for name, value in data.items()})


def as_text(text: object) -> str:
    """Shortened, and without what UTF-8 cannot hold."""
    return str(text)[:MAX_TEXT].encode(errors="replace").decode()
