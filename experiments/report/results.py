"""The tables that a paper prints: the objectives by instance and by group, a block a method."""

from collections.abc import Iterator
from math import ceil

import pandas as pd

from experiments import analysis
from experiments.analysis import Scores
from experiments.outputs.table import Cell, Table
from experiments.outputs.words import decimals
from experiments.report.page import Section

FILES = [f"by-{by}{part}" for by in ("instance", "group") for part in ("", "-[0-9]", "-[0-9][0-9]")]
MOST_ROWS, MOST_INSTANCES = 1_000, 10_000
METHODS_ACROSS = 3
"""More would not fit a page, and go on in a further table."""

_HEADINGS = {"best": "Best", "mean": "Mean", "sd": "SD", "seconds": "Time", "unsolved": "Unsolved"}
_WINS = {"best": "best_wins", "mean": "wins"}


def results_section(scores: Scores) -> list[Section]:
    tables: list[Table] = []
    for by in ("instance", "group") if len(scores.gap) <= MOST_INSTANCES else ():
        count = (cells := analysis.objectives(scores, by))[by].nunique()
        if 0 < count <= MOST_ROWS and (by, count) != ("group", len(scores.gap)):
            tables += _tables(scores, cells, by)
    return [Section("Results", tables=tables)] if tables else []


def _tables(scores: Scores, cells: pd.DataFrame, by: str) -> Iterator[Table]:
    """Each column of `cells` becomes a grid, with a row an instance and a column a method."""
    names, methods = list(cells[by].unique()), scores.methods
    grids = {k: cells[k].to_numpy(float).reshape(len(names), -1) for k in cells.columns[2:]}
    shown = ["best", "mean", "sd"] if cells["sd"].notna().any() else ["mean"]
    shown += ["seconds", *["unsolved"] * bool(cells["unsolved"].any())]
    exact = decimals([*map(float, scores.costs["best"]), *map(float, scores.costs["worst"])])
    averaged = max(1, exact)
    digits = {"best": exact if by == "instance" else averaged, "mean": averaged, "sd": averaged}
    digits |= {"seconds": decimals([float(cells["seconds"].median())], 2), "unsolved": 0}
    lead = _leading(scores, names, by)
    winners = _winners(scores, cells, by)
    across = ceil(len(methods) / (parts := ceil(len(methods) / METHODS_ACROSS)))
    for part in range(parts):
        columns = [(n, k) for n in range(len(methods))[part * across :][:across] for k in shown]
        rows: list[list[Cell]] = [
            [*(each[row] for each in lead.values()), *(float(grids[k][row, n]) for n, k in columns)]
            for row in range(len(names))
        ]
        blanks = [None] * (len(lead) - 1)
        rows.append(["Average", *blanks, *(float(grids[k][:, n].mean()) for n, k in columns)])
        wins = (int(grids[_WINS[k]][:, n].sum()) if k in _WINS else None for n, k in columns)
        rows.append(["Wins", *blanks, *wins])
        yield Table(
            f"by-{by}" + f"-{part + 1}" * (part > 0),
            f"The objective by {by}" + f", part {part + 1} of {parts}" * (parts > 1),
            [*lead, *(_HEADINGS[k] for _, k in columns)],
            rows,
            _note(scores, shown, by),
            [exact] * len(lead) + [digits[k] for _, k in columns],
            spans=[""] * len(lead) + [methods[n] for n, _ in columns],
            bold=[
                (row, len(lead) + place)
                for place, (n, k) in enumerate(columns)
                for row in range(len(names))
                if k in _WINS and len(methods) > 1 and winners[k].iloc[row * len(methods) + n]
            ],
            footer=2,
        )


def _leading(scores: Scores, names: list[str], by: str) -> dict[str, list[Cell]]:
    are_alone = by == "instance" and all(name.endswith("-1") for name in names)  # In their files.
    lead: dict[str, list[Cell]] = {by.capitalize(): [n[:-2] if are_alone else n for n in names]}
    if by == "instance" and scores.is_rpd:
        known = (scores.known.best_of(name, scores.signs[name] < 0) for name in names)
        lead["Best known"] = [each and each[0] for each in known]
    return lead


def _winners(scores: Scores, cells: pd.DataFrame, by: str) -> pd.DataFrame:
    if by == "instance":
        return pd.DataFrame({name: cells[wins] > 0 for name, wins in _WINS.items()})
    whole = cells["unsolved"] == cells.groupby(by)["unsolved"].transform("min")
    costs = (cells[list(_WINS)] * scores.signs.iloc[0]).where(whole)
    return (costs == costs.groupby(cells[by]).transform("min")) & (scores.signs.nunique() == 1)


def _note(scores: Scores, shown: list[str], by: str) -> str:
    repeats = scores.runs.groupby(["instance", "method"]).size().max()
    spread = f"Best, mean and standard deviation (SD) are over {repeats:,} runs. " * ("sd" in shown)
    return (
        spread
        + "Runs without a solution are counted apart. " * ("unsolved" in shown)
        + "A group has the averages of its instances. " * (by == "group")
        + "Time is the mean in seconds. Bold marks the best of all methods, and Wins counts the "
        "instances on which none is better."
    )
