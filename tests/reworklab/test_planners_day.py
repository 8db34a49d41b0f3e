"""A day in clock times: its workbook, what is marked in it, and the plan for the rest."""

import json
import tomllib
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import reworklab
from experiments.inputs.recipe import Recipe
from reworklab import InputError
from reworklab.cli import app
from tests.reworklab.test_plans import EXAMPLES, lines, texts

SHOP = tomllib.loads((EXAMPLES / "paint-shop.toml").read_text())
DAY = EXAMPLES / "day.csv"
ORDERS = {"orders": str(EXAMPLES / "orders.csv"), "order_column": "Colour"}
pytestmark = pytest.mark.filterwarnings("ignore:.*orders.csv")
LOG = "Colour,Operations,Defective,Start,End\n"


def call(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def shop(start, due, **fields):
    products = [SHOP["products"][0] | {"due_date": due}, *SHOP["products"][1:]]
    return reworklab.load(SHOP | {"start": start, "products": products} | fields)


def after(log, **fields):
    Path("done.csv").write_text(log)
    return reworklab.load(SHOP | {"start": "06:00", "done": "done.csv"} | fields)


def rows_of(path):
    header, *rows = openpyxl.load_workbook(path).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def mark(path, *rows):
    """Each row holds Done, Defective, Actual start and Actual end."""
    sheet = (book := openpyxl.load_workbook(path)).active
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(row, sheet.max_column - 3):
            sheet.cell(number, column, value)
    book.save(path)


def saved_day():
    day = reworklab.load(DAY, overrides=ORDERS)
    result = reworklab.solve(day, "gt-edd")
    return day, result, reworklab.save_workbook(day, result.solution, "line.xlsx")


@pytest.mark.parametrize(
    ("start", "unit", "due", "elapsed", "shown"),
    [
        ("06:00", None, "6:40", 40, "06:40"),
        (time(22), "h", time(1, 30), 3.5, "01:30"),
        ("6:00", "s", "6:00:30 AM", 30, "06:00:30"),
        ("06:00", None, "30:40", 1480, "06:40 +1d"),
        (datetime(2026, 3, 2, 22), None, "2026-03-03T02:00", 240, "2026-03-03 02:00"),
        ("2026-03-02 06:00", None, 40, 40, "06:40"),
    ],
)
def test_a_due_date_is_read_against_the_start_and_shown_so(start, unit, due, elapsed, shown):
    instance = shop(start, due, time_unit=unit).instance
    assert instance.products[0].due_date == instance.clock.time_of(shown) == elapsed
    assert instance.clock.show(elapsed) == shown


@pytest.mark.parametrize(
    ("start", "due", "cause"),
    [
        (None, "6:40", r"\['white'\].due_date: 6:40 is a date or time, but the day has no start"),
        ("06:00", "2026-03-02 07:00", "the day's start has none"),
        ("2026-03-02 06:00", "2026-03-02", "add a time of day"),
        ("2026-02-30 06:00", 40, "start: there is no day"),
        ("early", "6:40", "start: should be a time such as [^\n]*$"),
    ],
)
def test_an_unclear_time_is_refused(start, due, cause):
    with pytest.raises(InputError, match=cause):
        shop(start, due)


def test_a_day_without_a_start_keeps_its_dump_and_its_digest():
    assert {"start", "time_unit"}.isdisjoint(reworklab.load(SHOP).instance.model_dump())
    for fields, same in (SHOP, True), (SHOP | {"start": "06:00"}, False):
        digests = Recipe(None, fields).digest, Recipe(None, fields | {"time_unit": "h"}).digest
        assert (digests[0] == digests[1]) == same


@pytest.mark.parametrize(
    ("rows", "now", "expected"),
    [
        ("white,6W,1 3,0,15\nsilver,w w,2,45,53\n", None, 53),
        ("white,6W,1 3,0,900 s\nsilver,2W,2,,1.5 h\n", None, 90),
        ("white,6W,1 3,,\nsilver,2W,2,,6:53\n", None, 53),
        ("white,6W,1 3,,\nsilver,2W,2,6:14,\n", None, 22),
        ("white,6W,1 3,,\nsilver,2W,2,,\n", "06:53", 53),
        ("white,6W,1 3,,23:50\nsilver,2W,2,,7:00\n", "7:30", 25.5 * 60),
    ],
)
def test_the_rest_is_planned_from_the_real_time(rows, now, expected):
    rest = after(LOG + rows, now=now)
    timeline = rest.evaluate(reworklab.solve(rest, "gt-edd").solution).timeline
    operations = [span for span in timeline if span.activity != "setup"]
    assert timeline[timeline.index(operations[7]) + 1].start == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "now", "cause"),
    [
        ("white,6X,,,\n", None, "row 2: batch 1: operations: should be the letters W and R"),
        ("white,6W,,5:55,\n", None, "starts at 05:55.*, before the day starts at 06:00"),
        ("white,6W,,,6:20\nred,W,,6:18,\n", None, "row 3: .* before batch 1 ends at 06:20"),
        ("white,6W,,6:10,6:05\n", None, "row 2: .* check the times"),
        ("white,6W,,,\n", "6:10", "now: is 06:10, but what is done ends at 06:15"),
        ("white,6W,,,\n", "soon", "now: should be a valid number"),
    ],
)
def test_a_log_with_impossible_times_is_refused(rows, now, cause):
    with pytest.raises(InputError, match=f"done.csv: .*{cause}"):
        after(LOG + rows, now=now)


def test_the_workbook_covers_every_order_and_is_read_back_as_the_plan():
    day, result, path = saved_day()
    rows = rows_of(path)
    assert list(rows[0].values()) == [
        *(1, "white", 5, "5W", "06:00", "06:13", "1", "4101, 4104, 4106, 4109"),
        *[None] * 4,
    ]
    covered = [label for row in rows for label in (row["Orders"] or "").split(", ") if label]
    assert sorted(covered) == [str(number) for number in range(4101, 4120)]
    assert reworklab.evaluate(day, path).objective == result.objective
    assert not reworklab.load(DAY, overrides=ORDERS | {"done": path}).shop.past.size


def test_a_stoppage_that_is_marked_in_the_workbook_delays_the_rest():
    path = saved_day()[2]
    mark(path, ("x", "1", time(6), time(6, 45)), (1, "none", None, None))
    fields = [f"--set={name}={value}" for name, value in ORDERS.items()]
    said = call("solve", DAY, *fields, "--done", path, "--workbook=rest.xlsx", "--plot=rest.svg")
    assert {"status optimal", "done up to operation 1 of batch 2, at 06:50"} <= set(lines(said))
    assert [row["Done"] for row in rows_of("rest.xlsx")[:3]] == ["5W", "R", None]
    again = call("evaluate", DAY, "rest.xlsx", *fields, "--done=rest.xlsx", "--json")
    lateness = json.loads(again.stdout)["details"]["lateness"]
    latest = max(lateness, key=lateness.get)
    assert f"maximum lateness {lateness[latest]:g}" in lines(said)
    assert {"time of day", "07:00", f"latest: {latest}", "5"} <= set(texts("rest.svg"))


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        ([(), ("x",)], "row 2.*is not marked, but a later batch is"),
        ([(None, None, time(6))], "is not marked, but has begun"),
        ([(7,)], "is 7, but the batch has 5 operations"),
        ([("half",)], "should be x, a number of operations"),
    ],
)
def test_unclear_marks_are_refused(marks, cause):
    mark(path := saved_day()[2], *marks)
    with pytest.raises(InputError, match=cause):
        reworklab.load(DAY, overrides=ORDERS | {"done": path})


def test_names_stay_text_and_an_order_may_span_batches():
    products = [SHOP["products"][0] | {"name": "=1+1", "defects_after": {}}]
    Path("orders.csv").write_text("Qty,Order no,Colour\n2,=A1,=1+1\n6,B,=1+1\n")
    day = reworklab.load(SHOP | ORDERS | {"products": products, "orders": "orders.csv"})
    reworklab.save_workbook(day, reworklab.solve(day, "gt-edd").solution, "line.xlsx")
    cells = [
        cell for cell in openpyxl.load_workbook("line.xlsx").active[2] if cell.data_type == "s"
    ]
    assert {"=1+1", "=A1, B (3 of 6)"} <= {cell.value for cell in cells}


@pytest.mark.parametrize("options", [["--json"], []])
def test_done_takes_what_solve_printed(options):
    words = "solve", EXAMPLES / "paint-shop.toml", "--set=start=06:00", "--method=gt-edd"
    Path("plan.txt").write_text(call(*words, *options).stdout)
    with pytest.warns(reworklab.InputWarning, match="took those that the instance foresees"):
        rest = reworklab.load(SHOP | {"start": "06:00", "done": "plan.txt"})
    assert reworklab.solve(rest).objective == reworklab.solve(SHOP, "gt-edd").objective


def test_evaluate_takes_a_table_of_batches_and_says_why_not_a_timeline():
    Path("plan.csv").write_text("Colour,Steps\nRed,3W\n[/blue],2W R\nred,R\n")
    said = call("evaluate", "day.toml", "plan.csv", "--column=operations=Steps", "--timeline=t.csv")
    assert "feasible yes" in lines(said)
    assert "t.csv: is a timeline" in call("evaluate", "day.toml", "t.csv").stderr
    other = call("evaluate", EXAMPLES / "maintenance.toml", "plan.csv")
    assert "only a paint shop's plan" in other.stderr


def test_a_timeline_has_dates_and_clock_times():
    day = shop("2026-03-02 23:58", 40)
    reworklab.save_timeline(day, reworklab.solve(day, "gt-edd").solution, "steps.csv")
    assert "white,setup,2026-03-02 23:58,2026-03-03 00:01,3.0" in Path("steps.csv").read_text()
