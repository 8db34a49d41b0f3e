"""What a model tells people about a plan, as plain data. Each model's view.py fills it in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from problems.interface import Evaluation

I = TypeVar("I")  # noqa: E741


class Listing(NamedTuple):
    title: str
    columns: list[str]
    rows: list[list[Any]]


class CycleCost(NamedTuple):
    """The cost as a function of the cycle time, and the cycles that matter."""

    cost: Callable[[float], float]
    shortest: float
    best: float
    chosen: float


class BatchSize(NamedTuple):
    row: str
    start: float
    end: float
    size: int


@dataclass(frozen=True)
class Landmarks:
    """What a chart shows besides the timeline and the levels."""

    due_dates: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By row of the Gantt chart."""
    moments: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Times that concern all rows, by what happens then."""
    capacity: float | None = None
    cycle_cost: CycleCost | None = None
    past: float | None = None
    """The time up to which the plan has been carried out."""
    batches: Sequence[BatchSize] = ()
    latest: str | None = None
    """The row of the product whose lateness is the largest."""
    unit: str | None = None
    """The unit of time."""
    ticks: Callable[[float, float], list[float]] | None = None
    """Round clock times between two times, if the plan has clock times."""


class View(Generic[I]):
    """In all methods, `plan` is a feasible solution, validated where the problem has a schema."""

    objective: ClassVar[str] = "objective"
    parts: ClassVar[str] = "cost"
    """What an evaluation's parts add up to."""
    row: ClassVar[str] = "product"
    """What a row of the Gantt chart stands for."""
    level: ClassVar[str] = "level"
    meanings: ClassVar[Mapping[str, str]] = {}
    """Better names for activities, in a chart's legend."""
    listed: ClassVar[tuple[str, ...]] = ()
    """The evaluation's details that the listings already show."""
    conditions: ClassVar[str] = "Conditions"
    """The title of the checklist."""

    def __init__(self, instance: I) -> None:
        self.instance = instance

    def listings(self, plan: Any, evaluation: Evaluation) -> list[Listing]:
        """The plan, and then further tables."""
        return []

    def show_time(self, time: float, with_date: bool = False) -> float | str:
        """As a clock time, if the plan has such."""
        return time

    def facts(self, plan: Any) -> dict[str, Any]:
        """What the listings leave out of the plan."""
        return {}

    def landmarks(self, plan: Any, evaluation: Evaluation) -> Landmarks:
        return Landmarks()

    def checklist(self) -> list[dict[str, Any]]:
        """Each with `number`, `statement` and `holds`, and a failure's `product` and `cause`."""
        return []

    def verdict(self, checklist: Sequence[Mapping[str, Any]]) -> str:
        """What follows from the conditions."""
        return ""
