"""A study's runs in other tools' formats."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.files.documents import PathLike
from experiments.outputs import iohprofiler
from experiments.outputs.spreadsheets import to_csv, to_xlsx
from experiments.store.folder import load_results, stored_columns
from experiments.store.manifest import read_manifest
from experiments.store.writing import write_atomically
from problems.interface import InputError, unknown

TRACES = ("trace_evaluations", "trace_seconds", "trace_objective")
TARGETS = {"csv": "runs.csv", "xlsx": "runs.xlsx", "iohprofiler": "iohprofiler"}


def export(folder: PathLike, kind: str, out: PathLike | None = None) -> Path:
    """Write the runs to `out`, or else under `folder`/export, and return that path."""
    if kind not in TARGETS:
        raise InputError(unknown("format", kind, TARGETS))
    target = Path(out) if out else Path(folder) / "export" / TARGETS[kind]
    columns = None
    if kind == "iohprofiler":
        columns = iohprofiler.COLUMNS + ["maximise"] * ("maximise" in stored_columns(folder))
    runs = load_results(folder, columns)
    target.parent.mkdir(parents=True, exist_ok=True)
    if kind == "iohprofiler":
        iohprofiler.write(_within_limits(runs, Path(folder)), target)
    elif kind == "csv":
        write_atomically(target, to_csv(list(runs.columns), _rows(runs)).encode())
    else:
        write_atomically(target, to_xlsx("runs", list(runs.columns), _rows(runs)))
    return target


def _within_limits(runs: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """A run that overran ends at its limit, as nothing that it found later is in its trace."""
    methods = read_manifest(folder)["config"]["methods"]
    limits = {label: method.get("max_evaluations") for label, method in methods.items()}
    limit = runs["method"].map(limits).astype(float)
    return runs.assign(evaluations=runs["evaluations"].astype(float).clip(upper=limit))


def _rows(runs: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Plain values; a trace becomes JSON text."""
    columns = [
        [json.dumps(trace.tolist()) for trace in runs[name]]
        if name in TRACES
        else runs[name].tolist()
        for name in runs
    ]
    return zip(*columns, strict=True)
