"""What a plain evaluator says about a solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Activity = Literal["setup", "work", "rework", "defect", "wait", "maintenance"]


class Span(NamedTuple):
    """One bar of a Gantt chart."""

    start: float
    end: float
    activity: Activity
    product: str


@dataclass(frozen=True)
class Evaluation:
    """A solution's objective, or the first rule that it breaks."""

    objective: float | None
    reason: str | None = None
    parts: dict[str, float] = field(default_factory=dict)
    """The cost by part; on paint-shop, the line's time by use."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further JSON-ready facts, such as batch sizes or each product's lateness."""
    timeline: list[Span] = field(default_factory=list, repr=False)
    levels: dict[str, list[tuple[float, float]]] = field(default_factory=dict, repr=False)
    """Buffer or stock curves by name, as (time, level) corners to be joined by straight lines."""

    @property
    def feasible(self) -> bool:
        return self.objective is not None

    def to_dict(self) -> dict[str, Any]:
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
