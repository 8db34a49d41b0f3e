"""Runs whose goal is not one exact objective: a front of several, or the mean of a noisy one."""

from typing import Any, NamedTuple

from problems.interface.budget import Improvement


class Finding(NamedTuple):
    """What such a run has found, in the problem's own sense."""

    objective: float | None
    solution: Any
    details: dict[str, Any]
    trace: list[Improvement]
    maximise: bool
    message: str | None = None
    front: list[dict[str, Any]] | None = None
