"""The sheets of a workbook, whatever its format."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from experiments.sheets.formats import ods, xls, xlsx
from experiments.sheets.formats.cells import Page
from experiments.sheets.grid import Cell, Grid, Row
from problems.interface import InputError, unknown

MAX_UNPACKED_BYTES = 1_000_000_000
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAVE_AS = "save it as .xlsx or CSV"
_PROTECTED = "is protected by a password; save a copy without one"


def workbook_grids(content: bytes, source: str, title: str | None) -> list[Grid]:
    """The sheet of that title, or else all that are visible."""
    with _reporting_damage(source):
        pages = _pages(content, source)
    chosen = [page for page in pages if page.visible]
    if title is not None:
        chosen = [page for page in pages if page.title.lower() == title.lower()]
        if not chosen:
            raise InputError(f"{source}: {unknown('sheet', title, (p.title for p in pages))}")
    hidden = tuple(page.title for page in pages if not page.visible and title is None)
    names = [f"{source}, sheet {page.title!r}" if pages[1:] else source for page in chosen]
    return [
        Grid(name, partial(_rows, page, name), title=page.title, hidden_sheets=hidden)
        for page, name in zip(chosen, names, strict=True)
    ]


def _pages(content: bytes, source: str) -> list[Page]:
    if content.startswith(COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{source}: {_PROTECTED}")
        return xls.pages(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    if sum(sizes.values()) > MAX_UNPACKED_BYTES:
        limit = f"the limit is {MAX_UNPACKED_BYTES // 10**6:,} MB"
        raise InputError(f"{source}: is too large when unpacked; {limit}")
    if "content.xml" in sizes:
        if ods.is_encrypted(archive):
            raise InputError(f"{source}: {_PROTECTED}")
        return ods.pages(archive)
    if "[Content_Types].xml" not in sizes or "xl/workbook.bin" in sizes:
        raise InputError(f"{source}: is a zip archive, but no xlsx or ods workbook; {SAVE_AS}")
    return xlsx.pages(archive)


@contextmanager
def _reporting_damage(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Of many kinds, from the zip, XML and workbook readers.
        cause = str(error).partition("\n")[0]
        raise InputError(f"{source}: is damaged, or no workbook ({cause})") from None


def _rows(page: Page, source: str) -> Iterator[Row]:
    """The value of a merged range counts in each of its rows."""
    merged: dict[int, tuple[int, Cell]] = {}
    with _reporting_damage(source):
        for row, spans in page.rows():
            merged |= {column: (last, row.at(column)) for column, last in spans}
            merged = {column: top for column, top in merged.items() if top[0] >= row.number}
            cells = [*row.cells, *[""] * (max(merged, default=0) + 1 - len(row.cells))]
            for column, (_, value) in merged.items():
                cells[column] = value
            if any(cell != "" for cell in cells):
                yield row._replace(cells=cells)
