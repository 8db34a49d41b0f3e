"""What the reproductions share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments.config import CONFIGS
from experiments.files import read_document, write_atomically
from experiments.table import Table
from problems.errors import InputError, unknown

DESIGNS = ("calibrated", "printed")


@dataclass(frozen=True)
class Options:
    design: str = "calibrated"
    """The paint-shop test set."""
    jobs: int | None = None

    def __post_init__(self) -> None:
        if self.design not in DESIGNS:
            raise InputError(unknown("design", self.design, DESIGNS))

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


def published(model: str) -> dict[str, Any]:
    return read_document(CONFIGS / "published" / f"{model}.toml")
