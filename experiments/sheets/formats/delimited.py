"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from experiments.sheets.grid import Grid, Row
from problems.interface import InputError

DELIMITERS = ",;\t|"
MAX_CELL_CHARACTERS = 1_000_000

_STATED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def text_grids(text: str, source: str) -> list[Grid]:
    """One for each delimiter that the file may have."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    if stated := _STATED.match(text):
        text, delimiters = text[stated.end() :], [stated[1]]
    else:
        delimiters = [each for each in DELIMITERS if each in text] or [","]
    return [Grid(source, partial(_rows, text, each, source), each) for each in delimiters]


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    if '" ' in text:
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|[\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if any(trimmed := tuple(map(str.strip, cells))):
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quotation mark is stray or not closed ({error})"
        raise InputError(f"{source}: row {number}: {cause}") from None
