"""A paint shop's batches from a table: as a plan, or as what the line has done.

The table is a plain log, or the workbook for the line, in which `Done` marks what has run.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.sheets.columns import same_name
from experiments.sheets.sheet import Sheet
from experiments.sheets.survey import read_sheet
from experiments.sheets.truths import TRUTHS
from problems.interface import InputError, warn
from problems.interface.errors import Places
from problems.paint_shop.clock import SECONDS
from problems.paint_shop.instance import Instance
from problems.paint_shop.notation import spelt_out
from problems.published.tables import Column

COLUMNS = (
    Column("product", aliases=("colour", "color", "name")),
    Column("operations", required=False),
    Column("defective", "wholes", False, ("defects", "defect")),
    Column("actual_start", "moment", False, ("start", "started", "start time"), time=1),
    Column(
        "actual_end", "moment", False, ("end", "ended", "end time", "finish", "finished"), time=1
    ),
    Column("done", required=False),
    Column("batch", required=False),
    Column("size", required=False),
    Column("planned_start", required=False),
    Column("planned_end", required=False),
    Column("expected_defects", "wholes", False),
    Column("orders", required=False, aliases=("order",)),
)
TICKS = "x", "ok", "done", "all", "\u2713", "\u2714"


def read_plan(path: Path, names: Sequence[str], headings: Mapping[str, str]) -> dict[str, Any]:
    """The batches as they were planned, whatever is marked as done."""
    sheet = _read(path, headings)
    batches = list(_batches(sheet, names))
    for index, size in enumerate(_values(sheet, "size")):
        if size and size != str(count := len(batches[index]["operations"])):
            cause = f"is {size}, but the operations are {count}; change both"
            raise InputError(f"{sheet.at(index, 'size')}: {cause}")
    return {"batches": batches}


def read_log(
    path: Path, instance: Instance, headings: Mapping[str, str]
) -> tuple[dict[str, Any], Places]:
    """The batches that are done, and their places. They lack `defective` if the table does."""
    sheet = _read(path, headings)
    marked = "done" in sheet.columns and "batch" in sheet.columns
    if marked:
        sheet.rows = _marked_rows(sheet)
    batches = list(_batches(sheet, [each.name for each in instance.products], spelt=marked))
    for field, column in ("start", "actual_start"), ("end", "actual_end"):
        for batch, time in zip(batches, _times(sheet, column, instance.clock.unit), strict=True):
            batch |= {} if time is None else {field: time}
    for index, mark in enumerate(_values(sheet, "done") if marked else ()):
        with sheet.blaming(sheet.rows[index], sheet.columns["done"]):
            batches[index]["operations"] = _done_part(mark, batches[index]["operations"])
    if "defective" in sheet.columns:
        _add_defects(sheet, batches)
    places: Places = {("batches", n): sheet.place(row) for n, row in enumerate(sheet.rows)}
    return {"batches": batches}, places


def _read(path: Path, headings: Mapping[str, str]) -> Sheet:
    sheet = read_sheet(path, COLUMNS, columns=headings)
    if "operations" in sheet.columns:
        return sheet
    if "activity" in sheet.others():
        cause = "is a timeline, which does not say whether a defect was a work or a rework"
        raise InputError(f"{sheet.source}: {cause}; use the file that --workbook saves")
    advice = "name its column, as in --column operations=Sequence"
    raise InputError(f"{sheet.source}: no heading for 'operations'; {advice}")


def _values(sheet: Sheet, name: str) -> list[Any]:
    return sheet.values(name) if name in sheet.columns else [None] * len(sheet.rows)


def _times(sheet: Sheet, name: str, unit: str | None) -> Iterator[Any]:
    """A number that states a unit of its own is converted, if the instance names its `unit`."""
    for row, time in zip(sheet.rows, _values(sheet, name), strict=True):
        if not (unit and isinstance(time, int | float)):
            yield time
            continue
        with sheet.blaming(row, heading := sheet.columns[name]):
            if (own := sheet.unit(row, heading).time(heading.column) or unit) not in SECONDS:
                raise ValueError(f"is in {own}; give it in {unit}, or as a clock time")
        yield time if own == unit else time * SECONDS[own] / SECONDS[unit]


def _batches(sheet: Sheet, names: Sequence[str], spelt: bool = True) -> Iterator[dict[str, Any]]:
    """Unless they are `spelt`, the operations stay as written, to be checked with their batch."""
    rows = zip(sheet.rows, sheet.values("product"), sheet.values("operations"), strict=True)
    for row, name, letters in rows:
        with sheet.blaming(row, sheet.columns["operations"]):
            text = letters or ""
            operations = spelt_out(text) if spelt else "".join(text.upper().split())
        yield {"product": same_name(name, names) or name, "operations": operations}


def _marked_rows(sheet: Sheet) -> list[Any]:
    """A batch with an actual end is done, also without a mark."""
    marks, ends = sheet.values("done"), _values(sheet, "actual_end")
    done = [
        TRUTHS.get(mark.lower(), True) if mark else end is not None
        for mark, end in zip(marks, ends, strict=True)
    ]
    count = done.index(False) if False in done else len(done)
    entries = zip(done, _values(sheet, "defective"), _values(sheet, "actual_start"), strict=True)
    for index, (is_done, defects, start) in list(enumerate(entries))[count:]:
        if is_done:
            cause = "is not marked, but a later batch is; put the rows in the order that they ran"
            raise InputError(f"{sheet.at(count, 'done')}: {cause}")
        if defects or start is not None:
            advice = "write x for the whole batch, or the number of its operations that are done"
            raise InputError(f"{sheet.at(index, 'done')}: is not marked, but has begun; {advice}")
    return sheet.rows[:count]


def _done_part(mark: str | None, planned: str) -> str:
    """A tick stands for the whole batch, a number for its first operations."""
    if mark and mark.isdecimal():
        if int(mark) > len(planned):
            cause = f"is {mark}, but the batch has {len(planned)} operations"
            raise ValueError(f"{cause}; write what ran, as in 6W 2R")
        return planned[: int(mark)]
    if not mark or mark.lower() in TICKS or TRUTHS.get(mark.lower()):
        return planned
    try:
        return spelt_out(mark)
    except ValueError:
        forms = "x, a number of operations, or those that ran, as in 3W R"
        raise ValueError(f"should be {forms}, not {mark[:40]!r}") from None


def _add_defects(sheet: Sheet, batches: list[dict[str, Any]]) -> None:
    """An empty cell means the expected defects if the table lists those, and otherwise none."""
    assumed, expected = [], _values(sheet, "expected_defects")
    for index, found in enumerate(sheet.values("defective")):
        size = len(batches[index]["operations"])
        if found is None and (found := [at for at in expected[index] or () if at <= size]):
            assumed.append(str(index + 1))
        batches[index]["defective"] = found
    if assumed:
        advice = "write their positions under 'Defective', or none"
        warn(f"{sheet.source}: took the expected defects for batch {', '.join(assumed)}; {advice}")
