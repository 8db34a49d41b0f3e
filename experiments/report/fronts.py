"""The report's section on the fronts of a study with several objectives."""

from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments import analysis
from experiments.analysis import Scores
from experiments.analysis.details import KEYS
from experiments.analysis.levels import record_column
from experiments.inputs.known.values import Known
from experiments.outputs.table import Table
from experiments.report import canvas, tables
from experiments.report.page import Picture, Section
from experiments.report.tables import Column, table_of

DISTANCES = {"igd_plus": "IGD+", "epsilon": "Epsilon"}
FILES = "fronts", "attainment", "indicators", "pairs-igd_plus", "pairs-epsilon"
MOST_PANELS, PANELS_ACROSS = 6, 3
MEANING = (
    "In all other sections, a run's objective is the hypervolume of its front. IGD+ and the "
    "additive epsilon are distances to the front of all runs on the instance, with each objective "
    "scaled by its range there; lower is better."
)


def fronts_section(scores: Scores) -> list[Section]:
    if not record_column(scores.runs, "front") or (found := analysis.fronts(scores)).empty:
        return []
    measured = analysis.indicators(scores)
    means = measured.drop(columns="repeat").groupby(["instance", "method"], as_index=False).mean()
    columns = {"instance": Column("Instance"), "method": Column("Method")}
    columns |= {"points": Column("Points", 1), "hypervolume": Column("Hypervolume", 1)}
    columns |= {name: Column(heading, 4) for name, heading in DISTANCES.items()}
    listed = [
        table_of("indicators", "The fronts' indicators, as means over the runs", means, columns)
    ]
    listed += [_tests(scores, measured, name) for name in DISTANCES if min(scores.gap.shape) > 1]
    pictures = [_picture(found, scores.methods, attained) for attained in (False, True)]
    return [Section("Fronts", [MEANING], listed, pictures)]


def _tests(scores: Scores, measured: pd.DataFrame, name: str) -> Table:
    runs = scores.runs[[*KEYS, "seconds"]].merge(measured[[*KEYS, name]], "left", KEYS)
    runs = runs.rename(columns={name: "objective"}).assign(lower_bound=np.nan)
    runs.attrs = {
        "known": Known(control=scores.known.control, alpha=scores.level()).model_dump_json()
    }
    table = tables.pairs(own := analysis.score(runs), analysis.pairwise(own))
    return replace(table, name=f"pairs-{name}", title=f"{DISTANCES[name]}: {table.title}")


def _picture(found: pd.DataFrame, methods: list[str], attained: bool) -> Picture:
    names = found["instance"].unique()[:MOST_PANELS]
    rows = ceil(len(names) / PANELS_ACROSS)
    with canvas.with_legend(methods, 2.7 * rows, marked=not attained) as drawn:
        panels = drawn.subplots(rows, ceil(len(names) / rows), squeeze=False).ravel()
        for axes, name in zip(panels, names, strict=False):
            own = found[found["instance"] == name]
            for method, runs in own.groupby("method"):
                (_attainment if attained else _median_run)(axes, runs, methods.index(str(method)))
            first, second, *_ = map(canvas.label, own["names"].iloc[0])
            axes.set(title=canvas.label(name), xlabel=first, ylabel=second)
            axes.locator_params(nbins=4)
        for axes in panels[len(names) :]:
            axes.remove()
        caption = "The front of each method's median run, by hypervolume."
        if attained:
            caption = (
                "Attainment over the seeds. Half of a method's runs reach its line, and the band "
                "lies between what any run and what every run reaches."
            )
        caption += " It shows the first two objectives." * (len(found["names"].iloc[0]) > 2)
        return canvas.picture(drawn, FILES[attained], caption)


def _median_run(axes: Axes, runs: pd.DataFrame, index: int) -> None:
    points = runs.sort_values("objective")["points"].iloc[len(runs) // 2]
    style = canvas.style(index, marked=True)
    style.update(linestyle="", markersize=2)
    axes.plot(points[:, 0], points[:, 1], **style)


def _attainment(axes: Axes, runs: pd.DataFrame, index: int) -> None:
    signs = runs["signs"].iloc[0][:2]
    costs = [signs * each[:, :2] for each in runs["points"]]
    xs = np.unique(np.concatenate([each[:, 0] for each in costs]))
    xs = xs[np.unique(np.linspace(0, len(xs) - 1, 400).astype(int))]
    reached = np.sort([np.where(e[:, 0] <= xs[:, None], e[:, 1], np.inf).min(1) for e in costs], 0)
    best, median, worst = signs[1] * reached[[0, (len(costs) - 1) // 2, -1]]
    style = canvas.style(index)
    axes.step(signs[0] * xs, median, where="post", **style)
    axes.fill_between(
        signs[0] * xs, best, worst, step="post", color=style["color"], alpha=0.2, lw=0
    )
