"""What the reproductions share."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from experiments.files.documents import read_document
from experiments.outputs.plans.judged import judge
from experiments.outputs.table import Table
from experiments.report.page import Chart, Report
from experiments.report.paper import DATA, PAGE, RECORD, Paper
from experiments.store.provenance import provenance
from experiments.store.writing import to_json, write_atomically
from experiments.studies.config import CONFIGS, Study
from problems.interface import InputError, Problem, RunError, unknown

DESIGNS = ("calibrated", "printed")


@dataclass(frozen=True)
class Options:
    design: str = "calibrated"
    """The paint-shop test set."""
    jobs: int | None = None
    branch_and_bound: float | None = None
    """Seconds an instance for the paint-shop paper's branch and bound; None leaves it out."""
    paper_pipeline: bool = False
    """Add the paint-shop tables with the paper's own GT-EDD as the start of the searches."""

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
    study: Report | None = None
    """The report of the runs behind the tables, if the folder holds them."""
    charts: Sequence[Chart] = ()

    def save(self) -> None:
        """Write the report with its tables, and the paper's tables as JSON and as Markdown."""
        paper = Paper(self.title, self.notes, self.tables, self.charts)
        if self.study:
            paper.before(self.study).save(self.folder)
        else:
            paper.alone(record := provenance()).save(self.folder)
            write_atomically(self.folder / RECORD, f"{to_json(record)}\n".encode())
        write_atomically(self.folder / DATA, paper.to_json().encode())
        write_atomically(self.folder / PAGE, paper.to_markdown().encode())


def plan_chart(name: str, caption: str, problem: Problem[Any], solution: Any) -> Chart:
    from experiments.outputs.plans.chart import draw

    return Chart(name, caption, draw(judge(problem, solution), "png"))


def finish(study: Study, folder: Path, jobs: int | None) -> None:
    from experiments.studies.runner import run_study
    from experiments.workers.pool import Machines

    summary = run_study(study, folder, Machines(jobs))
    if summary.failed:
        raise RunError(f"{summary.failed:,} runs failed; the first: {summary.first_failure}")


def published(model: str) -> dict[str, Any]:
    return read_document(CONFIGS / "published" / f"{model}.toml")
