"""The one warning about a table: what was read in a way to check, and what was left unread."""

from collections.abc import Iterable, Sequence

from experiments.sheets.grid import Row, Unreadable
from problems.interface import warn

MOST_NAMED, LONGEST_QUOTE = 8, 30


class Notice:
    def __init__(self, source: str) -> None:
        self._source = source
        self._remarks: list[str] = []
        self._ignored: list[str] = []
        self._cells: list[tuple[Row, int]] = []
        self.sheets: list[str] = []
        """The workbook's other sheets."""
        self._others: list[Notice] = []

    def about(self, source: str) -> "Notice":
        """A notice about another sheet, which is given with this one."""
        self._others.append(Notice(source))
        return self._others[-1]

    def say(self, remark: str) -> None:
        self._remarks.append(remark)

    def ignore(self, what: str) -> None:
        self._ignored.append(what)

    def ignore_cells(self, row: Row, positions: Iterable[int]) -> None:
        self._cells += [(row, position) for position in positions]

    def give(self) -> None:
        if texts := [text for notice in (self, *self._others) if (text := notice._text())]:
            warn(". ".join(texts))

    def _text(self) -> str:
        cells = [f"{row.address(n)} {_quoted(row, n)}" for row, n in self._cells[:MOST_NAMED]]
        if rest := self._cells[MOST_NAMED:]:
            cells.append(f"{len(rest):,} more cells in {rows_named([r.number for r, _ in rest])}")
        sheets = [f"the {plural('sheet', list(map(repr, self.sheets)))}"] if self.sheets else []
        ignored = ", ".join([*self._ignored, *cells, *sheets])
        parts = [*self._remarks, *([f"ignored {ignored}"] if ignored else [])]
        return f"{self._source}: {'; '.join(parts)}" if parts else ""


def plural(noun: str, names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return f"{noun}{'s' * (len(names) > 1)} {', '.join(names[:most])}{more}"


def rows_named(numbers: Iterable[int]) -> str:
    """As in "rows 2 to 5, 8"."""
    stretches: list[list[int]] = []
    for number in sorted(set(numbers)):
        if stretches and stretches[-1][-1] == number - 1:
            stretches[-1][1:] = [number]
        else:
            stretches.append([number])
    text = plural("row", [" to ".join(map(str, each)) for each in stretches], MOST_NAMED)
    return text.replace("row ", "rows ") if " to " in text else text


def _quoted(row: Row, position: int) -> str:
    text = "?" if isinstance(cell := row.at(position), Unreadable) else str(cell)
    return repr(text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}...")
