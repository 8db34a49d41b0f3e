"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from experiments.inputs.tables.grid import Cell, Grid, Percentage, Row, Unreadable
from problems.interface import InputError, unknown

MAX_UNPACKED_BYTES = 500_000_000
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAVE_AS = "save it as .xlsx or CSV"

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_LITERALS = re.compile(r'"[^"]*"|\\.')


def workbook_grids(content: bytes, source: str, title: str | None) -> list[Grid]:
    """The sheet of that title, or else all that are visible."""
    _check_kind(content, source)
    book = cache(partial(_open, content, source))
    sheets = book(False).worksheets
    titles = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
    if title is not None:
        titles = [sheet.title for sheet in sheets if sheet.title.lower() == title.lower()]
        if not titles:
            raise InputError(f"{source}: {unknown('sheet', title, (s.title for s in sheets))}")
    sources = {t: f"{source}, sheet {t!r}" if len(sheets) > 1 else source for t in titles}
    return [Grid(name, partial(_rows, book, t, name), title=t) for t, name in sources.items()]


def _check_kind(content: bytes, source: str) -> None:
    if content.startswith(COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{source}: is protected by a password; save a copy without one")
        raise InputError(f"{source}: is in Excel's old .xls format; {SAVE_AS}")
    with _reporting_damage(source), zipfile.ZipFile(io.BytesIO(content)) as archive:
        sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    if "content.xml" in sizes:
        raise InputError(f"{source}: is in OpenDocument's .ods format; {SAVE_AS}")
    if "[Content_Types].xml" not in sizes or "xl/workbook.bin" in sizes:
        raise InputError(f"{source}: is a zip archive, but no xlsx workbook; {SAVE_AS}")
    if sum(sizes.values()) > MAX_UNPACKED_BYTES:
        limit = f"the limit is {MAX_UNPACKED_BYTES // 10**6} MB"
        raise InputError(f"{source}: is too large when unpacked; {limit}")


@contextmanager
def _reporting_damage(source: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Of many kinds, from the zip, XML and workbook readers.
        cause = str(error).partition("\n")[0]
        raise InputError(f"{source}: is damaged, or no xlsx workbook ({cause})") from None


def _open(content: bytes, source: str, results: bool) -> Any:
    """With formulas, or with their stored `results`."""
    from openpyxl import load_workbook

    warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and the like.
    with _reporting_damage(source):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state them wrongly.
    return book


def _rows(book: Callable[[bool], Any], title: str, source: str) -> Iterator[Row]:
    with _reporting_damage(source):
        merged, tops = _merged(book(False)[title]), dict[int, tuple[int, Cell]]()
        for number, cells in _values(book, title):
            for index, last in merged.get(number, ()):
                tops[index] = last, Row(number, cells).at(index)
            tops = {index: top for index, top in tops.items() if top[0] >= number}
            for index, (_, value) in tops.items():
                cells += [""] * (index + 1 - len(cells))
                cells[index] = value
            if any(cell != "" for cell in cells):
                yield Row(number, cells)


def _merged(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """By first row, the column and last row of each merged range; its value counts in each row."""
    from openpyxl.utils import column_index_from_string

    ranges: dict[int, list[tuple[int, int]]] = {}
    with sheet._get_source() as xml:  # A read-only sheet does not offer them.
        for letters, first, last in _MERGED.findall(xml.read()):
            index = column_index_from_string(letters.decode()) - 1
            ranges.setdefault(int(first), []).append((index, int(last)))
    return ranges


def _values(book: Callable[[bool], Any], title: str) -> Iterator[tuple[int, list[Cell]]]:
    """The formulas' results take a second pass, which starts only if there is a formula."""
    results = None
    for number, written in enumerate(book(False)[title].iter_rows(), 1):
        stored = written
        if any(cell.data_type == "f" for cell in written):
            results = results or enumerate(book(True)[title].iter_rows(), 1)
            stored = next(row for n, row in results if n == number)
        yield number, list(map(_value, written, stored))


def _value(written: Any, stored: Any) -> Cell:
    value = stored.value
    if value is None:
        if written.data_type == "f" and stored.data_type != "str":
            return Unreadable("is a formula without a result; open the workbook and save it")
        return ""
    if stored.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, str):
        return value.strip()
    if not isinstance(value, int | float):
        return Unreadable(f"holds a date or time ({value}); format the cell as a number or as text")
    shape = stored.number_format or ""
    if "%" in shape and "%" in _LITERALS.sub("", shape):
        return Percentage(value)
    if re.fullmatch("00+", shape) and isinstance(value, int):
        return str(value).zfill(len(shape))
    return value
