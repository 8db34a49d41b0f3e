"""Reading a reproduction back from the page of Markdown in its folder."""

import re
from dataclasses import dataclass
from pathlib import Path

from experiments.outputs.table import SUFFIXES, Cell, Table
from experiments.report.page import Chart
from experiments.report.paper import PAGE, Paper
from problems.interface import InputError

_IMAGE = re.compile(r"^!\[(.*)\]\(figures/([\w.-]+)\.png\)$", re.MULTILINE)
_CELL = re.compile(r"\|((?:\\.|[^\\|])*)(?=\|)")


@dataclass(frozen=True)
class ShownTable(Table):
    """A table of which only the rounded text is known, so it never replaces its own files."""

    right_aligned: tuple[bool, ...] = ()

    def numeric(self) -> list[bool]:
        return list(self.right_aligned)

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        forms = self.to_markdown(), None, self.to_latex()
        for suffix, text in zip(SUFFIXES, forms, strict=True):
            if text and not (path := folder / f"{self.name}{suffix}").exists():
                path.write_text(text, "utf-8")


def read_paper(folder: Path) -> Paper | None:
    """None unless the folder is a reproduction's."""
    if not (page := folder / PAGE).is_file():
        return None
    head, *blocks = _text(page).split("\n### ")
    title, _, rest = head.partition("\n\n")
    if not (title.startswith("# ") and blocks):
        return None
    names = {_text(path).partition("\n")[0]: path.stem for path in folder.glob("tables/*.md")}
    try:
        tables = [_table(block, names, number) for number, block in enumerate(blocks, 1)]
    except ValueError:
        advice = "`reworklab reproduce` writes it again"
        raise InputError(f"{page}: has a damaged table; {advice}") from None
    charts = [
        Chart(name, caption, path.read_bytes())
        for caption, name in _IMAGE.findall(rest)
        if (path := folder / "figures" / f"{name}.png").is_file()
    ]
    return Paper(title[2:], rest.partition("\n\n")[0].splitlines(), tables, charts)


def _table(block: str, names: dict[str, str], number: int) -> Table:
    title, grid, *notes = block.strip().split("\n\n")
    header, rule, *body = (list(map(_plain, _CELL.findall(line))) for line in grid.splitlines())
    if not header or any(len(line) != len(header) for line in (rule, *body)):
        raise ValueError(title)
    rows: list[list[Cell]] = [list(line) for line in body]
    name, note = names.get(f"### {title}", f"paper-{number}"), _plain(" ".join(notes))
    aligned = tuple(mark.endswith(":") for mark in rule)
    return ShownTable(name, _plain(title), header, rows, note, right_aligned=aligned)


def _plain(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text.strip())


def _text(path: Path) -> str:
    return path.read_text("utf-8", "replace")
