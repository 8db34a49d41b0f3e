"""The figures of a study's report."""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments import analysis
from experiments.analysis import Ranking, Scores
from experiments.analysis.anytime import NEAR_BEST, TARGETS, Clock
from experiments.analysis.levels import levels_of
from experiments.outputs.plotting import figure
from experiments.report import canvas
from experiments.report.canvas import label, picture, style
from experiments.report.page import Picture

GAP_TICKS = (0, 1, 2, 5, 10, 20, 50, 100)
PANELS_ACROSS, MAX_PANELS = 4, 12
TICK_CHARACTERS = 18
"""What fits side by side under a small panel."""


def critical_difference(ranking: Ranking) -> Picture:
    ranks, difference = ranking.mean_ranks, ranking.critical_difference
    labels = [label(name) for name in ranks.index]
    groups = cliques(list(ranks), difference)
    height = 0.9 + (len(ranks) * (canvas.lines_of(labels) + 0.4)) * canvas.LINE_HEIGHT
    with figure(canvas.WIDTH, height) as drawn:
        axes = drawn.subplots()
        for row, rank in enumerate(ranks):
            axes.plot(rank, row, "o", color=style(row)["color"], zorder=3)
        axes.secondary_yaxis("right").set_yticks(range(len(ranks)), ranks.map("{:.2f}".format))
        for first, last in groups:
            span = ranks.iloc[first], ranks.iloc[last]
            axes.fill_between(span, first - 0.3, last + 0.3, fc="#0072B218", ec="#4d5861", lw=0.8)
        axes.plot([1, 1 + difference], [-1, -1], "|-", color="black")
        axes.set_yticks(range(-1, len(ranks)), [f"Critical difference, {difference:.2g}", *labels])
        axes.set(ylim=(len(ranks) - 0.4, -1.6), xlabel="Mean rank (1 is best)")
        axes.set_xlim(0.9, max(len(ranks), 1 + difference) * 1.05)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y", alpha=0.3)
        caption = (
            "Critical-difference diagram. Methods in one box do not differ significantly by "
            "Nemenyi's test of the ranks. The finding rests on the tests of the pairs."
        )
        return picture(drawn, "critical-difference", caption)


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of sorted ranks within `difference`."""
    groups: dict[int, int] = {}
    for first, rank in enumerate(ranks):
        groups.setdefault(sum(other - rank <= difference for other in ranks) - 1, first)
    return [(first, last) for last, first in groups.items() if first < last]


def convergence(scores: Scores) -> Picture:
    with canvas.with_legend(scores.methods, 2.9) as drawn:
        axes = _by_effort(drawn, partial(analysis.convergence, scores))
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set(ylim=(-0.1, 120), ylabel="Mean gap to the best found, %")
        axes.set_yticks(GAP_TICKS, map(str, GAP_TICKS))
        caption = "Convergence. A run is at 100% until its first solution, and keeps its last gap."
        return picture(drawn, "convergence", caption)


def ecdf(scores: Scores) -> Picture:
    with canvas.with_legend(scores.methods, 2.9) as drawn:
        axes = _by_effort(drawn, partial(analysis.ecdf, scores))
        axes.set(ylim=(-2, 102), ylabel="Targets met, %")
        targets = ", ".join(f"{100 * target:g}" for target in TARGETS)
        caption = f"ECDF of the effort to meet a target: a gap to the best found of {targets}%."
        return picture(drawn, "ecdf", caption)


def profiles(scores: Scores) -> Picture:
    with canvas.with_legend(scores.methods, 2.9) as drawn:
        quality, time = drawn.subplots(1, 2, sharey=True)
        by_gap = analysis.quality_profile(scores)
        _curves(quality, by_gap.set_axis(100 * by_gap.index), "Gap to the best found, %")
        _curves(time, analysis.time_profile(scores), "Time as a multiple of the fastest")
        canvas.logarithmic_x(time)
        quality.set(ylim=(-2, 102), ylabel="Instances, %")
        caption = (
            "Performance profiles: the instances on which a method ends within a gap (left), and "
            f"on which all its repeats come within {NEAR_BEST:.0%} of the best found, in a "
            "multiple of the fastest method's time (right). Higher is better."
        )
        return picture(drawn, "performance-profiles", caption)


def main_effects(scores: Scores, levels: pd.DataFrame, response: str) -> Picture:
    factors = list(scores.factors)[:MAX_PANELS]
    rows = ceil(len(factors) / PANELS_ACROSS)
    with canvas.with_legend(scores.methods, 0.6 + 1.9 * rows, marked=True) as drawn:
        panels = drawn.subplots(rows, ceil(len(factors) / rows), sharey=True, squeeze=False).ravel()
        for axes, factor in zip(panels, factors, strict=False):
            own = levels[levels["factor"] == factor]
            measure = "bound_gap" if scores.bounded else "gap"
            means = own.pivot(index="level", columns="method", values=measure)
            _by_level(axes, means.loc[own["level"].unique(), scores.methods], str(factor))
        for axes in panels[len(factors) :]:
            axes.remove()
        drawn.supylabel(f"Mean {response}, %", size="medium")
        caption = f"Main effects: each method's mean {response} at each level of each factor."
        return picture(drawn, "main-effects", caption)


def interaction(scores: Scores, first: str, second: str, method: str, response: str) -> Picture:
    keys = [levels_of(scores.factors[factor]) for factor in (first, second)]
    means = scores.response[method].groupby(keys, observed=False).mean().unstack()
    names = [f"{second} = {level}" for level in means.columns]
    with canvas.with_legend(names, 2.7, marked=True) as drawn:
        axes = drawn.subplots()
        _by_level(axes, means, first, PANELS_ACROSS * TICK_CHARACTERS)
        axes.set_ylabel(f"Mean {response}, %")
        caption = (
            f"The largest interaction: {first} with {second}, for {method}. "
            "Without one, the lines would be parallel."
        )
        return picture(drawn, "interactions", caption)


def _by_effort(drawn: Figure, curves: Callable[[Clock], pd.DataFrame]) -> Axes:
    """A panel for each clock. They share the y axis of the one returned."""
    left, right = drawn.subplots(1, 2, sharey=True)
    _curves(left, curves("evaluations"), "Evaluations")
    canvas.logarithmic_x(left)
    _curves(right, curves("seconds"), "Time")
    canvas.logarithmic_x(right, "s")
    return drawn.axes[0]


def _curves(axes: Axes, shares: pd.DataFrame, name: str) -> None:
    for index, method in enumerate(shares):
        axes.step(shares.index, 100 * shares[method], where="post", **style(index))
    axes.set_xlabel(name)
    axes.grid(alpha=0.3)


def _by_level(axes: Axes, means: pd.DataFrame, factor: str, room: int = TICK_CHARACTERS) -> None:
    places = range(len(means))
    for index, column in enumerate(means):
        axes.plot(places, 100 * means[column], **style(index, marked=True))
    ticks = [label(level, TICK_CHARACTERS) for level in means.index]
    axes.set_xticks(places, ticks)
    if len(ticks) * max(map(len, ticks)) > room:
        axes.set_xticklabels(ticks, rotation=35, ha="right", rotation_mode="anchor")
    axes.set(xlabel=label(factor, 24), xlim=(-0.3, len(means) - 0.7))
    axes.grid(axis="y", alpha=0.3)
