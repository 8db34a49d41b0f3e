"""The panels below the Gantt chart: buffer or stock levels, and cost against cycle time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from experiments.outputs.plans.gantt import Key
from experiments.outputs.plotting import COLOURS, line_style
from experiments.outputs.words import label, number
from problems.published.view import CycleCost

Curve = Sequence[tuple[float, float]]

MOST_NAMED = 6
FAR_CAPACITY = 4
"""A capacity of over this many times the peak would flatten the curve, so it is only named."""
EXTRA_DASHES = {4: (0, (6, 1.5, 1, 1.5, 1, 1.5)), 5: (0, (9, 3))}


def draw_levels(axes: Axes, levels: Mapping[str, Curve], capacity: float | None) -> Key:
    """Of many curves, the highest are named and the others are grey."""
    peaks = {name: max(level for _, level in curve) for name, curve in levels.items() if curve}
    highest = sorted(peaks, key=peaks.__getitem__, reverse=True)
    named = MOST_NAMED if len(peaks) <= MOST_NAMED else MOST_NAMED - 2
    key: Key = {}
    for index, name in enumerate(name for name in peaks if name in highest[:named]):
        style = line_style(index)
        style["linestyle"] = EXTRA_DASHES.get(index, style["linestyle"])
        width = 1.4 if len(levels[name]) < 500 else 0.6
        [key[name]] = axes.plot(*zip(*levels[name], strict=True), linewidth=width, **style)
    if others := [levels[name] for name in highest[named:]]:
        grey = LineCollection(others, color="#CCCCCC", linewidth=0.5, zorder=1)
        key[f"{len(others):,} others"] = axes.add_collection(grey)
    peak = max(peaks.values(), default=0)
    if capacity is not None:
        near = capacity <= FAR_CAPACITY * max(peak, 1)
        key[f"capacity {number(capacity)}"] = (
            axes.axhline(capacity, color="black", linestyle="--", linewidth=0.9)
            if near
            else axes.plot([], [], " ")[0]
        )
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.axhline(0, color="#999999", linewidth=0.5, zorder=0)
    if not peak:
        axes.set_ylim(top=max(1, axes.get_ylim()[1]))
    return key


def draw_cycle_cost(axes: Axes, curve: CycleCost) -> Key:
    cost, shortest, best, chosen = curve
    low, high = 0.3 * min(best, chosen), max(2.2 * best, 1.2 * chosen)
    key: Key = {}
    cycles = np.geomspace(low, high, 300)
    [key["cost"]] = axes.plot(cycles, list(map(cost, cycles)), color=COLOURS[0])
    if shortest:
        key[f"capacity limit {number(shortest, 4)}"] = axes.axvspan(
            0, shortest, facecolor="#F2F2F2", edgecolor="#999999", hatch="///", linewidth=0.8
        )
    [key[f"chosen cycle {number(chosen, 4)}"]] = axes.plot(
        chosen, cost(chosen), "o", color=COLOURS[3], markeredgecolor="black"
    )
    axes.set(xlim=(0, high), xlabel="cycle time")
    axes.ticklabel_format(axis="y", useOffset=False)
    return key


def add_legend(axes: Axes, key: Key) -> None:
    """To the right of the panel, where it hides nothing."""
    if key:
        labels = [label(name, 28) for name in key]
        axes.legend(key.values(), labels, loc="upper left", bbox_to_anchor=(1, 1), handlelength=2.6)
