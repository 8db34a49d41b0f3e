"""A paper's figures beside ours: as a page of Markdown, and as the first section of a report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from experiments.outputs.table import Table
from experiments.report.page import Chart, Report, Section
from experiments.report.provenance import provenance_section

PAGE, RECORD = "reproduction.md", "provenance.json"
"""The second is for a folder without a study's manifest."""
HEADING = "Our figures beside the paper's"


@dataclass(frozen=True)
class Paper:
    title: str
    notes: Sequence[str]
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()

    def to_markdown(self) -> str:
        blocks = [f"# {self.title}\n", "".join(f"{note}\n" for note in self.notes)]
        blocks += [f"![{c.caption}](figures/{c.file})\n\n{c.caption}\n" for c in self.charts]
        return "\n".join([*blocks, *(table.to_markdown() for table in self.tables)])

    def alone(self, record: Mapping[str, Any] | None) -> Report:
        """The report of a reproduction that is no study, with its provenance where known."""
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
