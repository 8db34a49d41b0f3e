"""From a file of any format to its grids. The content decides, not the suffix."""

from pathlib import Path

from experiments.files.decoding import decode
from experiments.files.documents import read_bytes
from experiments.sheets.formats.delimited import text_grids
from experiments.sheets.formats.workbook import COMPOUND_FILE, SAVE_AS, ZIP, workbook_grids
from experiments.sheets.grid import Grid, Reading
from problems.interface import InputError

LOCK_FILES = "~$", ".~lock."


def read_grids(path: Path, reading: Reading) -> list[Grid]:
    content = read_bytes(path)
    if content.startswith((ZIP, COMPOUND_FILE)):
        grids = workbook_grids(content, str(path), reading.sheet)
    elif path.name.startswith(LOCK_FILES):
        raise InputError(f"{path}: only marks a workbook as open; name the workbook itself")
    else:
        text = decode(content, str(path), reading.encoding)
        if text.lstrip()[:15].lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
            raise InputError(f"{path}: is HTML or XML; open it in a spreadsheet and {SAVE_AS}")
        grids = text_grids(text, str(path))
    if not (grids := [grid for grid in grids if grid.head]):
        raise InputError(f"{path}: is empty")
    return grids
