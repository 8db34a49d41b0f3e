"""The cells of an xlsx workbook, transitional or strict.

Calamine gives no formats, formulas or errors. Openpyxl opens no strict workbook, stumbles over
styles that Excel accepts, and takes minutes over a sheet that is formatted to its last row.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from functools import cache, partial
from itertools import islice, tee
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from experiments.sheets.formats import cells as rules
from experiments.sheets.formats.cells import Page, Style
from experiments.sheets.formats.markup import chunks, elements
from experiments.sheets.grid import Cell, Merge, Row

_Survey = tuple[Mapping[int, list[Merge]], bool]

_EMPTY_CELL = rb"\s*+<(?:\w+:)?c [^>]*+(?:(?<=/)>|></(?:\w+:)?c>%s)"
_EMPTY_RESULT = rb'|(?<="str")><f[^>]*+(?:(?<=/)>|>[^<]*+</f>)<v(?: ?/>|></v>)</c>'
_EMPTY_ROWS = rb'(?:<(?:\w+:)?row r="[^>]*+(?:(?<=/)>|>(?:%s)*+\s*+</(?:\w+:)?row>))++'
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_FILTER = re.compile(rb"<(\w+:)?(autoFilter|tablePart) |filterMode=\"(1|true)")
_ESCAPED = re.compile("_x(0[0-9A-Fa-f]{3})_")


def pages(archive: ZipFile) -> list[Page]:
    return _Workbook(archive).pages


def part_name(path: str) -> str:
    """In one spelling: letter case does not count, and some programs write backslashes."""
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {part_name(name): name for name in archive.namelist()}
        [main] = [path for kind, path in self._links("").values() if kind == "officeDocument"]
        book, links = fromstring(archive.read(main)), self._links(main)
        parts = {kind: path for kind, path in links.values() if path in archive.namelist()}
        shared = parts.get("sharedStrings")
        self._unread = map(_text, elements(chunks(archive, shared), "si") if shared else ())
        self._texts: list[str] = []
        styles = self._tree(parts.get("styles"))
        own = styles.iterfind("{*}numFmts/*")
        codes = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in own}
        codes = rules.BUILT_IN_FORMATS | codes
        strikes = enumerate(font.find("{*}strike") for font in styles.iterfind("{*}fonts/*"))
        struck = {str(n) for n, strike in strikes if _is_on(strike, "val", "1")}
        self._styles = {
            str(number): Style(
                codes.get(int(xf.get("numFmtId", 0)), ""), xf.get("fontId") in struck
            )
            for number, xf in enumerate(styles.iterfind("{*}cellXfs/*"))
        }
        self._from_1904 = _is_on(book.find("{*}workbookPr"), "date1904")
        self._uncalculated = _is_on(book.find("{*}calcPr"), "fullCalcOnLoad")
        self.pages = []
        for sheet in book.iterfind("{*}sheets/*"):
            kind, path = links[next(v for k, v in sheet.items() if k.endswith("}id"))]
            if kind == "worksheet":
                [xml] = tee(self._without_empty_rows(path), 1)  # Its copies share what was read.
                rows = partial(self._rows, xml, cache(partial(self._merges_and_filter, path)))
                visible = sheet.get("state", "visible") == "visible"
                self.pages.append(Page(sheet.get("name", ""), visible, rows))

    def _tree(self, path: str | None) -> Element:
        return fromstring(self._archive.read(path)) if path else Element("")

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By their ids: the kind and the path of the parts that `part` refers to."""
        folder, name = posixpath.split(part and part_name(part))

        def stored(path: str) -> str:
            wanted = part_name(posixpath.join(folder, path.replace("\\", "/")))
            return self._names.get(wanted, wanted)

        return {
            link.get("Id", ""): (
                posixpath.basename(link.get("Type", "")),
                stored(link.get("Target", "")),
            )
            for link in self._tree(stored(f"_rels/{name}.rels"))
        }

    def _without_empty_rows(self, path: str) -> Iterator[bytes]:
        empty = re.compile(_EMPTY_ROWS % (_EMPTY_CELL % (_EMPTY_RESULT * (not self._uncalculated))))
        return (empty.sub(b"", chunk) for chunk in chunks(self._archive, path))

    def _merges_and_filter(self, path: str) -> _Survey:
        """They are stated after the last row, and are found without parsing the rows."""
        merges, filtered = defaultdict(list), False
        for chunk in chunks(self._archive, path):
            for left, top, right, end in _MERGED.findall(chunk) if b"mergeCell" in chunk else ():
                columns = range(_position(left.decode()), _position(right.decode()) + 1)
                merges[int(top)].append(Merge(range(int(top), int(end) + 1), columns))
            if b"ilter" in chunk or b"tablePart" in chunk:
                filtered = filtered or bool(_FILTER.search(chunk))
        return merges, filtered

    def _rows(self, xml: Iterator[bytes], survey: Callable[[], _Survey]) -> Iterator[Row]:
        (merges, filtered), number, plain = survey(), 0, Style()
        for row in elements(copy(xml), "row"):
            number, cells, struck = int(row.get("r", number + 1)), list[Cell](), list[int]()
            for cell in row.iterfind("{*}c"):
                cells += [""] * (_position(cell.get("r", "").rstrip("0123456789")) - len(cells))
                style = self._styles.get(cell.get("s", "0"), plain)
                struck += [len(cells)] * style.struck
                cells.append(self._value(cell, style.number_format))
            hidden = _is_on(row, "hidden")
            yield Row(number, cells, hidden, hidden and filtered, merges.get(number, ()), struck)

    def _shared_text(self, index: int) -> str:
        if index >= len(self._texts):
            self._texts += islice(self._unread, index + 1 - len(self._texts))
        return self._texts[index]

    def _value(self, cell: Element, shape: str) -> Cell:
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        kind, stored = cell.get("t", "n"), (parts["v"].text or "") if "v" in parts else ""
        if "is" in parts:
            return _text(parts["is"])
        if "f" in parts:  # A program that cannot calculate stores nothing, or a zero.
            lacking = stored in ("", "0") if self._uncalculated else not stored and kind != "str"
            if lacking:
                return rules.NO_RESULT
        if not stored or kind in ("str", "inlineStr"):
            return _unescaped(stored)
        if kind == "n":
            return rules.as_shown(_number(stored), shape, self._from_1904)
        if kind == "s":
            return self._shared_text(int(stored))
        if kind == "d":
            return rules.as_shown(rules.serial_number(stored), shape or "y")
        return stored in ("1", "true") if kind == "b" else rules.error(stored)


def _number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text)


def _is_on(element: Element | None, name: str, default: str = "0") -> bool:
    return element is not None and element.get(name, default) in ("1", "true")


def _text(element: Element) -> str:
    """Without the phonetic runs."""
    pieces = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return _unescaped("".join(piece.text or "" for piece in pieces))


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n").strip()


@cache
def _position(letters: str) -> int:
    if len(letters) > 3:
        raise ValueError(f"no sheet has a column {letters}")
    return sum(26**n * (ord(letter) - 64) for n, letter in enumerate(reversed(letters))) - 1
