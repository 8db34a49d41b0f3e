"""What the report's figures share: names, legends, axes and the two file formats."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from textwrap import fill
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends import backend_pdf, backend_svg  # noqa: F401 (once for all cores)
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, NullLocator

from experiments.outputs import words
from experiments.outputs.plotting import figure, line_style, render
from experiments.report.page import Picture

WIDTH = 7.0
LINE_HEIGHT = 0.17
LEGEND_CHARACTERS = 100
NAME_WIDTH, NAME_LINES = 28, 3
MARKERS = "osD^v"


def label(name: str, width: int = NAME_WIDTH) -> str:
    """A name on a few lines."""
    return fill(words.label(name, width * NAME_LINES - 1), width)


def lines_of(labels: Sequence[str]) -> int:
    return max(text.count("\n") + 1 for text in labels)


@contextmanager
def with_legend(names: Sequence[str], height: float, marked: bool = False) -> Iterator[Figure]:
    """A figure with `height` inches for its axes, and below them a key to `style`."""
    labels = [label(name) for name in names]
    longest = max(len(line) for text in labels for line in text.split("\n"))
    columns = min(len(labels), LEGEND_CHARACTERS // (longest + 9))
    rows = ceil(len(labels) / columns)
    with figure(WIDTH, height + rows * lines_of(labels) * LINE_HEIGHT) as drawn:
        handles = [Line2D([], [], **style(index, marked)) for index in range(len(labels))]
        drawn.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=3)
        yield drawn


def style(index: int, marked: bool = False) -> dict[str, Any]:
    marker = {"marker": MARKERS[index % len(MARKERS)], "markersize": 3.5} if marked else {}
    return line_style(index) | marker


def logarithmic_x(axes: Axes, unit: str = "") -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if high < 50 * low else (1,), numticks=8)
    )
    axes.xaxis.set_major_formatter(EngFormatter(unit, sep=" " if unit else ""))
    axes.xaxis.set_minor_locator(NullLocator())


def picture(drawn: Figure, name: str, caption: str) -> Picture:
    """The SVG leaves its text to the browser, which has fonts for every script."""
    gc.collect(1)  # Earlier figures are held by cycles alone.
    pdf = render(drawn, "pdf")
    drawn.set_layout_engine(None)
    with mpl.rc_context({"svg.fonttype": "none"}):
        return Picture(name, caption, render(drawn, "svg"), pdf)
