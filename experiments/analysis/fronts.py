"""The fronts of runs with several objectives, and their indicators by moocore."""

import json

import numpy as np
import pandas as pd

from experiments.analysis.details import KEYS
from experiments.analysis.levels import record_column
from experiments.analysis.scores import Runs, Scores, require_columns
from experiments.analysis.ties import Floats
from problems.interface import InputError


def fronts(runs: Runs) -> pd.DataFrame:
    """A row for each run that has a front: its `points`, their `names`, and the `signs`.

    A point times the signs is minimised in all its objectives.
    """
    runs = runs.runs if isinstance(runs, Scores) else runs
    require_columns(runs, [*KEYS, "objective"])
    if not ((column := record_column(runs, "front")) and (about := record_column(runs, "details"))):
        raise InputError("the results frame has no fronts: it needs the columns front and details")
    kept = runs[runs[column].notna() & runs["objective"].notna()]
    details = list(map(json.loads, kept[about]))
    more = pd.DataFrame(
        index=kept.index,
        data={
            "points": [
                np.array([each["objectives"] for each in json.loads(t)]) for t in kept[column]
            ],
            "names": [each["objectives"] for each in details],
            "signs": [np.where(each["maximise"], -1.0, 1.0) for each in details],
        },
    )
    return pd.concat([kept[[*KEYS, "objective"]], more], axis="columns")


def indicators(runs: Runs) -> pd.DataFrame:
    """A row for each run that has a front: its `points`, `hypervolume`, `igd_plus` and `epsilon`.

    The last two are distances to the front of all runs on the instance, with each objective scaled
    by its range there. Lower is better. Epsilon is the additive one.
    """
    import moocore

    rows = []
    for _, own in fronts(runs).groupby("instance"):
        costs: list[Floats] = list(own["points"] * own["signs"])
        best = moocore.filter_dominated(np.vstack(costs))
        scale = np.where(np.ptp(best, axis=0) > 0, np.ptp(best, axis=0), 1.0)
        for keys, volume, points in zip(own[KEYS].to_numpy(), own["objective"], costs, strict=True):
            given = points / scale, best / scale
            distances = moocore.igd_plus(*given), moocore.epsilon_additive(*given)
            rows.append((*keys, len(points), volume, *distances))
    return pd.DataFrame(rows, columns=[*KEYS, "points", "hypervolume", "igd_plus", "epsilon"])
