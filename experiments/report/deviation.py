"""The report's section on the deviation from best known values."""

from collections.abc import Iterator

import pandas as pd

from experiments.analysis.deviation import deviations, records_in, summarised
from experiments.inputs.known.values import Known, some
from experiments.outputs.table import Table
from experiments.outputs.words import decimals
from experiments.report.page import Section
from experiments.report.tables import Column, table_of

FILES = "rpd", "rpd-overview", "rpd-by-group", "rpd-by-instance", "records"
NAMES_SHOWN = 200

_RPD = {name: Column(f"{name.capitalize()} RPD", 2) for name in ("best", "mean", "worst")}
_EFFORT = {
    "hits": Column("Hits"),
    "runs": Column("Runs"),
    "unsolved": Column("Unsolved"),
    "seconds_to_target": Column("Seconds to target", 3),
    "seconds": Column("Seconds", 3),
}
_MEANING = (
    "The RPD is how far a run is worse than the best known value, in percent of that value's size. "
    "Best, mean and worst are over an instance's runs that have a solution, and then averaged over "
    "the instances. A hit meets or beats the value; the time to target is the mean over the hits. "
    "A value counts to the digits that were printed."
)
_PUBLISHED = (
    "Results marked (published) were not run here. Their seconds are from another machine, and "
    "they take part in no test or rank."
)


def deviation_section(runs: pd.DataFrame) -> tuple[list[str], list[Section]]:
    """With its sentences for the finding. Nothing for a study without such values."""
    known = Known.of(runs)
    if (known.best is None and not known.published) or runs.empty:
        return [], []
    rows = deviations(runs)
    methods, records = summarised(rows, "method"), records_in(rows)
    finding, tables = list(_finding(rows, methods, records)), []
    if len(methods):
        tables = list(_tables(rows, methods, records))
    paragraphs = [_MEANING, *_caveats(rows, methods)]
    if known.best is None:
        paragraphs.append(
            "No best known values are given, so each is the best of all results here."
        )
    return finding, [Section("Deviation from the best known", paragraphs, tables)]


def _finding(rows: pd.DataFrame, methods: pd.DataFrame, records: pd.DataFrame) -> Iterator[str]:
    most = max(methods["instances"].tolist(), default=0)
    if means := [
        f"{method} {mean:z.2f}%" + f" (on {count:,} only)" * (count < most)
        for method, mean, count in methods[["method", "mean", "instances"]].to_numpy()
        if count
    ]:
        yield f"Mean deviation from the best known (RPD): {some(means)}."
    if news := [
        f"{name} ({found:.15g} against {best:.15g})"
        for name, best, found in records[["instance", "best_known", "objective"]].to_numpy()
    ]:
        yield f"New record{'s' * (len(news) > 1)} on {some(news)}."
    if missing := _instances(rows, rows["best_known"].isna()):
        yield f"The RPD leaves out what has no best known value: {some(missing)}."


def _caveats(rows: pd.DataFrame, methods: pd.DataFrame) -> Iterator[str]:
    if missing := _instances(rows, rows["best_known"].isna()):
        yield f"Left out, as they have no best known value: {some(missing, NAMES_SHOWN)}."
    if zero := _instances(rows, rows["best_known"] == 0):
        yield (
            "A best known value of 0 gives no RPD. These instances count in the hits, and have "
            f"their mean deviation in the table by instance: {some(zero, NAMES_SHOWN)}."
        )
    if methods["instances"].nunique() > 1:
        yield "The methods have an RPD on different instances, so compare them by instance."
    if rows["published"].any():
        yield _PUBLISHED


def _tables(rows: pd.DataFrame, methods: pd.DataFrame, records: pd.DataFrame) -> Iterator[Table]:
    note = _PUBLISHED if rows["published"].any() else ""
    effort = {k: v for k, v in _EFFORT.items() if k != "unsolved" or methods["unsolved"].any()}
    method, count = {"method": Column("Method")}, {"instances": Column("Instances")}
    digits = decimals(rows["best_known"].tolist(), 10)
    known = {"instance": Column("Instance"), "best_known": Column("Best known", digits)}
    title = "The relative percentage deviation (RPD)"
    yield table_of("rpd", title, methods, method | count | _RPD | effort, note)
    instances, groups = summarised(rows, "instance"), summarised(rows, "group")
    if methods["instances"].any():
        yield _overview(groups if len(groups) else instances, methods, note)
    if len(groups):
        columns = {"group": Column("Group")} | method | count | _RPD | effort
        yield table_of("rpd-by-group", "The RPD by group", groups, columns, note)
    instances["deviation"] = instances["deviation"].where(instances["best_known"] == 0)
    columns = known | method | _RPD | {"deviation": Column("Mean deviation", 2)} | effort
    yield table_of("rpd-by-instance", "The RPD by instance", instances, columns, note)
    if len(records):
        found = Column("Found", decimals(records["objective"].tolist(), 10))
        columns = known | {"objective": found, "rpd": Column("RPD", 3)}
        columns |= method | {"repeat": Column("Repeat")}
        note = "The solutions are in the results."
        yield table_of("records", "New records", records, columns, note)


def _overview(parts: pd.DataFrame, methods: pd.DataFrame, note: str) -> Table:
    """As papers print it: a column a method."""
    by, labels = str(parts.columns[0]), methods["method"].tolist()
    means = dict(
        zip(zip(parts[by], parts["method"], strict=True), parts["mean"].tolist(), strict=True)
    )
    rows = [[name, *(means.get((name, label)) for label in labels)] for name in parts[by].unique()]
    rows.append(["Average", *methods["mean"].tolist()])
    shown = pd.DataFrame(rows).iloc[:, 1:].astype(float).round(10)
    least = shown.eq(shown.min(axis="columns"), axis="index").to_numpy() & (len(labels) > 1)
    bold = [(int(row), int(column) + 1) for row, column in zip(*least.nonzero(), strict=True)]
    title, columns = f"The mean RPD by {by}", [by.capitalize(), *labels]
    return Table("rpd-overview", title, columns, rows, note, 2, bold=bold, footer=1)


def _instances(rows: pd.DataFrame, which: "pd.Series[bool]") -> list[str]:
    return list(rows["instance"][which].unique())
