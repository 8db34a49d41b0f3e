"""A paper's figures beside ours: as JSON, as Markdown, and as the first section of a report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from experiments.files.documents import read_document
from experiments.outputs.table import Table
from experiments.report.page import Chart, Report, Section
from experiments.report.provenance import provenance_section
from experiments.store.writing import to_json
from problems.interface import InputError, validate

PAGE, DATA, RECORD = "reproduction.md", "paper.json", "provenance.json"
"""The last is for a folder without a study's manifest."""
HEADING = "Our figures beside the paper's"


@dataclass(frozen=True)
class Paper:
    title: str
    notes: Sequence[str]
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()

    def to_json(self) -> str:
        """All but the charts' images, which are files of their own."""
        charts = {chart.name: chart.caption for chart in self.charts}
        return f"{to_json(asdict(self) | {'charts': charts})}\n"

    def to_markdown(self) -> str:
        blocks = [f"# {self.title}\n", "".join(f"{note}\n" for note in self.notes)]
        blocks += [f"![{c.caption}](figures/{c.file})\n\n{c.caption}\n" for c in self.charts]
        return "\n".join([*blocks, *(table.to_markdown() for table in self.tables)])

    def alone(self, record: Mapping[str, Any] | None) -> Report:
        """The report of a reproduction that is no study."""
        sections = [Section(HEADING, [], self.tables, self.charts)]
        sections += [provenance_section(record)] if record else []
        return Report(self.title, [self._agreement(), " ".join(self.notes)], sections)

    def before(self, study: Report) -> Report:
        section = Section(HEADING, [" ".join(self.notes)], self.tables, self.charts)
        return replace(study, title=self.title, sections=[section, *study.sections])

    def _agreement(self) -> str:
        """Counts the rows that end in a verdict."""
        ends = Counter(row[-1] for table in self.tables for row in table.rows)
        return f"We confirm the paper in {ends['yes']} of {ends['yes'] + ends['no']} checks."


class _StoredPaper(BaseModel):
    title: str
    notes: list[str]
    tables: list[Table]
    charts: dict[str, str]


def read_paper(folder: Path) -> Paper:
    """The paper that a reproduction stored in `folder`, without charts whose image is gone."""
    stored = validate(_StoredPaper, read_document(path := folder / DATA), str(path))
    for table in stored.tables:
        widths = {len(table.columns), len(table.decimals()), *map(len, table.rows)}
        if "/" in table.name or len(widths) > 1 or min(table.decimals(), default=-1) < 0:
            raise InputError(f"{path}: the table {table.name!r} is damaged")
        for row in table.rows:  # JSON holds NaN as text, and a table shows it as an empty cell.
            row[:] = [None if cell == "nan" else cell for cell in row]
    images = {name: folder / "figures" / f"{name}.png" for name in stored.charts}
    charts = [Chart(n, stored.charts[n], p.read_bytes()) for n, p in images.items() if p.is_file()]
    return Paper(stored.title, stored.notes, stored.tables, charts)
