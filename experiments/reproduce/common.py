"""What the reproductions share."""

from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.config import CONFIGS, Study
from experiments.files import read_document, write_atomically
from experiments.table import Table
from problems.errors import InputError, RunError, unknown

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

    def save(self) -> None:
        """Write each table as Markdown and CSV, and all of them as one page."""
        for table in self.tables:
            table.save(self.folder / "tables")
        blocks = f"# {self.title}\n", "".join(f"{note}\n" for note in self.notes)
        page = "\n".join([*blocks, *(table.to_markdown() for table in self.tables)])
        write_atomically(self.folder / "reproduction.md", page.encode())


def finished_runs(
    study: Study, folder: Path, jobs: int | None, columns: list[str]
) -> "pd.DataFrame":
    from experiments.runner import run_study
    from experiments.store import load_results

    summary = run_study(study, folder, jobs)
    if summary.failed:
        raise RunError(f"{summary.failed:,} runs failed; the first: {summary.first_failure}")
    return load_results(folder, columns)


def published(model: str) -> dict[str, Any]:
    return read_document(CONFIGS / "published" / f"{model}.toml")
