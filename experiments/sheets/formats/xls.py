"""The cells of a workbook in Excel's old format."""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from experiments.sheets.formats.cells import Page, Spans, as_shown, error
from experiments.sheets.formats.xlsx import BUILT_IN_SHAPES
from experiments.sheets.grid import Cell, Row

_NUMBER, _DATE, _TRUTH, _ERROR = 2, 3, 4, 5
_FIRST_OWN_SHAPE = 164


def pages(content: bytes) -> list[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    return [Page(each.name, not each.visibility, partial(_rows, each)) for each in book.sheets()]


def _rows(sheet: Any) -> Iterator[tuple[Row, Spans]]:
    filtered = ("_filterdatabase", sheet.number) in sheet.book.name_and_scope_map
    spans = defaultdict(list)
    for first, end, column, _ in sheet.merged_cells:
        spans[first].append((column, end))
    for index in range(sheet.nrows):
        hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
        cells = [_value(cell, sheet.book) for cell in sheet.row(index)]
        yield Row(index + 1, cells, hidden, hidden and filtered), spans.get(index, ())


def _value(cell: Any, book: Any) -> Cell:
    if cell.ctype in (_NUMBER, _DATE):
        key = book.xf_list[cell.xf_index].format_key
        own = book.format_map[key].format_str if key >= _FIRST_OWN_SHAPE else ""
        return as_shown(cell.value, own or BUILT_IN_SHAPES.get(key, ""), bool(book.datemode))
    if cell.ctype == _ERROR:
        from xlrd import error_text_from_code

        return error(error_text_from_code.get(cell.value, "#N/A"))
    return bool(cell.value) if cell.ctype == _TRUTH else str(cell.value).strip()
