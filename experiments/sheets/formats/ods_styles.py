"""An OpenDocument workbook's cell styles, with their number formats in Excel's notation."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from experiments.sheets.formats.cells import Style
from experiments.sheets.formats.markup import attributes, local_name

_CODES = {"year": "y", "month": "y", "day": "y", "day-of-week": "y", "hours": "h"}
_CODES |= {"minutes": "m", "seconds": "s", "scientific-number": "0.0", "fraction": "0.0"}


def cell_styles(documents: Iterable[Element]) -> dict[str, Style]:
    """By name. A style inherits what it does not state from its parent."""
    groups = (part for each in documents for part in each if part.tag.endswith("styles"))
    named = [(attributes(style), style) for group in groups for style in group]
    formats = {own.get("name"): style for own, style in named if style.tag.endswith("-style")}
    stated = {
        own.get("name", ""): own | {k: v for part in style for k, v in attributes(part).items()}
        for own, style in named
        if own.get("family") == "table-cell"
    }
    styles = {}
    for name, own in stated.items():
        seen = {name}
        while (parent := own.pop("parent-style-name", name)) not in seen:
            own = stated.get(parent, {}) | own
            seen.add(parent)
        stated[name] = own
        number = formats.get(own.get("data-style-name", ""), Element(""))
        if (first_section := number.find("{*}map")) is not None:
            number = formats.get(attributes(first_section).get("apply-style-name"), number)
        code = "".join(_code(part, local_name(number) == "percentage-style") for part in number)
        styles[name] = Style(code, own.get("text-line-through-style", "none") != "none")
    return styles


def _code(part: Element, percentage: bool) -> str:
    name, own = local_name(part), attributes(part)
    if name == "number":
        digits = "0" * min(int(own.get("min-integer-digits", 1)), 99) or "#"
        whole = own.get("decimal-places", "0") == "0" and own.get("grouping") != "true"
        return digits + ".0" * (not whole) + "," * (float(own.get("display-factor", 1)) > 1)
    if name in ("text", "currency-symbol"):
        text = (part.text or "").replace('"', "")
        return "%" if percentage and "%" in text else f'"{text}"'
    return _CODES.get(name, "")
