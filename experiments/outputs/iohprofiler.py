"""The IOHprofiler format, which IOHanalyzer and iohinspector read."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterable
from itertools import groupby
from math import ceil, inf, nextafter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.sense import signs
from experiments.outputs.spreadsheets import to_csv
from problems.interface import InputError

COLUMNS = ["problem", "instance", "method", "repeat", "evaluations"]
COLUMNS += ["trace_evaluations", "trace_objective"]
INDEX = "instances.csv"
MAX_FUNCTIONS = 2_000
"""Each takes two files a method, and ids have 16 bits. Beyond this, instances share a function."""
HEADER = "evaluations raw_y\n"
PENALTY = 0.1
"""No solution lies this share of a function's range beyond its worst value."""


def write(runs: pd.DataFrame, target: Path) -> None:
    """Fill the folder `target`. An earlier export in it is replaced, and nothing else is."""
    if target.exists() and not _is_export(target):
        raise InputError(f"{target}: holds other files; choose a new folder")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as scratch:
        draft = Path(scratch) / "draft"
        draft.mkdir()
        _fill(runs, draft)
        if target.exists():
            shutil.rmtree(target)
        draft.rename(target)


def _is_export(folder: Path) -> bool:
    ours = {folder / INDEX, *folder.glob("algorithm-*/"), *folder.glob("*/IOHprofiler_f*")}
    return folder.is_dir() and ours.issuperset(folder.rglob("*"))


def _fill(runs: pd.DataFrame, folder: Path) -> None:
    numbers, names = pd.factorize(runs["instance"], sort=True)
    group = max(1, ceil(len(names) / MAX_FUNCTIONS))
    # IOHanalyzer drops a file whose runs have the instance ids of an earlier one.
    member = numbers % group + 1 + group * (runs["repeat"] - 1)
    function, sign = numbers // group + 1, signs(runs)
    if group > 1:  # A function has one sense.
        function += np.where(sign < sign.max(), function.max(), 0)
    runs = runs.assign(function=function, member=member, sign=sign)
    costs = runs["trace_objective"] * runs["sign"]
    runs["no_solution"] = sign * costs.groupby(runs["function"]).transform(_no_solution)
    index = runs[["instance", "function", "member", "repeat", "no_solution"]].drop_duplicates()
    columns = ["name", "function_id", "instance", "repeat", "no_solution"]
    (folder / INDEX).write_bytes(to_csv(columns, index.itertuples(index=False)).encode())
    for number, (_, its_runs) in enumerate(runs.groupby("method"), 1):
        place = folder / f"algorithm-{number}"
        place.mkdir()
        in_order = its_runs.sort_values("function", kind="stable").itertuples()
        for _, rows in groupby(in_order, lambda run: run.function):
            _write_function(list(rows), group > 1, place)


def _no_solution(traces: Iterable[Any]) -> float:
    """Worse than all values, and finite: readers take their scales from the largest value."""
    values = np.concatenate(list(traces))
    best, worst = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    above = worst + PENALTY * (worst - best or abs(worst) or 1.0)
    return min(max(above, nextafter(worst, inf)), sys.float_info.max)


def _write_function(runs: list[Any], shared: bool, folder: Path) -> None:
    first, stem = runs[0], f"IOHprofiler_f{runs[0].function}"
    scenarios = []
    for number, part in enumerate(_files_of(runs), 1):
        path = f"{stem}_DIM1-{number}.dat"
        (folder / path).write_text("".join(_lines(*each) for each in part))
        scenarios.append({"dimension": 1, "path": path, "runs": [_entry(*each) for each in part]})
    description = {
        "version": "0.3.18",
        "suite": first.problem,
        "function_id": first.function,
        "function_name": f"group {first.function}" if shared else first.instance,
        "maximization": bool(first.sign < 0),
        "algorithm": {"name": first.method, "info": "reworklab"},
        "attributes": HEADER.split(),
        "scenarios": scenarios,
    }
    (folder / f"{stem}.json").write_text(json.dumps(description, allow_nan=False))


def _files_of(runs: Iterable[Any]) -> list[list[tuple[Any, dict[int, float]]]]:
    """iohinspector drops a row that repeats the value before it, even if it is a whole run."""
    files: list[list[tuple[Any, dict[int, float]]]] = []
    last = None
    for run in runs:
        curve = _curve(run)
        if not files or curve[1] == last:
            files.append([])
        files[-1].append((run, curve))
        last = _best(run, curve)
    return files


def _curve(run: Any) -> dict[int, float]:
    """The best value by evaluations. Readers know a run's beginning by its one row for 1."""
    counts = (max(1, count) for count in run.trace_evaluations.tolist())
    return {1: float(run.no_solution)} | dict(
        zip(counts, run.trace_objective.tolist(), strict=True)
    )


def _best(run: Any, curve: dict[int, float]) -> float:
    return (max if run.sign < 0 else min)(curve.values())


def _spent(run: Any, curve: dict[int, float]) -> int:
    return max(*curve, 1 if pd.isna(run.evaluations) else int(run.evaluations))


def _lines(run: Any, curve: dict[int, float]) -> str:
    """IOHanalyzer cannot read a file of one row, so a run of one evaluation gets a second."""
    whole = curve | {max(2, _spent(run, curve)): _best(run, curve)}
    return HEADER + "".join(f"{count} {value!r}\n" for count, value in whole.items())


def _entry(run: Any, curve: dict[int, float]) -> dict[str, Any]:
    value = _best(run, curve) if len(run.trace_objective) else run.sign * sys.float_info.max
    best: dict[str, Any] = {"evals": max(curve), "y": value, "x": []}
    return {"instance": run.member, "evals": _spent(run, curve), "best": best}
