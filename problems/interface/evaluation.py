"""What a plain evaluator says about a solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Activity = Literal["setup", "work", "rework", "defect", "wait", "maintenance"]


class Span(NamedTuple):
    """One bar of a Gantt chart."""

    start: float
    """The time at which the activity begins."""
    end: float
    """The time at which it ends."""
    activity: Activity
    """What the machine does, such as a setup or rework."""
    product: str
    """The name of the product concerned."""


@dataclass(frozen=True)
class Evaluation:
    """A solution's objective, or the first rule that it breaks."""

    objective: float | None
    """The solution's value, or None if it is infeasible."""
    reason: str | None = None
    """The first rule that an infeasible solution breaks, in words."""
    parts: dict[str, float] = field(default_factory=dict)
    """The cost by part; on paint-shop, the line's time by use."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further JSON-ready facts, such as batch sizes or each product's lateness."""
    timeline: list[Span] = field(default_factory=list, repr=False)
    """The activities of the schedule, from which a Gantt chart is drawn."""
    levels: dict[str, list[tuple[float, float]]] = field(default_factory=dict, repr=False)
    """Buffer or stock curves by name, as (time, level) corners to be joined by straight lines."""

    @property
    def feasible(self) -> bool:
        """Whether the solution keeps every rule."""
        return self.objective is not None

    def to_dict(self) -> dict[str, Any]:
        """The evaluation, without its timeline and levels, as a dict that JSON can hold."""
        fields = {
            "feasible": self.feasible,
            "objective": self.objective,
            "reason": self.reason,
            "parts": self.parts,
            "details": self.details,
        }
        return dict(plain(fields))


def plain(data: Any) -> Any:
    """With numpy's arrays and numbers as Python's, at any depth and in keys too."""
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {plain(key): plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return (list if isinstance(data, list) else tuple)(map(plain, data))
    return data


class BrokenRuleError(Exception):
    """Raised inside a plain evaluator; its message becomes the evaluation's `reason`."""
