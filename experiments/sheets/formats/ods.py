"""The cells of an OpenDocument workbook."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from experiments.sheets.formats.cells import NO_RESULT, Page, Style, as_shown, error, serial_number
from experiments.sheets.formats.markup import CHUNK_BYTES, attributes, chunks, elements, local_name
from experiments.sheets.formats.ods_styles import cell_styles
from experiments.sheets.grid import ERROR, MOST_COLUMNS, MOST_ROWS, Cell, Merge, Row

_TABLE = re.compile(rb"table(?=[\s/>])")
_TAG = re.compile(rb"""<(/?)(?:[\w.-]+:)?table(?=[\s/>])(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_DIGITS = re.compile(r"[-\u2212(]?[.,]?\d([\d.,'\u2019/\s]*\d)?[.,]?(E[-+]?\d+)?\)?")


def is_encrypted(archive: ZipFile) -> bool:
    listing = "META-INF/manifest.xml"
    return listing in archive.namelist() and b"encryption-data" in archive.read(listing)


def pages(archive: ZipFile) -> list[Page]:
    outline, cuts = _outline(archive)
    content = fromstring(outline)
    shared = [fromstring(archive.read(name)) for name in archive.namelist() if name == "styles.xml"]
    styles = cell_styles([*shared, content])
    hidden = {
        attributes(style)["name"]
        for style in content.iterfind("{*}automatic-styles/{*}style")
        if any(attributes(part).get("display") == "false" for part in style)
    }
    cut_from = dict(zip(content.iterfind(".//{*}table"), cuts, strict=True))
    tables = ((attributes(t), t) for t in content.iterfind("{*}body/{*}spreadsheet/{*}table"))
    return [
        Page(
            own["name"],
            own.get("style-name") not in hidden,
            partial(_rows, archive, outline, cut_from[table], styles),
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


def _rows(archive: ZipFile, outline: bytes, cut: _Cut, styles: dict[str, Style]) -> Iterator[Row]:
    number, by_column, plain = 1, list[str](), Style()
    for row in elements(_with_one_table(archive, outline, cut), "table-row", "table-column"):
        line = attributes(row)
        default = line.get("default-cell-style-name", "")
        if local_name(row) == "table-column":
            repeats = int(line.get("number-columns-repeated", 1))
            by_column += [default] * min(repeats, MOST_COLUMNS - len(by_column))
            continue
        cells, merges, struck, end = list[Cell](), list[Merge](), list[int](), 0
        for cell in row:
            own, start = attributes(cell), end
            end = min(start + int(own.get("number-columns-repeated", 1)), MOST_COLUMNS)
            down, across = (int(own.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                merges.append(Merge(range(number, number + down), range(start, start + across)))
            has_content = len(cell) or "value-type" in own or "formula" in own
            for position in range(start, end) if has_content else ():
                name = (
                    own.get("style-name") or default or "".join(by_column[position : position + 1])
                )
                style = styles.get(name, plain)
                cells += [*[""] * (position - len(cells)), _value(cell, own, style.number_format)]
                struck += [position] * style.struck
        state, first = line.get("visibility", "visible"), number
        number += int(line.get("number-rows-repeated", 1))
        for each in range(first, min(number, MOST_ROWS + 1)) if cells else ():
            yield Row(each, cells, state != "visible", state == "filter", merges, struck)


def _value(cell: Element, own: dict[str, str], shape: str) -> Cell:
    """Some programs store an error as the number 0, so that only its text shows it."""
    kind, shown = own.get("value-type"), "\n".join(map(_text, cell.iterfind("{*}p"))).strip()
    if kind == "error" or own.get("error-value") or ERROR.fullmatch(shown):
        return error(shown)
    if kind is None and "formula" in own and cell.find("{*}p") is None:
        return NO_RESULT
    if kind in ("float", "currency", "percentage"):
        value = float(own["value"])
        return as_shown(
            value, shape or ("0%" if kind == "percentage" else _format_of(shown, value))
        )
    if kind == "date":
        return as_shown(serial_number(own["date-value"]), "y" + " h" * (":" in shown))
    if kind == "time":
        per_day = {"D": 1, "H": 24, "M": 1_440, "S": 86_400}
        parts = re.findall(r"([\d.]+)([DHMS])", own["time-value"])
        return as_shown(sum(float(count) / per_day[letter] for count, letter in parts), "h")
    if kind == "boolean":
        return own["boolean-value"] == "true"
    return shown or own.get("string-value", "")


def _format_of(shown: str, value: float) -> str:
    """The number format that a cell's text suggests, for a file that states none."""
    if re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    percentage = "%" in shown and not shown.replace(",", ".").startswith(f"{value:g}")
    unit = _DIGITS.sub("", shown, count=1).strip("#")
    return "h" if re.match(r"\d+:\d\d", shown) else "0%" if percentage else f'0"{unit}"'


def _text(element: Element) -> str:
    blanks = {
        "s": " " * min(int(attributes(element).get("c", 1)), 999),
        "tab": "\t",
        "line-break": "\n",
    }
    own = element.text or blanks.get(local_name(element), "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)
