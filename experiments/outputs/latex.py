"""LaTeX that pdflatex compiles whatever the text: plain ASCII, with tables in booktabs style."""

import re
import unicodedata
from collections.abc import Sequence
from html.entities import html5
from string import ascii_letters
from typing import NamedTuple

PAGE_ROWS = 30
"""A table with more lines than this becomes a longtable, which breaks across pages."""
WIDE_TEXT = 36
"""A column with more characters than this wraps."""
LONG_HEADING, MANY_COLUMNS = 10, 9
NARROW = r"\footnotesize\setlength{\tabcolsep}{3pt}"

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # At the start of a row, `\\` would read these.
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '"^~'},
    "\\": r"\textbackslash{}",
    "`": r"\`{}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{MINUS SIGN}": "$-$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MICRO SIGN}": r"$\mu$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "∞": r"$\infty$",
    "…": r"\dots{}",
}
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "œ": "oe"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                    "`'^~=u.\"rHvc", strict=True))  # fmt: skip
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_SIGNS |= {html5[f"{name};"]: rf"$\{name}$" for name in _GREEK.split()}
_LIGATURE = re.compile(r"([-',])(?=\1)")


class Marks(NamedTuple):
    spans: list[tuple[str, int]]
    """Headings over several columns, each with their number."""
    bold: set[tuple[int, int]]
    footer: int


def escape(text: str) -> str:
    """The text as it is; a character that pdflatex has no font for appears as its code point."""
    line = unicodedata.normalize("NFC", " ".join(text.split()))
    return "{}".join("".join(map(_character, part)) for part in _between_ligatures(line))


def table(
    name: str,
    title: str,
    texts: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    note: str,
    marks: Marks,
) -> str:
    """`texts` holds the header and the rows."""
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]
    layout = "".join(_column_types(widths, numeric))
    header = " & ".join(map(_heading, texts[0], numeric)) + r" \\"
    cells = [list(map(_cell, line, numeric)) for line in texts[1:]]
    for row, column in marks.bold:
        cells[row][column] = rf"\textbf{{{cells[row][column]}}}"
    rows = [" & ".join(line) + r" \\" for line in cells]
    if marks.footer:
        rows.insert(-marks.footer, r"\midrule")
    caption = rf"\caption{{{escape(title)}}}\label{{tab:{name}}}"
    head = [r"\toprule", *_spanning(marks.spans), header, r"\midrule"]
    notes = [rf"\par\smallskip{{\footnotesize {escape(note)}\par}}"] if note else []
    if sum(1 + max(map(_width, line)) // WIDE_TEXT for line in texts) > PAGE_ROWS:
        start = [rf"\begin{{longtable}}{{{layout}}}", rf"{caption} \\", *head, r"\endfirsthead"]
        lines = [*start, *head, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}", *notes]
    else:
        grid = [rf"\begin{{tabular}}{{{layout}}}", *head, *rows, r"\bottomrule", r"\end{tabular}"]
        lines = [r"\begin{table}[htbp]", r"\centering", caption, *grid, *notes, r"\end{table}"]
    if len(widths) > MANY_COLUMNS:  # Its many columns should fit a journal's page.
        lines.insert(0 if "longtable" in lines[0] else 3, NARROW)
        lines = [r"\begingroup", *lines, r"\endgroup"]
    return "\n".join(lines) + "\n"


def _spanning(spans: list[tuple[str, int]]) -> list[str]:
    cells, rules, last = [], [], 0
    for text, width in spans:
        cells.append(rf"\multicolumn{{{width}}}{{c}}{{{escape(text)}}}")
        rules.append(rf"\cmidrule(lr){{{last + 1}-{last + width}}}" if text else "")
        last += width
    return [" & ".join(cells) + r" \\", "".join(rules)] if spans else []


def _column_types(widths: Sequence[int], numeric: Sequence[bool]) -> list[str]:
    wide = [width > WIDE_TEXT for width in widths]
    wrapped = rf"p{{{0.4 / max(1, sum(wide)):.2f}\linewidth}}"
    return [
        "r" if is_number else wrapped if is_wide else "l"
        for is_number, is_wide in zip(numeric, wide, strict=True)
    ]


def _width(text: str) -> int:
    """In characters, a code point counting in full."""
    return len(text) + len("U+0000]") * escape(text).count("[U+")


def _heading(text: str, numeric: bool) -> str:
    """A long heading over numbers takes two lines."""
    words = [escape(word) for word in text.split()]
    half = len(words) // 2
    if not numeric or not half or len(text) < LONG_HEADING:
        return _cell(text, numeric=False)
    upper, lower = " ".join(words[:half]), " ".join(words[half:])
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{upper}\\{lower}\end{{tabular}}"


def _cell(text: str, numeric: bool) -> str:
    if numeric:
        return escape(re.sub(r"^-(?=\d)", "\N{MINUS SIGN}", text))
    pieces = re.split(r"(?<=\w[-_/]|\w[^ -~])(?=\w)", text) if _width(text) > WIDE_TEXT else [text]
    return r"\allowbreak{}".join(map(escape, pieces))


def _between_ligatures(line: str) -> list[str]:
    return _LIGATURE.sub("\\1\n", line).split("\n")


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character in _LETTERS:
        return rf"\{_LETTERS[character]}{{}}"
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter in ascii_letters and accent in _ACCENTS:
        return rf"\{_ACCENTS[accent]}{{{letter}}}"
    return f"{{[U+{ord(character):04X}]}}"
