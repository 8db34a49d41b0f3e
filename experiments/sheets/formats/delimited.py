"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from experiments.sheets.grid import MOST_COLUMNS, Grid, Row
from problems.interface.errors import InputError, require_within

DELIMITERS = ",;\t|"
MAX_CELL_CHARACTERS = 1_000_000
BLOCK_CHARACTERS = 100_000

_LINE_END = re.compile(r"\r\n?|\n")
_STATED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def text_grids(text: str, source: str) -> list[Grid]:
    """One for each delimiter that the file may have."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    if stated := _STATED.match(text):
        text, delimiters = text[stated.end() :], [stated[1]]
    else:
        delimiters = [each for each in DELIMITERS if each in text] or [","]
    return [Grid(source, partial(_rows, text, each, source), each) for each in delimiters]


def _blocks(text: str, delimiter: str) -> Iterator[io.StringIO]:
    """Whole lines, so that the first rows cost no more in a long file than in a short one."""
    start = 0
    while start < len(text):
        found = _LINE_END.search(text, start + BLOCK_CHARACTERS)
        block = text[start : found.end() if found else None]
        start += len(block)
        if '" ' in block:
            block = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|[\r\n]|$)', '"', block)
        yield io.StringIO(block, newline=None)


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    lines = chain.from_iterable(_blocks(text, delimiter))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if len(cells) > MOST_COLUMNS:
                require_within(len(cells), MOST_COLUMNS, "cells", f"{source}: row {number}")
            if any(trimmed := tuple(map(str.strip, cells))):
                yield Row(number, trimmed)
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quotation mark is stray or not closed ({error})"
        raise InputError(f"{source}: row {number}: {cause}") from None
