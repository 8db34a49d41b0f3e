"""What each method was given and what it used, and where that makes a comparison unequal."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from experiments import analysis
from experiments.analysis.details import KEYS
from experiments.analysis.levels import record_column
from experiments.outputs.table import Cell, Table
from experiments.report.page import Section
from experiments.report.tables import Column, table_of
from experiments.report.words import listing
from heuristics.methods import SEARCHES

FILES = "effort", "parameters", "details"
VALUES_LISTED, MOST_DETAILS, MOST_PARSED = 4, 30, 20_000
LIMITS = {
    "time_limit": "time limits",
    "max_evaluations": "limits on evaluations",
    "stall": "stalls",
    "target": "targets",
    "start": "starts",
    "bound": "bounds to stop at",
}
UNEQUAL = 10
"""Under equal limits, a method that uses this many times less than another is pointed out."""

Configs = Mapping[str, Mapping[str, Any]]


def means_section(runs: pd.DataFrame, methods: Configs) -> tuple[list[str], list[Section]]:
    """With its warnings for the finding. `methods` are as the manifest has them."""
    if runs.empty:
        return [], []
    used, params = _used(runs), _parameters(runs, methods)
    warnings = [*_unequal(used, methods), *_problems_defaults(params, methods)]
    columns = {"method": Column("Method"), "limits": Column("Limits")}
    columns |= {"evaluations": Column("Evaluations"), "seconds": Column("Seconds", 3)}
    columns |= {"rate": Column("Evaluations a second"), "code": Column("Search")}
    limits = [_limits(methods.get(str(label), {})) for label in used.index]
    table = used.assign(limits=limits, rate=used["evaluations"] / used["seconds"]).reset_index()
    tables = [table_of("effort", "What a run was allowed, and what it used", table, columns)]
    rows: list[list[Cell]] = [
        [
            label,
            str(methods[label]["name"]),
            ", ".join(f"{k} = {_spell(v)}" for k, v in own.items()),
        ]
        for label, own in params.items()
    ]
    note = "Defaults are included. A range or a list is a default that depends on the instance."
    if not record_column(runs, "params"):
        note = "The release that made these runs did not store the defaults."
    tables.append(Table("parameters", "The parameters", ["Method", "Name", "Values"], rows, note))
    return warnings, [Section("Parameters and effort", warnings, [*tables, *_details(runs)])]


def _used(runs: pd.DataFrame) -> pd.DataFrame:
    by_method = runs.groupby("method")
    used = by_method[["evaluations", "seconds"]].mean().astype(float)
    column = record_column(runs, "compiled")
    flags = runs[column].astype(float) if column else pd.Series(float("nan"), runs.index)
    shares = flags.groupby(runs["method"]).mean().round()
    proved = runs["status"].isin(["optimal", "infeasible"]).groupby(runs["method"]).mean()
    return used.assign(code=shares.map({1.0: "compiled", 0.0: "Python"}), proved=proved)


def _parameters(runs: pd.DataFrame, methods: Configs) -> dict[str, dict[str, list[Any]]]:
    """By method and parameter, the values that its runs had."""
    column, found = record_column(runs, "params"), {}
    stored = runs[["method", column]].dropna().drop_duplicates() if column else None
    for label, method in methods.items():
        texts = list[str]() if stored is None else stored[stored["method"] == label].iloc[:, 1]
        values: dict[str, dict[str, Any]] = defaultdict(dict)
        for each in [*map(json.loads, texts)] or [method["params"]]:
            for name, value in each.items():
                values[name][repr(value)] = value
        found[label] = {name: list(each.values()) for name, each in values.items()}
    return found


def _unequal(used: pd.DataFrame, methods: Configs) -> Iterator[str]:
    if unlike := [
        what
        for name, what in LIMITS.items()
        if len({json.dumps(each.get(name), sort_keys=True) for each in methods.values()}) > 1
    ]:
        yield f"Unequal resources: the methods had different {listing(unlike)}."
    timed = used[used.index.isin([k for k, each in methods.items() if each.get("time_limit")])]
    compiled, plain = (list(timed.index[timed["code"] == code]) for code in ("compiled", "Python"))
    if compiled and plain:
        yield (
            f"Unequal resources: under a time limit, {listing(compiled)} ran compiled and "
            f"{listing(plain)} as Python. That compares their code as much as their ideas."
        )
    for name, limit in ("seconds", "time_limit"), ("evaluations", "max_evaluations"):
        if not unlike and all(
            each.get(limit) and not each.get("target") for each in methods.values()
        ):
            early = (UNEQUAL * used[name] < used[name].max()) & (used["proved"] < 0.5)
            if early.any():
                whose, most = listing(list(used.index[early])), used[name].idxmax()
                yield f"Unequal resources: {whose} used under a tenth of the {name} of {most}."
                break


def _problems_defaults(params: dict[str, dict[str, list[Any]]], methods: Configs) -> Iterator[str]:
    """A problem may make a search another one than its name suggests."""
    for label, own in params.items():
        name, given = methods[label]["name"], methods[label]["params"]
        general = dict(SEARCHES[name].params()) if name in SEARCHES and name != "auto" else {}
        if unlike := [
            f"{key} = {own[key][0]} and not {value}"
            for key, value in general.items()
            if isinstance(value, str) and key not in given and value not in own.get(key, [value])
        ]:
            yield f"By this problem's defaults, {label} ran with {', '.join(unlike)}."


def _details(runs: pd.DataFrame) -> list[Table]:
    sample = runs if len(runs) <= MOST_PARSED else runs.sample(MOST_PARSED, random_state=0)
    numbers = analysis.details(sample)
    common = numbers.drop(columns=KEYS).count().nlargest(MOST_DETAILS).index
    if not len(common):
        return []
    means = numbers.groupby("method")[[name for name in numbers if name in common]].mean()
    rows: list[list[Cell]] = [[str(name), *column.tolist()] for name, column in means.items()]
    title = "The means of the runs' details and of the parts of their costs"
    note = f"Over {MOST_PARSED:,} random runs." * (len(sample) < len(runs))
    return [Table("details", title, ["Number", *means.index], rows, note, 2, shows_tiny=True)]


def _limits(method: Mapping[str, Any]) -> str:
    given = {name: method[name] for name in (*LIMITS, "problem") if method.get(name) is not None}
    shown = {k: "by instance" if isinstance(v, dict) else v for k, v in given.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items()) or "its own"


def _spell(values: list[Any]) -> str:
    if len(values) > VALUES_LISTED and all(type(each) in (int, float) for each in values):
        return f"{min(values):g} to {max(values):g}"
    texts = [each if isinstance(each, str) else json.dumps(each) for each in values[:VALUES_LISTED]]
    return " or ".join(texts) + " or others" * (len(values) > VALUES_LISTED)
