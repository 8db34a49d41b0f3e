"""A tuning's figures."""

from collections.abc import Callable
from itertools import accumulate
from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from experiments.outputs.plotting import COLOURS, figure, save
from experiments.report.canvas import label, picture
from experiments.report.page import Picture
from experiments.tuning.dimensions import Dimension, same
from experiments.tuning.outcome import Tuned

CHANGE = "change from the defaults, %"
PANELS_ACROSS = 3


def pictures(tuned: Tuned) -> dict[str, Picture]:
    """Each is also saved as a PNG."""
    panel_rows = ceil(len(tuned.tuning.space.dimensions) / PANELS_ACROSS)
    plots: dict[str, tuple[Callable[[Figure, Tuned], None], float, str]] = {
        "history": (_history, 3.4, "The trials in their order."),
        "importances": (_importances, 1.0 + 0.3 * len(tuned.importances), "By PED-ANOVA."),
        "parameters": (_parameters, 0.4 + 2.0 * panel_rows, "The trials by each parameter."),
        "test": (_test, 3.0, "The tuned setting against the defaults."),
    }
    if tuned.ablation:
        caption = "Each bar is one step, with its standard error."
        plots["ablation"] = _ablation, 1.0 + 0.4 * len(tuned.ablation), caption
    found = {}
    for name, (draw, height, caption) in plots.items():
        with figure(height=height) as drawn:
            draw(drawn, tuned)
            save(drawn, tuned.folder / "figures" / f"{name}.png")
            found[name] = picture(drawn, name, caption)
    return found


def _ablation(drawn: Figure, tuned: Tuned) -> None:
    axes, percent, steps = drawn.subplots(), tuned.verdict.percent, tuned.ablation
    axes.barh(
        range(len(steps)),
        [percent(step.own.mean) for step in steps],
        left=[percent(step.total.mean - step.own.mean) for step in steps],
        xerr=[100 * step.own.error for step in steps],
        color=[COLOURS[step.own.mean > 0] for step in steps],
    )
    names = (f"{name}: {old} to {new}" for name, old, new, *_ in tuned.ablation_table().rows)
    axes.set_yticks(range(len(steps)), list(map(label, names)))
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.invert_yaxis()
    axes.set_xlabel(CHANGE)


def _history(drawn: Figure, tuned: Tuned) -> None:
    axes = drawn.subplots()
    _scatter(axes, tuned, {trial.number: trial.number for trial in tuned.trials})
    best = list(map(tuned.verdict.percent, accumulate((t.score for t in tuned.trials), min)))
    axes.step(range(len(best)), best, where="post", color="black", label="best so far")
    axes.set(xlabel="trial", ylabel=CHANGE)
    drawn.legend(loc="outside upper center", ncols=3)


def _importances(drawn: Figure, tuned: Tuned) -> None:
    axes = drawn.subplots()
    places = range(len(tuned.importances))
    axes.barh(places, list(tuned.importances.values()), color=COLOURS[0])
    axes.set_yticks(places, list(tuned.importances))
    axes.invert_yaxis()
    axes.set_xlabel("importance" if tuned.importances else "the trials cannot tell the importances")


def _parameters(drawn: Figure, tuned: Tuned) -> None:
    dimensions = tuned.tuning.space.dimensions
    shape = ceil(len(dimensions) / PANELS_ACROSS), min(len(dimensions), PANELS_ACROSS)
    panels = list(drawn.subplots(*shape, sharey=True, squeeze=False).flat)
    for axes, dimension in zip(panels, dimensions, strict=False):
        _panel(axes, dimension, tuned)
    for spare in panels[len(dimensions) :]:
        spare.remove()
    drawn.supylabel(CHANGE, fontsize="medium")
    drawn.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


def _panel(axes: Axes, dimension: Dimension, tuned: Tuned) -> None:
    name, choices = dimension.name, dimension.choices
    places = {trial.number: trial.point[name] for trial in tuned.trials if name in trial.point}
    for number, value in places.items() if choices else ():
        places[number] = [same(value, choice) for choice in choices].index(True)
    _scatter(axes, tuned, places)
    axes.set_xlabel(label(name))
    if choices:
        axes.set_xticks(range(len(choices)), [label(str(choice), 12) for choice in choices])
        axes.set_xlim(-0.5, len(choices) - 0.5)
    elif places and dimension.log:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _scatter(axes: Axes, tuned: Tuned, places: dict[int, float]) -> None:
    """The trials that have a place, at the height of their scores."""
    for dropped, marker, name in (True, "x", "dropped early"), (False, "o", "ran to the end"):
        trials = [tuned.trials[n] for n in places if tuned.courses[n].dropped == dropped]
        xs = [places[trial.number] for trial in trials]
        ys = [tuned.verdict.percent(trial.score) for trial in trials]
        axes.plot(xs, ys, marker, markersize=3.5, color=COLOURS[dropped], label=name)


def _test(drawn: Figure, tuned: Tuned) -> None:
    axes = drawn.subplots()
    changes = list(map(tuned.verdict.percent, sorted(tuned.verdict.changes)))
    axes.stairs(changes, fill=True, color=COLOURS[0])
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel=f"{tuned.verdict.blocks}, from the largest gain on", ylabel=CHANGE)
