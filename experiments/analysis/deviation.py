"""The relative percentage deviation (RPD) from best known values, and results from elsewhere."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.levels import levels_of, varying_factors
from experiments.analysis.scores import Runs, Scores, excess_of, require_columns
from experiments.analysis.sense import signs
from experiments.analysis.ties import Floats, tied
from experiments.inputs.known.values import Known, Published, printed_error, read_known
from problems.interface import InputError, unknown

NO_GROUP = "other"


def deviations(runs: Runs, best_known: Any = None, published: Any = None) -> pd.DataFrame:
    """A row for each run and each published result, with its `rpd` in percent; lower is better.

    `best_known` and `published` are files or dicts that replace those of the study. With published
    results alone, the best known value is the best of those and the runs.
    """
    runs = runs.runs if isinstance(runs, Scores) else runs
    require_columns(runs, ["instance", "method", "objective"])
    known = _known(runs, best_known, published)
    rows = _with_published(runs, known)
    instance, sign = rows["instance"], rows.pop("sign")
    cost = sign * rows["objective"]
    their_error = printed_error(each.value for each in known.published)
    if known.best is None:
        best = cost.groupby(instance).transform("min")
        leads = (rows["published"] & (cost == best)).groupby(instance).transform("any")
        error = their_error * leads.to_numpy()
    else:
        given = (known.best_of(name, each < 0) for name, each in zip(instance, sign, strict=True))
        values, error = np.array([each or (np.nan, 0) for each in given]).reshape(-1, 2).T
        best = sign * values
    excess = pd.Series(excess_of(cost, best, error))
    rival = cost.where(rows["published"]).groupby(instance).transform("min")
    beats_rivals = rival.isna() | (excess_of(cost, rival, their_error) < 0)
    rows = rows.assign(
        group=instance.map(groups_of(runs, known)),
        best_known=sign * best + 0.0,
        deviation=excess,
        rpd=100 * excess / best.abs().where(best != 0),
        hit=excess <= 0,
        record=(excess < 0) & beats_rivals,
    )
    for clock in "seconds", "evaluations":
        rows[f"{clock}_to_target"] = pd.Series(_first_hits(runs, rows, sign.to_numpy(), clock))
    return rows


def rpd(
    runs: Runs, best_known: Any = None, by: str = "method", published: Any = None
) -> pd.DataFrame:
    """The relative percentage deviation (RPD) from the best known values.

    By "method", "group" or "instance", it gives the best, mean and worst RPD, the hits of the best
    known value, and the time to reach it.
    """
    return summarised(deviations(runs, best_known, published), by)


def new_records(runs: Runs, best_known: Any = None, published: Any = None) -> pd.DataFrame:
    """On each instance, the best run, if it beats the best known value and all published ones."""
    return records_in(deviations(runs, best_known, published))


def records_in(rows: pd.DataFrame) -> pd.DataFrame:
    best = rows[rows["record"]].sort_values("deviation", kind="stable").drop_duplicates("instance")
    columns = ["instance", "best_known", "objective", "rpd", "method", "repeat"]
    return best.sort_index()[columns].reset_index(drop=True)


def summarised(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    """Of `deviations`. Each instance weighs the same, and methods come best first."""
    if by not in (choices := ("method", "group", "instance")):
        raise InputError(f"by: {unknown('value', by, choices)}")
    rows = rows[rows["best_known"].notna()]
    rows = rows.assign(unsolved=rows["objective"].isna())
    cells = rows.groupby(["instance", "method", "published"], as_index=False).agg(
        group=("group", "first"),
        best_known=("best_known", "first"),
        best=("rpd", "min"),
        mean=("rpd", "mean"),
        worst=("rpd", "max"),
        deviation=("deviation", "mean"),
    )

    def means(keys: list[str]) -> pd.DataFrame:
        own = {"best_known": "first", "deviation": "first"} if "instance" in keys else {}
        means = cells.groupby(keys).agg(dict.fromkeys(["best", "mean", "worst"], "mean") | own)
        counts = rows.groupby(keys).agg(
            runs=("hit", "size"),
            unsolved=("unsolved", "sum"),
            hits=("hit", "sum"),
            seconds_to_target=("seconds_to_target", "mean"),
            evaluations_to_target=("evaluations_to_target", "mean"),
            seconds=("seconds", "mean"),
        )
        return (
            means.assign(instances=cells.groupby(keys)["mean"].count()).join(counts).reset_index()
        )

    methods = means(["method", "published"])
    methods = methods.sort_values(["published", "instances", "mean"], ascending=[True, False, True])
    if by == "method":
        return methods.reset_index(drop=True)
    table = methods[["method", "published"]].merge(means([by, "method", "published"]))
    order = {name: place for place, name in enumerate(sorted(set(table[by]), key=naturally))}
    table = table.sort_values(by, key=lambda names: names.map(order), kind="stable")
    return table[[by, *table.columns.drop(by)]].reset_index(drop=True)


def _known(runs: pd.DataFrame, best_known: Any, published: Any) -> Known:
    stored = Known.of(runs)
    given = read_known(best_known, published, runs["instance"].unique(), Path(), "analysis")
    values = stored if best_known is None else given
    results = (stored if published is None else given).published
    if values.best is None and not results:
        raise InputError("there are no best known values: give best_known, here or in the study")
    return values.model_copy(update={"published": results})


def _with_published(runs: pd.DataFrame, known: Known) -> pd.DataFrame:
    """The runs first, in their order."""
    ours = runs.reindex(columns=["instance", "method", "repeat", "objective", "seconds"])
    ours = ours.assign(published=False, sign=signs(runs)).reset_index(drop=True)
    ours = ours.astype({"repeat": "Int64", "objective": float, "seconds": float})
    sign = dict(zip(ours["instance"], ours["sign"], strict=True))
    if not (results := [each for each in known.published if each.instance in sign]):
        return ours
    theirs = pd.DataFrame(results, columns=list(Published._fields)).astype({"seconds": float})
    theirs = theirs.rename(columns={"value": "objective"}).assign(
        method=theirs["method"] + " (published)", published=True, sign=theirs["instance"].map(sign)
    )
    return pd.concat([ours, theirs], ignore_index=True)


def _first_hits(runs: pd.DataFrame, rows: pd.DataFrame, sign: Floats, clock: str) -> Floats:
    """When each run first met the best known value."""
    found = np.full(len(runs), np.nan)
    if "trace_objective" in runs and f"trace_{clock}" in runs:
        values, times = runs["trace_objective"].to_numpy(), runs[f"trace_{clock}"].to_numpy()
        targets = rows["best_known"].to_numpy(float)
        for run in np.flatnonzero(rows["hit"].to_numpy()[: len(runs)]):
            if len(trace := np.asarray(values[run], float)):
                met = (sign[run] * (trace - targets[run]) <= 0) | tied(trace, targets[run])
                found[run] = times[run][met.argmax() if met.any() else -1]
    return found


def groups_of(runs: pd.DataFrame, known: Known) -> dict[str, str]:
    """Those of the table, or else by as many factors or features as leave instances together."""
    if known.groups:
        return {name: known.groups.get(name, NO_GROUP) for name in runs["instance"].unique()}
    facts = varying_factors(runs)
    groups: dict[str, str] = {}
    for name in facts:
        levels = zip(facts.index, levels_of(facts[name]), strict=True)
        finer = {k: f"{groups.get(k, '')}, {name} = {level}".lstrip(", ") for k, level in levels}
        if len(set(groups.values())) < len(set(finer.values())) < len(facts):
            groups = finer
    return groups


def naturally(name: str) -> list[str | float]:
    """So that 9 comes before 10."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name)
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]
