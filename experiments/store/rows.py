"""The record of one run."""

from collections.abc import Sequence
from typing import Any, NamedTuple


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


SENSE = {"maximise": "run_maximise", "upper_bound": "run_upper_bound"}
"""The columns that only a study of a maximised problem has, with their names in its parts.

In any other study, a factor or a feature may have such a name.
"""
_TAKEN = {*Row._fields, "replicate"} - {"facts", *SENSE}


def column_of(fact: str) -> str:
    """A factor's or feature's column: its name, unless that is a column of the run."""
    return f"instance_{fact}" if fact in _TAKEN else fact
