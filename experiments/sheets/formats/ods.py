"""The cells of an OpenDocument workbook, which holds each number also as it is shown."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from experiments.sheets.formats.cells import NO_RESULT, Page, Spans, as_shown, error
from experiments.sheets.formats.markup import CHUNK_BYTES, chunks, elements
from experiments.sheets.grid import FRACTION, MOST_COLUMNS, MOST_ROWS, Cell, Dated, Row, Shown

_TABLE = re.compile(rb"table(?=[\s/>])")
_TAG = re.compile(rb"""<(/?)(?:[\w.-]+:)?table(?=[\s/>])(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_DIGITS = re.compile(r"[-\u2212(]?[.,]?\d([\d.,'\u2019/\s]*\d)?[.,]?(E[-+]?\d+)?\)?")


def is_encrypted(archive: ZipFile) -> bool:
    listing = "META-INF/manifest.xml"
    return listing in archive.namelist() and b"encryption-data" in archive.read(listing)


def pages(archive: ZipFile) -> list[Page]:
    outline, cuts = _outline(archive)
    content = fromstring(outline)
    hidden = {
        _fields(style)["name"]
        for style in content.iterfind("{*}automatic-styles/{*}style")
        if any(_fields(part).get("display") == "false" for part in style)
    }
    cut_from = dict(zip(content.iterfind(".//{*}table"), cuts, strict=True))
    tables = ((_fields(t), t) for t in content.iterfind("{*}body/{*}spreadsheet/{*}table"))
    return [
        Page(
            own["name"],
            own.get("style-name") not in hidden,
            partial(_rows, archive, outline, cut_from[table]),
        )
        for own, table in tables
    ]


class _Cut(NamedTuple):
    """The inside of a table, by its place in the outline and its bytes in the whole content."""

    place: int
    start: int
    end: int


def _outline(archive: ZipFile) -> tuple[bytes, list[_Cut]]:
    """The content with its tables emptied, which is found without parsing their rows."""
    outline, cuts = bytearray(), list[_Cut]()
    depth = offset = start = 0
    for chunk in chunks(archive, "content.xml"):
        kept = 0
        starts = {chunk.rfind(b"<", 0, word.start()) for word in _TABLE.finditer(chunk)}
        for tag in filter(None, (_TAG.match(chunk, each) for each in sorted(starts))):
            closes = bool(tag[1]) or tag[0].endswith(b"/>")
            if not (tag[1] or depth):
                outline += chunk[kept : tag.end()]
                start = offset + tag.end()
            depth += (not tag[1]) - closes
            if closes and not depth:
                kept = tag.start() if tag[1] else tag.end()
                cuts.append(_Cut(len(outline), start, offset + kept))
        outline += b"" if depth else chunk[kept:]
        offset += len(chunk)
    return bytes(outline), cuts


def _with_one_table(archive: ZipFile, outline: bytes, cut: _Cut) -> Iterator[bytes]:
    yield outline[: cut.place]
    with archive.open("content.xml") as content:
        content.seek(cut.start)
        for start in range(cut.start, cut.end, CHUNK_BYTES):
            yield content.read(min(CHUNK_BYTES, cut.end - start))
    yield outline[cut.place :]


def _fields(element: Element) -> dict[str, str]:
    """Of a type that is stated twice, LibreOffice's own comes last, and knows errors."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _rows(archive: ZipFile, outline: bytes, cut: _Cut) -> Iterator[tuple[Row, Spans]]:
    number = 1
    for row in elements(_with_one_table(archive, outline, cut), "table-row"):
        filled, spans, position = dict[int, Cell](), [], 0
        for cell in row:
            own = _fields(cell)
            end = position + int(own.get("number-columns-repeated", 1))
            if not cell.tag.endswith("covered-table-cell") and (value := _value(cell, own)) != "":
                filled |= dict.fromkeys(range(position, min(end, MOST_COLUMNS)), value)
                spans.append((position, number + int(own.get("number-rows-spanned", 1)) - 1))
            position = end
        own = _fields(row)
        state, end = (
            own.get("visibility", "visible"),
            number + int(own.get("number-rows-repeated", 1)),
        )
        cells = [filled.get(position, "") for position in range(max(filled, default=-1) + 1)]
        for each in range(number, min(end, MOST_ROWS + 1)) if filled else ():
            yield Row(each, cells, state != "visible", state == "filter"), spans
        number = end


def _value(cell: Element, own: dict[str, str]) -> Cell:
    kind, shown = own.get("value-type"), "\n".join(map(_text, cell.iterfind("{*}p"))).strip()
    if kind == "error":
        return error(shown)
    if kind is None and "formula" in own and cell.find("{*}p") is None:
        return NO_RESULT
    if kind == "percentage":
        return Shown(float(own["value"]), FRACTION)
    if kind in ("float", "currency"):
        value, unit = float(own["value"]), _DIGITS.sub("", shown).strip(" -#\xa0")
        if re.fullmatch(r"0\d+", shown) and int(shown) == value:
            return shown
        return Shown(value, unit) if unit else as_shown(value, "", False)
    if kind == "date":
        return Dated(own["date-value"].replace("T", " ").removesuffix(" 00:00:00"))
    if kind == "time":
        sizes = {"D": 86_400, "H": 3_600, "M": 60, "S": 1}
        parts = re.findall(r"([\d.]+)([DHMS])", own["time-value"])
        return Dated.clock(sum(float(count) * sizes[letter] for count, letter in parts))
    return (
        own["boolean-value"] == "true"
        if kind == "boolean"
        else shown or own.get("string-value", "")
    )


def _text(element: Element) -> str:
    blanks = {
        "s": " " * min(int(_fields(element).get("c", 1)), 999),
        "tab": "\t",
        "line-break": "\n",
    }
    own = element.text or blanks.get(element.tag.rpartition("}")[2], "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)
