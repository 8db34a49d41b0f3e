"""The comparison with branch and bound in section 5.2 of Jaehn et al. (2014)."""

from pathlib import Path
from typing import Any

from experiments.files.documents import read_document
from experiments.outputs.table import Cell, Table
from experiments.reproduce.common import Options, finish
from experiments.store.folder import load_results
from experiments.studies.config import CONFIGS, load_study

PRODUCTS = 5


def five_product_study(options: Options) -> dict[str, Any]:
    config = read_document(CONFIGS / "paint-shop" / f"{options.design}.toml")
    config["design"]["products"] = PRODUCTS
    config["methods"] = [
        {"name": "gt-edd"},
        {"name": "tabu"},
        {"name": "branch-and-bound", "time_limit": options.branch_and_bound},
    ]
    return config


def compare(config: dict[str, Any], folder: Path, jobs: int | None, paper: dict[str, Any]) -> Table:
    columns = ["instance", "method", "status", "objective", "paper_bound"]
    finish(load_study(config), folder, jobs)
    runs = load_results(folder, columns)
    exact = runs[runs["method"] == "branch-and-bound"]
    solved = exact[exact["status"] == "optimal"]
    totals = runs[runs["instance"].isin(solved["instance"])].groupby("method")["objective"].sum()
    figures: dict[str, tuple[str, float]] = {
        "seconds": ("Time limit, s", config["methods"][-1]["time_limit"]),
        "instances": ("Instances with five products", len(exact)),
        "solved": ("Solved by branch and bound", len(solved)),
    }
    if len(solved):
        percent = 100 / float(totals["branch-and-bound"])
        figures |= {
            "gt_edd_above": ("GT-EDD above their optima, %", totals["gt-edd"] * percent - 100),
            "tabu_above": ("TS above them, %", totals["tabu"] * percent - 100),
            "bound_below": ("LB below them, %", 100 - solved["paper_bound"].sum() * percent),
        }
    rows: list[list[Cell]] = [
        [text, paper[key], ours, ours - paper[key]] for key, (text, ours) in figures.items()
    ]
    title = "Branch and bound in section 5.2"
    return Table("branch-and-bound", title, ["Figure", "Paper", "Ours", "Diff."], rows, digits=2)
