"""The sheets of a workbook, whatever its format."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from experiments.sheets.formats import ods, xls, xlsx
from experiments.sheets.formats.cells import Page, with_merges
from experiments.sheets.grid import Grid, Row
from problems.interface import InputError, unknown

MAX_UNPACKED_BYTES = 1_000_000_000
ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAVE_AS = "save it as .xlsx or CSV"
_PROTECTED = "is protected by a password; save a copy without one"


def workbook_grids(content: bytes, source: str, title: str | None) -> list[Grid]:
    """The sheet of that title, or else all that are visible."""
    with _reporting_damage(source):
        pages = _pages(content, source)
    hidden = tuple(page.title for page in pages if not page.visible and title is None)
    grids, visible = list[Grid](), list[Grid]()
    for page in pages:
        name = f"{source}, sheet {page.title!r}" if pages[1:] else source
        grids.append(Grid(name, partial(_rows, page, name), None, page.title, hidden, visible))
        visible += grids[-1:] * page.visible
    if title is None:
        return visible
    if not (chosen := [grid for grid in grids if str(grid.title).lower() == title.lower()]):
        raise InputError(f"{source}: {unknown('sheet', title, (p.title for p in pages))}")
    return chosen


def _pages(content: bytes, source: str) -> list[Page]:
    if content.startswith(COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{source}: {_PROTECTED}")
        return xls.pages(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = set(map(xlsx.part_name, archive.namelist()))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = f"the limit is {MAX_UNPACKED_BYTES // 10**6:,} MB"
        raise InputError(f"{source}: is too large when unpacked; {limit}")
    if "content.xml" in names:
        if ods.is_encrypted(archive):
            raise InputError(f"{source}: {_PROTECTED}")
        return ods.pages(archive)
    if "[content_types].xml" not in names or "xl/workbook.bin" in names:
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
    with _reporting_damage(source):
        yield from with_merges(page.rows())
