"""The paper of a reproduction that a release without paper.json wrote, from its tables' files."""

import csv
import re
from contextlib import suppress
from pathlib import Path

from experiments.outputs.table import Cell, Table
from experiments.report.page import Chart
from experiments.report.paper import PAGE, Paper


class _KeptTable(Table):
    def save(self, folder: Path) -> None:
        """Its files stay as they are, as only they know its decimals."""


def earlier_paper(folder: Path) -> Paper:
    page = _text(folder / PAGE)
    title, notes, *_ = *page.removeprefix("# ").split("\n\n"), ""
    tables = {}
    for path in folder.glob("tables/*.md"):
        heading, *blocks = _text(path).strip().split("\n\n")
        if f"\n{heading}\n" in page and (data := path.with_suffix(".csv")).is_file():
            columns, *rows = list(csv.reader(_text(data).splitlines(keepends=True))) or [[]]
            cells = [list(map(_cell, row)) for row in rows if len(row) == len(columns)]
            name, note = (re.sub(r"\\(.)", r"\1", t) for t in (heading[4:], " ".join(blocks[1:])))
            tables[page.index(f"\n{heading}\n")] = _KeptTable(path.stem, name, columns, cells, note)
    charts = [
        Chart(name, caption, image.read_bytes())
        for caption, name in re.findall(r"(?m)^!\[(.*)\]\(figures/([\w.-]+)\.png\)$", page)
        if (image := folder / "figures" / f"{name}.png").is_file()
    ]
    return Paper(title, notes.splitlines(), [tables[place] for place in sorted(tables)], charts)


def _cell(text: str) -> Cell:
    for number in int, float:
        with suppress(ValueError):
            return number(text)
    return text.removeprefix("'") or None


def _text(path: Path) -> str:
    return path.read_text("utf-8", "replace")
