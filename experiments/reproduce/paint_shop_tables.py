"""Tables 2 to 5 and the counts of section 5.2 in Jaehn et al. (2014)."""

from math import inf
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.outputs.table import Cell, Table
from experiments.reproduce.paint_shop_feasibility import feasibility, unbounded_solutions
from experiments.store.folder import load_results
from experiments.studies.config import Study
from experiments.studies.design import Design
from problems.paint_shop.drawing import UNBOUNDED_PATTERN

LABELS = {"feas": "FeaS", "gt-edd": "GT-EDD", "hill-climbing": "HC", "tabu": "TS", "bound": "LB"}
FACTORS = ["products", "drying_time", "max_demand", "processing_spread", "mean_setup", "max_batch"]
COLUMNS = ["Method", "Paper total", "Our total", "Diff. %", "Paper /LB", "Our /LB", "Diff."]
COLUMNS += ["Paper s", "Our s"]
DIGITS = [0, 0, 0, 1, 3, 3, 3, 1, 1]
PAIRED = {"Our total": " total", "Diff. %": " diff. %", "Our /LB": " /LB", "Ours": ""}
"""The columns that the pipeline's tables show twice, with the endings of their headings there."""


def by_instance(study: Study, folder: Path) -> pd.DataFrame:
    """One row an instance: its factors, its bound, each method's makespan and seconds, and
    whether the paper's own GT-EDD is feasible."""
    measures = ["objective", "seconds", "message"]
    runs = load_results(folder, ["instance", "method", "paper_bound", *FACTORS, *measures])
    runs["message"] = runs["message"].notna()
    wide = {each: runs.pivot(index="instance", columns="method", values=each) for each in measures}
    instances = runs.groupby("instance")[["paper_bound", *FACTORS]].first()
    return pd.concat(
        [
            instances.rename(columns={"paper_bound": "bound"}),
            wide["objective"],
            wide["seconds"].add_suffix(" seconds"),
            wide["message"]["gt-edd"].rename("stuck"),
            _by_the_papers_rule(study, folder).rename("feasible"),
        ],
        axis="columns",
    )


def _by_the_papers_rule(study: Study, folder: Path) -> "pd.Series[bool]":
    assert isinstance(study.instances, Design)
    return pd.Series(dict(feasibility(study.instances, unbounded_solutions(folder))))


def tabulate(instances: pd.DataFrame, paper: dict[str, Any]) -> list[Table]:
    overall = Table(
        "table-2",
        "Table 2. Total makespan on all instances",
        COLUMNS,
        _totals(instances, paper["table_2"]),
        "Seconds are summed over the runs; the paper's are from Java on a 2.5 GHz Core 2 Duo.",
        digits=DIGITS,
    )
    by_drying = Table(
        "table-4",
        "Table 4. By drying time M",
        ["M", *COLUMNS],
        _totals_by("drying_time", instances, paper["table_4"]),
        digits=[0, *DIGITS],
    )
    by_batch = Table(
        "table-5",
        "Table 5. By largest batch U",
        ["U", *COLUMNS],
        _totals_by("max_batch", instances, paper["table_5"]),
        'The paper labels these ratios "Relative to TS"; they are relative to LB.',
        digits=[0, *DIGITS],
    )
    correlations = _correlations(instances, paper["table_3"])
    return [overall, correlations, by_drying, by_batch, _counts(instances, paper["counts"])]


def pipeline_tables(instances: pd.DataFrame, folder: Path, paper: dict[str, Any]) -> list[Table]:
    """The same tables for the runs of the paper's pipeline in `folder`, beside the default ones."""
    runs = load_results(folder, ["instance", "method", "objective", "message"])
    piped = instances.assign(
        **dict(runs.pivot(index="instance", columns="method", values="objective")),
        stuck=runs[runs["method"] == "gt-edd"].set_index("instance")["message"].notna(),
    )
    return list(map(_side_by_side, tabulate(piped, paper), tabulate(instances, paper)))


def _side_by_side(pipeline: Table, default: Table) -> Table:
    """Each column of our figures appears twice. Seconds and plain differences are left out."""
    picked: list[tuple[str, Table, int]] = []
    for at, heading in enumerate(default.columns):
        if heading in PAIRED:
            picked.append((f"Pipeline{PAIRED[heading]}", pipeline, at))
            picked.append((f"Default{PAIRED[heading]}", default, at))
        elif heading not in ("Diff.", "Paper s", "Our s"):
            picked.append((heading, default, at))
    return Table(
        f"pipeline-{default.name}",
        f"{default.title}, by the paper's pipeline",
        [heading for heading, _, _ in picked],
        [[table.rows[row][at] for _, table, at in picked] for row in range(len(default.rows))],
        "Pipeline: the paper's GT-EDD, or FeaS where that is infeasible, then HC, then TS. "
        "Default: our GT-EDD, and HC and TS from it.",
        digits=[default.decimals()[at] for _, _, at in picked],
    )


def _totals(instances: pd.DataFrame, paper: dict[str, list[float]]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for (method, label), total, ratio, seconds in zip(
        LABELS.items(), paper["totals"], paper["ratios"], paper["seconds"], strict=True
    ):
        ours = float(instances[method].sum())
        our_ratio = ours / float(instances["bound"].sum())
        time = None if method == "bound" else float(instances[f"{method} seconds"].sum())
        totals: list[Cell] = [label, total, round(ours), 100 * (ours / total - 1)]
        rows.append([*totals, float(ratio), our_ratio, our_ratio - ratio, float(seconds), time])
    return rows


def _totals_by(factor: str, instances: pd.DataFrame, paper: dict[str, Any]) -> list[list[Cell]]:
    return [
        [level, *row]
        for level, figures in paper.items()
        for row in _totals(instances[instances[factor] == float(level)], figures)
    ]


def _correlations(instances: pd.DataFrame, paper: dict[str, float]) -> Table:
    levels = instances[FACTORS].replace(inf, UNBOUNDED_PATTERN)
    ours = levels.corrwith(instances["gt-edd"] / instances["bound"])
    return Table(
        "table-3",
        "Table 3. Correlation of each factor with GT-EDD / LB",
        ["Factor", "Paper", "Ours", "Diff."],
        [[name, r, float(ours[name]), float(ours[name]) - r] for name, r in paper.items()],
        f"An unbounded batch counts as {UNBOUNDED_PATTERN}; the paper does not say what it used.",
        digits=2,
    )


def _counts(instances: pd.DataFrame, paper: dict[str, float]) -> Table:
    feas, gt_edd, tabu = instances["feas"], instances["gt-edd"], instances["tabu"]
    undried = instances[instances["drying_time"] == 0]
    figures = {
        "instances": ("Instances", len(instances)),
        "gt_edd_feasible": ("GT-EDD is feasible", int((~instances["stuck"]).sum())),
        "feas_beats_gt_edd": ("FeaS is better than GT-EDD", int((feas < gt_edd).sum())),
        "feas_beats_tabu": ("FeaS is better than TS", int((feas < tabu).sum())),
        "gt_edd_above_tabu": ("GT-EDD above TS, %", _above(instances, "gt-edd", "tabu")),
        "drying_correlation": (
            "Correlation of M with GT-EDD / TS",
            float(instances["drying_time"].corr(gt_edd / tabu)),
        ),
        "gap_without_drying_tight": (
            "GT-EDD above LB at M = 0 and U = 3, %",
            _above(undried[undried["max_batch"] == 3], "gt-edd", "bound"),
        ),
        "gap_without_drying_unbounded": (
            "GT-EDD above LB at M = 0 and U = inf, %",
            _above(undried[undried["max_batch"] == inf], "gt-edd", "bound"),
        ),
    }
    rows: list[list[Cell]] = [
        [text, paper[key], ours, ours - paper[key]] for key, (text, ours) in figures.items()
    ]
    printed, feasible = paper["gt_edd_feasible"], int(instances["feasible"].sum())
    rows.insert(2, ["The paper's own GT-EDD is feasible", printed, feasible, feasible - printed])
    return Table(
        "section-5.2",
        "Counts and averages in section 5.2",
        ["Figure", "Paper", "Ours", "Diff."],
        rows,
        "The paper's own GT-EDD (gt-edd with rule = paper) fills each batch to U and finishes a "
        "product before the next. All other rows are of our GT-EDD, which ends a batch at its last "
        "good position and puts off a product whose items are all wet.",
        digits=2,
    )


def _above(instances: pd.DataFrame, method: str, base: str) -> float:
    return float(100 * (instances[method].sum() / instances[base].sum() - 1))
