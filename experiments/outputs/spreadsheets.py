"""Writing rows for spreadsheets, such that text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from math import isfinite, isnan
from types import SimpleNamespace
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
SHEET_ROWS = 1_048_575
CELL_CHARACTERS = 32_767
EXACT_INTEGERS = 10**15
WIDEST = 50
"""The characters of a column, beyond which its text is wrapped."""
TOO_LONG = "(too long for a cell; CSV holds it)"


def to_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Lines end in LF. The writer is given CRLF, as it quotes only the breaks that it ends with."""
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerows(map(_csv_cell, row) for row in chain([columns], rows))
    return "".join(f"{line[:-2]}\n" for line in lines)


def to_xlsx(title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Rows beyond a sheet's limit go on to further sheets."""
    from openpyxl import Workbook

    book, rest = Workbook(write_only=True), iter(rows)
    while (page := list(islice(rest, SHEET_ROWS))) or not book.worksheets:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in (columns, *page):
            sheet.append([xlsx_cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def to_form(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], text_columns: Sequence[str]
) -> bytes:
    """A sheet to print or to fill in. What is typed into `text_columns` never turns into a date."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Border, Font, Side

    book, rule = Workbook(), Side("thin", "BBBBBB")
    sheet: Any = book.active
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = title, "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for row in (columns, *rows):
        sheet.append([xlsx_cell(sheet, value) for value in row])
    border, wrapped = Border(rule, rule, rule, rule), Alignment("left", "top", wrap_text=True)
    for heading, cells in zip(columns, sheet.columns, strict=True):
        longest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(max(longest + 3, 10), WIDEST)
        cells[0].font = Font(bold=True)
        for cell in cells:
            cell.border, cell.alignment = border, wrapped
            cell.number_format = "@" if heading in text_columns else "General"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx_cell(sheet: Any, value: Any) -> Any:
    """Numbers that a spreadsheet would round or cannot hold become text."""
    if value is None or (isinstance(value, float) and isnan(value)):
        return None
    if isinstance(value, float) and isfinite(value):
        return value
    if isinstance(value, int) and abs(value) < EXACT_INTEGERS:
        return value
    from openpyxl.cell.cell import Cell

    text = _NOT_IN_XML.sub("\ufffd", str(value))
    cell = Cell(sheet, 1, 1, text if len(text) <= CELL_CHARACTERS else TOO_LONG)
    cell.data_type = "s"
    return cell


def _csv_cell(value: Any) -> Any:
    """Spreadsheets take a leading apostrophe to mean text."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return None if isinstance(value, float) and isnan(value) else value
