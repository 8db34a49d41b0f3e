"""How a study went, method by method, counted without holding its rows."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from experiments.outputs.table import Cell, Table
from experiments.store.folder import Store
from experiments.studies.config import Study
from problems.interface.budget import OVERRUN


@dataclass
class Tally:
    """The runs of one method. The objective and the seconds are sums."""

    statuses: Counter[str] = field(default_factory=Counter)
    objective: float = 0.0
    seconds: float = 0.0
    overruns: int = 0

    def cells(self) -> list[Cell]:
        solved = self.statuses["optimal"] + self.statuses["feasible"]
        counts = self.statuses.total(), solved, self.statuses["optimal"], self.statuses["failed"]
        return [*counts, self.objective / solved if solved else None, self.seconds]


@dataclass(frozen=True)
class Summary:
    folder: Path
    runs: int
    resumed: int
    """Runs that were in the folder already."""
    methods: dict[str, Tally]
    first_failure: str | None

    @classmethod
    def of(cls, study: Study, store: Store, folder: Path, resumed: int) -> Self:
        methods = {method.label: Tally() for method in study.methods}
        first_failure = None
        columns = "instance", "method", "status", "objective", "seconds", "message"
        for instance, label, status, objective, seconds, message in store.scan(*columns):
            tally = methods[label]
            tally.statuses[status] += 1
            tally.objective += objective or 0.0
            tally.seconds += seconds or 0.0
            tally.overruns += OVERRUN in (message or "")
            if status == "failed" and first_failure is None:
                first_failure = f"{label} on {instance}: {message}"
        return cls(folder, study.runs, resumed, methods, first_failure)

    @property
    def failed(self) -> int:
        return sum(tally.statuses["failed"] for tally in self.methods.values())

    def table(self) -> Table:
        overruns = [
            f" {label} {OVERRUN} in {tally.overruns:,} of {tally.statuses.total():,} runs."
            for label, tally in self.methods.items()
            if tally.overruns
        ]
        warning = "".join(overruns) + " Nothing found past a limit counts." * bool(overruns)
        return Table(
            "summary",
            f"{self.runs:,} runs in {self.folder}, {self.runs - self.resumed:,} of them new",
            ["method", "runs", "solved", "optimal", "failed", "mean objective", "seconds"],
            [[label, *tally.cells()] for label, tally in self.methods.items()],
            note=f"The mean is over the solved runs; the seconds are a total.{warning}",
            shows_tiny=True,
        )
