"""A plan's figure: the Gantt chart, and below it the levels and the cost against cycle time."""

from itertools import chain
from typing import Any

from matplotlib.axes import Axes

from experiments.outputs import plotting
from experiments.outputs.plans import curves, gantt
from experiments.outputs.plans.judged import Judged
from experiments.outputs.words import number
from problems.interface import Span
from problems.published.view import Landmarks, View

WIDTH, CROWDED_WIDTH, PANEL_HEIGHT, MARGINS = 10.0, 14.0, 1.6, 0.9
"""In inches, as are all heights."""
REACH = 0.5
"""The time axis grows by up to this share of the plan's length to show a due date."""


def draw(judged: Judged, kind: str) -> bytes:
    """The figure as "pdf", "png" or "svg"."""
    view, plan, evaluation, *_ = judged
    timeline, landmarks = judged.timeline(), view.landmarks(plan, evaluation)
    names = dict.fromkeys(chain((span.product for span in timeline), landmarks.due_dates))
    rows = {name: place for place, name in enumerate(names)}
    below = bool(evaluation.levels) + bool(landmarks.cycle_cost)
    heights = [_gantt_height(len(rows)), *[PANEL_HEIGHT] * below]
    width = WIDTH if len(timeline) <= gantt.CROWD else CROWDED_WIDTH
    with plotting.figure(width, sum(heights) + MARGINS + 0.3 * below) as figure:
        top, *panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights).flat
        title = f"{view.objective.capitalize()} {number(evaluation.objective or 0)}"
        title += f" {landmarks.unit}" if landmarks.unit else ""
        top.set_title(title, loc="left", fontweight="bold")
        key = _draw_gantt(top, timeline, rows, landmarks)
        curves.add_legend(top, {view.meanings.get(name, name): key[name] for name in key})
        if evaluation.levels:
            axes = panels[0]
            axes.set(xlim=top.get_xlim(), ylabel=view.level)
            gantt.draw_moments(axes, landmarks.moments)
            curves.add_legend(axes, curves.draw_levels(axes, evaluation.levels, landmarks.capacity))
        _label_time([top, *panels[: bool(evaluation.levels)]], view, landmarks)
        if landmarks.cycle_cost:
            axes = panels[-1]
            axes.set_ylabel(view.objective)
            curves.add_legend(axes, curves.draw_cycle_cost(axes, landmarks.cycle_cost))
        figure.align_ylabels()
        return plotting.render(figure, kind)


def _label_time(panels: list[Axes], view: View[Any], landmarks: Landmarks) -> None:
    name = f"time ({landmarks.unit})" if landmarks.unit else "time"
    if landmarks.ticks:
        name, times = "time of day", landmarks.ticks(*panels[0].get_xlim())
        labels = [str(view.show_time(time)).replace(" ", "\n") for time in times]
        for axes in panels:
            axes.set_xticks(times, labels)
    panels[-1].set_xlabel(name)


def _draw_gantt(
    axes: Axes, timeline: list[Span], rows: dict[str, int], landmarks: Landmarks
) -> gantt.Key:
    start, end = window = _window(timeline, landmarks)
    margin = (end - start) / 100
    axes.set_xlim(start - margin, end + margin)
    axes.tick_params(labeltop=len(rows) > 40)
    gantt.draw_rows(axes, rows)
    key = gantt.draw_bars(axes, timeline, rows, window)
    key |= gantt.draw_due_dates(axes, landmarks.due_dates, rows, window)
    gantt.draw_sizes(axes, landmarks.batches, rows, window)
    if landmarks.latest in rows and len(rows) > 1:
        place = rows[landmarks.latest]
        key[f"latest: {landmarks.latest}"] = axes.axhspan(
            place - 0.5, place + 0.5, color="#F0E442", alpha=0.35, zorder=0, lw=0
        )
    if landmarks.past is not None:
        key["done"] = axes.axvspan(
            start, landmarks.past, color="#8c8c8c", alpha=0.3, zorder=5, lw=0
        )
    return key | gantt.draw_moments(axes, landmarks.moments)


def _window(timeline: list[Span], landmarks: Landmarks) -> gantt.Window:
    """The time that the chart covers."""
    spans = chain.from_iterable((span.start, span.end) for span in timeline)
    times = [*spans, *chain(*landmarks.moments.values())]
    start, end = min(times, default=0), max(times, default=0)
    reach = REACH * (end - start)
    dates = chain(*landmarks.due_dates.values())
    near = [date for date in dates if start - reach <= date <= end + reach]
    start, end = min([start, *near]), max([end, *near])
    return start, end if end > start else start + 1


def _gantt_height(rows: int) -> float:
    """Rows get thinner as they get more, down to the height of a label."""
    return max(1.5, min(0.45 * rows, 3.5 + 0.105 * min(rows, gantt.MOST_LABELS)))
