"""What the reproductions share."""

from collections import Counter
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.inputs.documents import read_document
from experiments.outputs.table import Table
from experiments.report.page import Report, Section
from experiments.report.provenance import provenance_section
from experiments.store.provenance import provenance
from experiments.store.writing import write_atomically
from experiments.studies.config import CONFIGS, Study
from problems.interface import InputError, RunError, unknown

if TYPE_CHECKING:
    import pandas as pd

DESIGNS = ("calibrated", "printed")


@dataclass(frozen=True)
class Options:
    design: str = "calibrated"
    """The paint-shop test set."""
    jobs: int | None = None
    branch_and_bound: float | None = None
    """Seconds an instance for the paint-shop paper's branch and bound; None leaves it out."""

    def __post_init__(self) -> None:
        if self.design not in DESIGNS:
            raise InputError(unknown("design", self.design, DESIGNS))
        if self.branch_and_bound is not None and not 0 < self.branch_and_bound < inf:
            raise InputError(f"--branch-and-bound: should be above 0, not {self.branch_and_bound}")

    def folder(self, model: str) -> str:
        return "paint-shop-printed" if (model, self.design) == ("paint-shop", "printed") else model


@dataclass(frozen=True)
class Reproduction:
    title: str
    notes: list[str]
    tables: list[Table]
    folder: Path
    is_study: bool = False
    """The folder holds the runs behind the tables."""

    def save(self) -> None:
        """Write the report with its tables, and the paper's tables as one Markdown page."""
        self._report().save(self.folder)
        blocks = f"# {self.title}\n", "".join(f"{note}\n" for note in self.notes)
        page = "\n".join([*blocks, *(table.to_markdown() for table in self.tables)])
        write_atomically(self.folder / "reproduction.md", page.encode())

    def _report(self) -> Report:
        heading, notes = "Our figures beside the paper's", " ".join(self.notes)
        if not self.is_study:
            sections = [Section(heading, [], self.tables), provenance_section(provenance())]
            return Report(self.title, [self._agreement(), notes], sections)
        from experiments.report.study import study_report

        report = study_report(self.folder)
        paper = Section(heading, [notes], self.tables)
        return replace(report, title=self.title, sections=[paper, *report.sections])

    def _agreement(self) -> str:
        """Counts the rows that end in a verdict."""
        ends = Counter(row[-1] for table in self.tables for row in table.rows)
        return f"We confirm the paper in {ends['yes']} of {ends['yes'] + ends['no']} checks."


def finished_runs(
    study: Study, folder: Path, jobs: int | None, columns: list[str]
) -> "pd.DataFrame":
    from experiments.store.folder import load_results
    from experiments.studies.runner import run_study
    from experiments.workers.pool import Machines

    summary = run_study(study, folder, Machines(jobs))
    if summary.failed:
        raise RunError(f"{summary.failed:,} runs failed; the first: {summary.first_failure}")
    return load_results(folder, columns)


def published(model: str) -> dict[str, Any]:
    return read_document(CONFIGS / "published" / f"{model}.toml")
