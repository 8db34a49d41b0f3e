"""The report's section on which method suits which instance."""

from experiments import analysis
from experiments.analysis import Scores, Selection
from experiments.analysis.selection import FEWEST_FOR_A_RULE, FOLDS
from experiments.outputs.table import Cell, Table
from experiments.report.page import Section
from experiments.report.words import measure_name

FILES = "virtual-best", "selection-rule"


def selection_section(scores: Scores) -> list[Section]:
    if min(scores.measure.dropna(how="all").shape) < 2:
        return []
    found, measure = analysis.selection(scores), measure_name(scores)
    rows: list[list[Cell]] = [
        [name, 100 * found.means[name], 100 * found.adds[name]] for name in scores.methods
    ]
    rows.append(["Virtual best", 100 * found.virtual_best, None])
    note = (
        "The virtual best takes the best method on each instance, so the seeds' luck flatters it. "
        "A method adds as many points as the virtual best would lose without it. A run without a "
        "solution counts as 100%."
    )
    columns = ["Method", f"Mean {measure}, %", "Adds"]
    tables = [Table(FILES[0], "The virtual best method", columns, rows, note, footer=1)]
    if found.low > 0:
        rule: list[list[Cell]] = [[where, method] for where, method in found.rule.items()]
        tables.append(Table(FILES[1], "A rule for choosing", ["Instances", "Method"], rule))
    return [Section("Which method for which instance", [_gain(found, measure)], tables)]


def _gain(found: Selection, measure: str) -> str:
    single = f"The single best method is {found.single_best}."
    if not found.rule:
        needs = f"{FEWEST_FOR_A_RULE} instances or more, and features in which they differ"
        return f"{single} A rule for choosing among the methods needs {needs}."
    gain, low, high = (f"{100 * each:z.3f}" for each in (found.gain, found.low, found.high))
    figures = f"{gain} points of {measure}, with an interval from {low} to {high}"
    tree = f"In {FOLDS}-fold cross-validation, a small decision tree on the instances' features"
    if found.low > 0:
        return f"{single} {tree} gains on it by {figures}."
    return f"{single} {tree} shows no gain over it: {figures}."
