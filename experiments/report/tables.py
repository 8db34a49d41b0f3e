"""The tables of a study's report."""

from collections.abc import Mapping
from dataclasses import replace
from textwrap import shorten
from typing import NamedTuple

import pandas as pd

from experiments.analysis import Scores
from experiments.analysis.comparison import intervals
from experiments.outputs.table import Cell, Table
from experiments.report.words import measure_name

LARGEST = 15
"""Rows shown of the interactions, and of the causes of failures."""
MESSAGE_LENGTH = 300


class PValue(float):
    """Shown as a bound where it would round to zero."""

    def __format__(self, spec: str) -> str:
        return "< 0.001" if self < 0.001 else super().__format__(spec)


class Column(NamedTuple):
    heading: str
    digits: int = 0
    percent: bool = False


_METHOD = Column("Method")
_GAP = Column("Gap to best, %", 2, True)
_BOUND_GAP = Column("Gap to bound, %", 2, True)
_COSTS = {"unsolved": Column("Unsolved, %", 1, True), "seconds": Column("Seconds", 5)}
_EXPLAINED = Column("Variance explained, %", 1, True)
_P_VALUES = {"p": Column("p", 3), "p_holm": Column("p, Holm", 3)}


def methods(scores: Scores, summary: pd.DataFrame) -> Table:
    measure = _GAP
    if scores.is_rpd:
        ends, measure = intervals(scores.measure, scores.level()), Column("RPD, %", 2, True)
        summary = summary.assign(gap=scores.measure.mean(), low=ends["low"], high=ends["high"])
    columns = {"method": _METHOD, "rank": Column("Rank", 2), "gap": measure, **_interval(scores)}
    columns |= {"bound_gap": _BOUND_GAP, "wins": Column("Wins"), "sole_wins": Column("Alone")}
    note = (
        "Means over the instances. A win is an instance on which no method is better; "
        "Alone counts the wins that no other method shares."
    )
    return table_of(
        "methods", "The methods, best first", summary.reset_index(), columns | _COSTS, note
    )


def pairs(scores: Scores, pairwise: pd.DataFrame) -> Table:
    columns = {name: Column(name.capitalize()) for name in pairwise.columns[:5]}
    columns |= {
        "difference": Column("Lead", 2, True),
        **_interval(scores),
        "effect": Column("Effect", 2),
    }
    note = (
        f"The lead is the second method's mean {measure_name(scores)} less the first's, in "
        "percentage points. The effect is the rank-biserial correlation: 1 if the first wins "
        f"wherever the two differ. Bold marks what is significant at {scores.level():g}."
    )
    whom = "against the control" if scores.known.control in scores.methods else "of each pair"
    title = f"Wilcoxon's signed-rank test {whom}"
    table = table_of("pairs", title, _marked(pairwise), columns | _P_VALUES, note)
    bold = [
        (row, len(table.columns) - 1) for row, is_so in enumerate(pairwise["significant"]) if is_so
    ]
    return replace(table, bold=bold)


def repeats(tests: pd.DataFrame) -> Table:
    columns = {name: Column(name.capitalize()) for name in tests.columns[:3]}
    for side in "first", "second":
        columns[f"{side}_runs"] = Column(f"Runs, {side}")
        columns[f"{side}_median"] = Column(f"Median, {side}", 3)
    columns |= {"effect": Column("Effect", 2), **_P_VALUES}
    note = (
        "The effect is the rank-biserial correlation: 1 if every run of the first beats every run "
        "of the second. A run without a solution counts as infinitely bad. "
        "Holm's correction is over all rows."
    )
    title = "The Mann-Whitney test of each pair on each instance"
    return table_of("repeats", title, _marked(tests), columns, note)


def by_factor(levels: pd.DataFrame) -> Table:
    columns = {name: Column(name.capitalize()) for name in levels.columns[:4]}
    columns |= {"gap": _GAP, "bound_gap": _BOUND_GAP, "wins": Column("Wins"), **_COSTS}
    return table_of("by-factor", "The methods at each level of each factor", levels, columns)


def main_effects(effects: pd.DataFrame, response: str) -> Table:
    columns = {"factor": Column("Factor"), "method": _METHOD, "spread": Column("Spread", 2, True)}
    columns |= {"explained": _EXPLAINED, "correlation": Column("Correlation", 2)}
    note = (
        "The spread is the range of the levels' means, in percentage points. The variance "
        "explained is net of chance (epsilon squared). The correlation is Spearman's."
    )
    return table_of("main-effects", f"Main effects on the {response}", effects, columns, note)


def interactions(shares: pd.DataFrame, response: str) -> Table:
    columns = {"first": Column("Factor"), "second": Column("With"), "method": _METHOD}
    columns |= {"explained": _EXPLAINED}
    title = f"The largest interactions in the {response}"
    note = "What two factors explain together, beyond the sum of their main effects."
    return table_of("interactions", title, shares.head(LARGEST), columns, note)


def runs(outcomes: pd.DataFrame) -> Table:
    counts = outcomes.reset_index(names="method")
    columns = {name: Column(name.capitalize()) for name in counts.columns}
    note = "Optimal and infeasible are proved. Unknown: no solution was found. Failed: an error."
    if counts["overran"].any():
        note += " Overran: of all these, the runs that went on past a limit."
    else:
        del columns["overran"]
    return table_of("runs", "All runs by status", counts, columns, note)


def failures(failed: pd.DataFrame) -> Table:
    causes = failed.groupby(["method", "message"], as_index=False, dropna=False).agg(
        runs=("instance", "size"), instance=("instance", "first")
    )
    causes = causes.nlargest(LARGEST, "runs")
    causes["message"] = [shorten(str(text), MESSAGE_LENGTH) for text in causes["message"]]
    columns = {"method": _METHOD, "runs": Column("Runs"), "instance": Column("First on")}
    columns |= {"message": Column("Cause")}
    return table_of("failures", "The commonest causes of failure", causes, columns)


def _interval(scores: Scores) -> dict[str, Column]:
    level = f"{100 * (1 - scores.level()):g}%"
    return {"low": Column(f"{level} from", 2, True), "high": Column("to", 2, True)}


def _marked(tests: pd.DataFrame) -> pd.DataFrame:
    marked = {name: pd.Series(map(PValue, tests[name]), dtype=object) for name in _P_VALUES}
    return tests.assign(**marked)


def table_of(
    name: str, title: str, frame: pd.DataFrame, columns: Mapping[str, Column], note: str = ""
) -> Table:
    """A column without any value is left out."""
    shown = {key: column for key, column in columns.items() if frame[key].notna().any()}
    cells = [(100 * frame[key] if c.percent else frame[key]).tolist() for key, c in shown.items()]
    rows: list[list[Cell]] = [list(row) for row in zip(*cells, strict=True)]
    headings = [column.heading for column in shown.values()]
    digits = [column.digits for column in shown.values()]
    return Table(name, title, headings, rows, note, digits, shows_tiny=True)
