"""The tables that `solve` and `evaluate` print."""

from typing import Any

from experiments.outputs.plans.judged import Judged
from experiments.outputs.table import Table
from experiments.outputs.words import decimals, shorten
from problems.published.view import Listing, View

MOST_ROWS = 30
FIRST_ROWS, LAST_ROWS = 15, 5
WIDEST_CELL = 44


def plan_tables(judged: Judged, full: bool) -> list[Table]:
    """The view's listings and the cost by part; shortened unless `full`."""
    view, plan, evaluation, *_ = judged
    listings = [*view.listings(plan, evaluation), _parts(view.parts, evaluation.parts)]
    return [_table(listing, full) for listing in listings if listing.rows]


def checklist_table(view: View[Any], checklist: list[dict[str, Any]]) -> Table:
    rows: list[list[Any]] = [
        [f"({entry['number']})", "yes" if entry["holds"] else "no", _finding(entry)]
        for entry in checklist
    ]
    columns = ["", "holds", "condition"]
    return Table("conditions", view.conditions, columns, rows, view.verdict(checklist))


def _finding(entry: dict[str, Any]) -> str:
    culprit = "" if entry["product"] is None else f" for {entry['product']!r}"
    failure = "" if entry["holds"] else f"\nFails{culprit}: {entry['cause']}"
    return f"{entry['statement']}{failure}"


def _parts(whole: str, parts: dict[str, float]) -> Listing:
    total = sum(parts.values())
    rows = [
        [str(part).replace("_", " "), value, round(100 * value / total, 1) if total else None]
        for part, value in parts.items()
    ]
    return Listing(f"{whole.capitalize()} by part", ["part", whole, "%"], rows)


def _table(listing: Listing, full: bool) -> Table:
    title, columns, rows = listing
    shown = rows if full else _excerpt(rows)
    note = ""
    if shown != rows:
        cut = f" from {len(rows):,} rows" if len(shown) < len(rows) else ""
        note = f"Shortened{cut}: --full prints everything."
    digits = list(map(decimals, zip(*shown, strict=True)))
    return Table("plan", title, columns, shown, note, digits)


def _excerpt(rows: list[list[Any]]) -> list[list[Any]]:
    if len(rows) > MOST_ROWS:
        rows = [*rows[:FIRST_ROWS], ["..."] * len(rows[0]), *rows[-LAST_ROWS:]]
    return [
        [shorten(cell, WIDEST_CELL) if isinstance(cell, str) else cell for cell in row]
        for row in rows
    ]
