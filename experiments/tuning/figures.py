"""A tuning's figures."""

from itertools import accumulate
from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from optuna.distributions import CategoricalDistribution

from experiments.outputs.plotting import COLOURS, figure, save
from experiments.tuning.outcome import Tuned
from experiments.tuning.space import Dimension

CHANGE = "change from the defaults, %"
PANELS_ACROSS = 3


def save_figures(tuned: Tuned) -> None:
    panel_rows = ceil(len(tuned.tuning.space.dimensions) / PANELS_ACROSS)
    plots = {
        "history": (_history, 3.4),
        "importances": (_importances, 1.0 + 0.3 * len(tuned.importances)),
        "parameters": (_parameters, 0.4 + 2.0 * panel_rows),
        "test": (_test, 3.0),
    }
    for name, (draw, height) in plots.items():
        with figure(height=height) as drawn:
            draw(drawn, tuned)
            for kind in "pdf", "png":
                save(drawn, tuned.folder / "figures" / f"{name}.{kind}")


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
    name, distribution = dimension.name, dimension.distribution
    places = {
        trial.number: distribution.to_internal_repr(trial.point[name])
        for trial in tuned.trials
        if name in trial.point
    }
    _scatter(axes, tuned, places)
    axes.set_xlabel(name)
    if isinstance(distribution, CategoricalDistribution):
        axes.set_xticks(range(len(distribution.choices)), map(str, distribution.choices))
        axes.set_xlim(-0.5, len(distribution.choices) - 0.5)
    elif places and getattr(distribution, "log", False):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())


def _scatter(axes: Axes, tuned: Tuned, places: dict[int, float]) -> None:
    """The trials that have a place, at the height of their scores."""
    cases = len(tuned.tuning.training)
    for dropped, marker, label in (True, "x", "dropped early"), (False, "o", "ran on all cases"):
        trials = [t for t in tuned.trials if t.number in places and (t.runs < cases) == dropped]
        xs = [places[trial.number] for trial in trials]
        ys = [tuned.verdict.percent(trial.score) for trial in trials]
        axes.plot(xs, ys, marker, markersize=3.5, color=COLOURS[dropped], label=label)


def _test(drawn: Figure, tuned: Tuned) -> None:
    axes = drawn.subplots()
    changes = list(map(tuned.verdict.percent, sorted(tuned.verdict.changes)))
    axes.stairs(changes, fill=True, color=COLOURS[0])
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel=f"{tuned.verdict.blocks}, from the largest gain on", ylabel=CHANGE)
