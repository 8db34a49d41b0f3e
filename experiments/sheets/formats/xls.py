"""The cells of a workbook in Excel's old format."""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from experiments.sheets.formats.cells import BUILT_IN_FORMATS, Page, Style, as_shown, error
from experiments.sheets.grid import Cell, Merge, Row

_NUMBER, _DATE, _TRUTH, _ERROR = 2, 3, 4, 5


def pages(content: bytes) -> list[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    codes = BUILT_IN_FORMATS | {own.format_key: own.format_str for own in book.format_list}
    struck = {font.font_index for font in book.font_list if font.struck_out}
    styles = [Style(codes.get(xf.format_key, ""), xf.font_index in struck) for xf in book.xf_list]
    return [Page(s.name, not s.visibility, partial(_rows, s, styles)) for s in book.sheets()]


def _rows(sheet: Any, styles: list[Style]) -> Iterator[Row]:
    filtered = ("_filterdatabase", sheet.number) in sheet.book.name_and_scope_map
    merges = defaultdict(list)
    for top, bottom, left, right in sheet.merged_cells:
        merges[top].append(Merge(range(top + 1, bottom + 1), range(left, right)))
    for index in range(sheet.nrows):
        hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
        styled = [(cell, styles[cell.xf_index]) for cell in sheet.row(index)]
        cells = [_value(cell, style, bool(sheet.book.datemode)) for cell, style in styled]
        struck = [position for position, (_, style) in enumerate(styled) if style.struck]
        yield Row(index + 1, cells, hidden, hidden and filtered, merges.get(index, ()), struck)


def _value(cell: Any, style: Style, from_1904: bool) -> Cell:
    if cell.ctype in (_NUMBER, _DATE):
        return as_shown(cell.value, style.number_format, from_1904)
    if cell.ctype == _ERROR:
        from xlrd import error_text_from_code

        return error(error_text_from_code.get(cell.value, "#N/A"))
    return bool(cell.value) if cell.ctype == _TRUTH else str(cell.value).strip()
