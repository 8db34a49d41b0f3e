"""The objectives themselves, by instance or by group, as a paper's table has them."""

import pandas as pd

from experiments.analysis.deviation import groups_of, naturally
from experiments.analysis.scores import Runs, score
from problems.interface import InputError, unknown


def objectives(runs: Runs, by: str = "instance") -> pd.DataFrame:
    """By "instance" or "group", and method: `best`, `mean` and `sd` of the solved runs.

    It also has their mean `seconds`, the number of runs that are `unsolved`, and the instances on
    which no method has a better best run (`best_wins`) or ranks better (`wins`). A group has the
    means of its instances.
    """
    if by not in (choices := ("instance", "group")):
        raise InputError(f"by: {unknown('value', by, choices)}")
    scores = score(runs)
    rows = scores.runs[["instance", "method", "seconds"]].assign(cost=scores.objectives)
    cells = (
        rows.assign(unsolved=rows["cost"].isna())
        .groupby(["instance", "method"])
        .agg(
            best=("cost", "min"),
            mean=("cost", "mean"),
            sd=("cost", "std"),
            seconds=("seconds", "mean"),
            unsolved=("unsolved", "sum"),
        )
    )
    cells["best_wins"] = cells["best"] == cells.groupby("instance")["best"].transform("min")
    cells["wins"] = scores.wins.stack()
    cells = cells.reset_index()
    for name in "best", "mean":
        cells[name] = cells[name] * cells["instance"].map(scores.signs) + 0.0
    cells["group"] = cells["instance"].map(groups_of(scores.runs, scores.known))
    means = cells.groupby([by, "method"])[["best", "mean", "sd", "seconds"]].mean()
    table = means.join(cells.groupby([by, "method"])[["unsolved", "best_wins", "wins"]].sum())
    order = sorted(set(cells[by].dropna()), key=naturally), scores.methods
    return table.reindex(pd.MultiIndex.from_product(order, names=[by, "method"])).reset_index()
