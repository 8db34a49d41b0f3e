"""The Gantt chart. Activities differ in shape, lightness and hatching as well as in hue."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from experiments.outputs.words import label
from problems.interface import Span
from problems.interface.evaluation import Activity
from problems.published.view import BatchSize

Window = tuple[float, float]
Key = dict[str, Artist]
"""A legend's entries."""

MOST_LABELS = 200
THIN = 1 / 350
"""The share of the time axis below which an outline would hide a bar's colour."""
DIGIT = 1 / 100
"""The share of the time axis that a digit covers."""
CROWD = 250
"""Up to this many thin bars or marks are enlarged, to be seen."""
MOST_MOMENTS = 130
SLICES = 3_000
"""Bars that begin in the same slice of time, under a pixel wide, are drawn as one."""


class Look(NamedTuple):
    colour: str
    hatch: str
    above: float
    below: float
    """How far the bar reaches from the middle of its row."""

    def style(self) -> dict[str, Any]:
        return {"facecolor": self.colour, "hatch": self.hatch, "edgecolor": "#222222", "lw": 0.4}


LOOKS: dict[Activity, Look] = {
    "setup": Look("#C8C8C8", "", 0.38, 0.38),
    "work": Look("#56B4E9", "", 0.2, 0.2),
    "rework": Look("#D55E00", "////", 0.2, 0.38),
    "defect": Look("#000000", "", 0.38, 0.2),
    "wait": Look("#FFFFFF", "....", 0.12, 0.12),
    "maintenance": Look("#009E73", "xxxx", 0.38, 0.38),
}


def draw_rows(axes: Axes, rows: Mapping[str, int]) -> None:
    named = list(rows)[:: ceil(len(rows) / MOST_LABELS) or 1]
    places = [rows[name] for name in named]
    axes.set_yticks(places, list(map(label, named)), fontsize=9 if len(rows) <= 40 else 7)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    across = axes.get_yaxis_transform()
    axes.hlines(places, 0, 1, transform=across, color="#E4E4E4", linewidth=0.5, zorder=0)


def draw_bars(axes: Axes, timeline: list[Span], rows: Mapping[str, int], window: Window) -> Key:
    key: Key = {}
    for activity, look in LOOKS.items():
        if spans := [span for span in timeline if span.activity == activity]:
            bars = np.array(_bars(spans, rows, window))
            wide = bars[:, 2] - bars[:, 1] >= THIN * (window[1] - window[0])
            _add_bars(axes, bars[wide], look, look.style())
            tint = look.colour if activity != "wait" else "#777777"
            thin = {"color": tint, "linewidth": 0.4 if len(bars) <= CROWD else 0}
            _add_bars(axes, bars[~wide], look, thin)
            key[activity] = Patch(**look.style())
    return key


def draw_sizes(
    axes: Axes, batches: Sequence[BatchSize], rows: Mapping[str, int], window: Window
) -> None:
    """Each batch's number of operations stands on its bar, where there is room for it."""
    box = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.15"}
    for row, start, end, size in batches if len(rows) <= 40 else ():
        if end - start >= DIGIT * len(str(size)) * (window[1] - window[0]):
            middle = (start + end) / 2
            axes.text(middle, rows[row], str(size), ha="center", va="center", size=8, bbox=box)


def draw_due_dates(
    axes: Axes, due_dates: Mapping[str, Sequence[float]], rows: Mapping[str, int], window: Window
) -> Key:
    """A date outside the window is an arrow at its edge."""
    marks = defaultdict(set)
    for name, dates in due_dates.items():
        for date in dates:
            shown = min(max(date, window[0]), window[1])
            if shown == date:
                marks["due date", "v"].add((date, rows[name] - 0.3))
            else:
                kind = ("due later", ">") if date > shown else ("due earlier", "<")
                marks[kind].add((shown, rows[name] - 0.3))
    key: Key = {}
    for (meaning, marker), points in marks.items():
        style: dict[str, Any] = {"color": "black", "markerfacecolor": "white", "clip_on": False}
        size = 6 if len(rows) <= 40 and len(points) <= CROWD else 3.5
        times, places = zip(*sorted(points), strict=True)
        [key[meaning]] = axes.plot(times, places, marker, ms=size, mew=size / 8, **style)
    return key


def draw_moments(axes: Axes, moments: Mapping[str, Sequence[float]]) -> Key:
    key: Key = {}
    for (meaning, times), dashes in zip(moments.items(), ("--", ":"), strict=False):
        if 0 < len(times) <= MOST_MOMENTS:
            style: dict[str, Any] = {"color": "#555555", "linewidth": 0.9, "linestyle": dashes}
            key[meaning] = axes.vlines(times, 0, 1, transform=axes.get_xaxis_transform(), **style)
    return key


def _bars(spans: list[Span], rows: Mapping[str, int], window: Window) -> list[list[float]]:
    """Each bar's row, start and end. A bar that stands for several is as long as they all are."""
    bars: dict[tuple[int, int], list[float]] = {}
    for start, end, _, name in spans:
        place = rows[name], int((start - window[0]) / (window[1] - window[0]) * SLICES)
        bars.setdefault(place, [rows[name], start, start])[-1] += end - start
    return list(bars.values())


def _add_bars(axes: Axes, bars: NDArray[Any], look: Look, style: dict[str, Any]) -> None:
    """As a single path, which is quick to draw and leaves no seams."""
    if len(bars):
        row, start, end = bars.T
        top, bottom = row - look.above, row + look.below
        corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]])
        shape = Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))
        axes.add_artist(PathPatch(shape, snap=False, **style))
