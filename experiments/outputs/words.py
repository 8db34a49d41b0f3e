"""Numbers and names as people read them."""

from collections.abc import Iterable
from math import floor, isfinite, log10

SIGNIFICANT = 6


def decimals(values: Iterable[object], significant: int = SIGNIFICANT) -> int:
    """The fewest decimals that show the floats as well as the largest one's first digits do."""
    floats = [value for value in values if isinstance(value, float) and isfinite(value)]
    largest = max(map(abs, floats), default=0) or 1
    most = max(2, significant - 1 - floor(log10(largest)))
    return next(
        digits
        for digits in range(most + 1)
        if all(round(value, digits) == round(value, most) for value in floats)
    )


def number(value: float, significant: int = SIGNIFICANT) -> str:
    if 0 < abs(value) < 1e-5:
        return f"{value:.{significant}g}"
    return f"{value:z,.{decimals([float(value)], significant)}f}"


def percent(share: float) -> str:
    return "below 0.01%" if 0 < share < 1e-4 else f"{share:.2%}"


def shorten(text: str, width: int) -> str:
    """Cut out the middle, since long names often differ only at their ends."""
    if len(text) <= width:
        return text
    tail = (width - 3) // 2
    return f"{text[: width - 3 - tail]}...{text[-tail:]}"


def label(name: object, width: int = 32) -> str:
    """A name on one short line of a chart."""
    return shorten("".join(sign if sign.isprintable() else " " for sign in str(name)), width)
