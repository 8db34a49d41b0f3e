"""Sheets as planners keep them are read rightly, or refused with a remedy that works."""

import re
import warnings
from datetime import date, time
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from typer.testing import CliRunner

import reworklab
from experiments.sheets.grid import letters
from experiments.studies.config import load_study
from reworklab import InputError, InputWarning, load
from reworklab.cli import app

HERE = Path(__file__).parent
LINE = {"drying_time": 9, "buffer_capacity": 3}
SHOP = "Colour,Demand,Processing time,Setup time"
LOTS = "Product,Demand rate,Production rate,Setup cost,Setup time,Holding cost"
TWO = f"{LOTS}\na,700,5800,150,0.01,36\nb,1200,4500,240,0.015,12\n"
COLOURS = [{"name": name, "processing_time": 2, "setup_time": 3} for name in ("white", "red")]


def read(path, model="paint-shop", **fields):
    """The instance, and the notice."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as seen:
        instance = load(path, model, fields).instance
    assert len(seen) <= 1
    return instance, "".join(str(each.message) for each in seen)


def write_xlsx(path, rows, shapes=None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                shape = (shapes or {}).get((r, c))
                sheet.write(r, c, cell, shape and book.add_format({"num_format": shape}))
    return path


@pytest.mark.parametrize(
    "table",
    [
        "Colour,Demand,Processing time (s/car),Setup time [min],Due date in min\na,8,120,3,40",
        f"{SHOP},Due date\n,cars,s,min,min\na,8,120,3,40",
        f",,s,min,min\n{SHOP},Due date\na,8,120,3,40",
        f"{SHOP},Due date\na,8 cars,120 s,3 min,40 Minuten",
        "Colour,Demand,Processing time,Unit,Setup time (min),due_date_min\na,8,120,sec,3,40",
        f"Drying time,0.15,h\n{SHOP} (min),Due date (min)\na,8,2,3,40",
    ],
)
def test_a_unit_is_understood_wherever_it_stands(save, table):
    given = {"buffer_capacity": 3} if "Drying" in table else LINE
    shop, notice = read(save(table), **given)
    [a] = shop.products
    assert (shop.drying_time, a.processing_time, a.setup_time, a.due_date) == (9, 2, 3, 40)
    assert re.search("converted .* to min; took .* to be in min", notice)


def test_the_papers_symbols_are_no_units(save):
    path = save("Colour,Demand (n),Processing time (p),Setup time (s),Due date (d)\na,8,2,3,40")
    assert read(path, **LINE)[0].products[0].due_date == 40


@pytest.mark.parametrize(
    ("table", "cause", "remedy", "setup_time"),
    [
        (
            "Product,Demand rate (per year),Production rate (pcs/yr),Setup cost,Setup time (h),"
            "Holding cost\na,700,5800,150,2,36",
            r"E2 .* is in h, and B2 .* in year.*hours_per_year=8760",
            {"hours_per_year": 2000},
            0.001,
        ),
        (
            f"{LOTS}\na,7/h,58,150,30 min,36",
            "name the unit of .*time_unit=",
            {"time_unit": "h"},
            0.5,
        ),
        (
            f"{TWO}c,1900,10300,390,0.025,48",
            "row 4: 'c' holds the sums",
            {"all_products": True},
            0.01,
        ),
        (f"{TWO}c,950,5150,195,0.0125,20", "sums or means", {"all_products": True}, 0.01),
    ],
)
def test_a_refusal_names_a_remedy_that_works(save, table, cause, remedy, setup_time):
    with pytest.raises(InputError, match=cause):
        read(save(table), "common-cycle")
    assert read(save(table), "common-cycle", **remedy)[0].products[0].setup_time == setup_time


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (f"{TWO}Total week 12,1900,10300,390,0.025,48", "totals in row 4"),
        (f"{TWO},1900,,,,", "totals in row 4"),
        (f"{TWO}\nPrepared by,J. Smith", "A5 'Prepared by', B5 'J. Smith'"),
        (f"Week 12\n{TWO}* rates are guesses", "A1 'Week 12', A5"),
        (f"{TWO}c,0,9000,1,1,1", "left out 'c'"),
        (TWO.replace("150", "$150.00").replace("240", "240 USD"), "^$"),
    ],
)
def test_an_ordinary_sheet_is_read(save, table, named):
    instance, notice = read(save(table), "common-cycle")
    assert instance == read(save(TWO), "common-cycle")[0]
    assert re.search(named, notice)


@pytest.mark.parametrize(
    "table",
    [
        f"Drying time,9,,Idle,Anytime\n{SHOP}\na,1,1,1",
        f"Problem,Paint shop\nIdle,,anytime\nDrying time,min,9\n{SHOP}\na,1,1,1",
        f"{SHOP}\na,1,1,1\n\nIdle,anytime\nDrying time,9",
    ],
)
def test_a_setting_is_found_anywhere_outside_the_table(save, table):
    shop, notice = read(save(table), buffer_capacity=3)
    assert (shop.drying_time, shop.idle, notice) == (9, "anytime", "")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (f"{SHOP},Due date\na,1,1,1,40\nb,1,1,1,", "row 3, column E .*write 0"),
        (f"{SHOP},Defects,Defects after a\na,1,1,1,2,-", "column F .*a dash is unclear"),
        (f"{SHOP},,,\na,1,1,1,,Idle,anytime", "F2: 'Idle' stands beside the table"),
        (f"{SHOP},,Idle,anytime\na,1,1,1,,,", "F1: 'Idle' stands beside the table"),
        (f"{SHOP}\na,1,1,1\nb,,,", "row 3, column B .*is empty"),
        (f"{SHOP}\na,,2,3\nb,5,3,2\nc,6,2,4", "row 2, column B .*is empty"),
        (f"{SHOP}\na,1,30 cars/h,1", "is a rate"),
        (f"{SHOP}\na,5k,1,1", "should be a number"),
        (f"{SHOP}\na,5 h,1,1", "should be a number"),
        (f"{SHOP} (min/100 cars)\na,5,1,1", "out in full"),
        (f"{SHOP} (Takte),Due date (h)\na,5,1,1,1", "is in h, and D2 .* in takte"),
        (f"{SHOP}\na,5,1,1:30", "General, and type a plain number anew, such as 90"),
    ],
)
def test_what_could_change_the_plan_is_refused(save, table, cause):
    with pytest.raises(InputError, match=cause):
        read(save(table), **LINE)


@pytest.mark.parametrize(
    ("column", "cell", "shape", "expected"),
    [
        (6, 0.5, '0.0"%"', 0.005),
        (6, 0.005, "0.0%", 0.005),
        (6, "=30/100", None, "formula without a real result"),
        (4, time(1, 30), "h:mm", r"1:30:00.*such as 90"),
        (4, 2, '0 "h"', "is in 'h' and in 'years'"),
        (3, 150, "[$£-809]#,##0.00", "GBP.*EUR"),
    ],
)
def test_a_number_is_read_as_it_is_shown(tmp_path, column, cell, shape, expected):
    header = f"{LOTS} (€),Defect rate".replace("time", "time (years)").split(",")
    row = ["a", 700, 5800, 150, 0.01, 36, 0]
    row[column] = cell
    path = write_xlsx(tmp_path / "a.xlsx", [header, row], {(1, column): shape})
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read(path, "common-cycle")
    else:
        assert read(path, "common-cycle")[0].products[0].defect_rate == expected


@pytest.mark.parametrize("name", ["plant.xlsx", "plant.xls", "plant.ods"])
def test_what_libreoffice_saves_is_read(name):
    with pytest.raises(InputError, match="a filter hides row 7"):
        read(HERE / "books" / name, "common-cycle")
    lots, notice = read(HERE / "books" / name, "common-cycle", hidden_rows="skip")
    assert [(p.name, p.setup_cost, p.setup_time, p.defect_rate) for p in lots.products] == [
        ("007", 150, 2, 0.1),
        ("hinge", 150, 0.5, 0.005),
    ]
    assert "the sheet 'Old'" in notice


@pytest.mark.parametrize("name", ["strict.xlsx", "stray-style.xlsx", "escaped.xlsx"])
def test_what_excel_opens_is_read(name):
    assert read(HERE / "books" / name, "common-cycle")[0].products[0].name == "bracket"


def test_a_sheet_that_nearly_fits_is_not_passed_over(save):
    rows = [LOTS.split(","), ["a", 700, 5800, 150, 0.01, 36]]
    path = save(rows, [LOTS.replace("Holding", "Stock").split(","), rows[1]])
    with pytest.raises(InputError, match="'Week 1', 'Week 2' all fit, or nearly"):
        read(path, "common-cycle")


def demands(path, **fields):
    day = {"products": COLOURS, "orders": path, "order_column": "Colour", **LINE, **fields}
    return [product.demand for product in read(day)[0].products]


@pytest.mark.parametrize(
    ("table", "cause", "remedy"),
    [
        ("Plant,Leipzig\nColour,(All)\n\nOrder,Colour\n1,White\n2,RED\n3,red", None, {}),
        ("Colour,Qty\nwhite,1\nred,2\n,3", None, {}),
        ("Colour,Cars\nwhite,1\nred,2\nred,0", "whole numbers", {"order_quantity": "Cars"}),
        ("Colour,Doors\nwhite,3\nred,5\nred,3", '"none"', {"order_quantity": "none"}),
        ("Day,Colour\n1,red\n2,white\n2,red\n2,red", "pick one", {"order_where": {"day": 2}}),
        ("Day,Colour\n1,white\n2,red\n2,red", "count all", {"order_where": {}}),
    ],
)
def test_an_order_list_is_counted_rightly(save, table, cause, remedy):
    if cause:
        with pytest.raises(InputError, match=cause):
            demands(save(table))
    assert demands(save(table), **remedy) == [1, 2]


def test_filtered_orders_need_a_decision(save):
    days = date(2026, 3, 2), date(2026, 3, 3)
    path = save([["Shift", "Colour"], [days[0], "white"], [days[0], "red"], [days[1], "red"]])
    book = load_workbook(path)
    book.active.auto_filter.ref, book.active.row_dimensions[4].hidden = "A1:B4", True
    book.save(path)
    with pytest.raises(InputError, match="a filter hides row 4"):
        demands(path)
    assert demands(path, hidden_rows="read") == [1, 2]
    assert demands(path, hidden_rows="skip") == demands(path, order_where={"Shift": days[0]})


@pytest.mark.parametrize("clue", ["day", "batch", "Inspected"])
@pytest.mark.parametrize("key", [lambda n: -n, lambda n: n % 2], ids=["newest", "colour"])
def test_a_log_out_of_time_order_is_refused(save, clue, key):
    def log(numbers):
        day = "{0:02}.03.2026,lot" if clue != "batch" else "x,B"
        rows = (
            f"{day.format(n + 1)}{n if clue == 'batch' else 'abcdefgh'[n]},{'rw'[n % 2]},no"
            for n in numbers
        )
        return save(
            "\n".join([f"{'note' if clue == 'batch' else clue},batch,product,defective", *rows])
        )

    with warnings.catch_warnings(action="ignore"):
        assert reworklab.estimate(log(range(8)))["products"]
        with pytest.raises(InputError, match="not in time order"):
            reworklab.estimate(log(sorted(range(8), key=key)))


def test_solve_says_what_it_read(save):
    path = save(f"{SHOP} (min)\na,8,2,3\nb,5,1,1")
    words = ["solve", str(path), "--problem", "paint-shop", "--method", "gt-edd"]
    said = CliRunner().invoke(app, [*words, "--set", "drying_time=9", "--set", "buffer_capacity=3"])
    assert (
        f"Read {path}, rows 2 to 3: 2 products, total demand 13, unit of time min." in said.stdout
    )


def test_a_glob_passes_over_lock_files(save, tmp_path):
    save(TWO, name="a.xlsx"), save("owner", name="~$a.xlsx")
    assert (
        len(load_study({"instances": [f"{tmp_path}/*"], "problem": "common-cycle"}).instances) == 1
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("seed = 0,015", "decimal point, not a comma"),
        (r'problem = "C:\Users\ann"', "backslash"),
        ("problem = \u2018paint-shop\u2019", "quotation mark"),
        ("problem = paint-shop", "in quotes"),
        ("seed = 1\nseed = 2", "given twice"),
        ("max_evaluations = 20.000", "may be 20 or 20000"),
    ],
)
def test_a_toml_message_names_the_cause(save, line, cause):
    with pytest.raises(InputError, match=cause):
        load_study(save(line, name="a.toml"))


PRODUCTS = st.lists(st.tuples(*[st.integers(1, 40)] * 4), min_size=1, max_size=4)
STRAYS = st.sampled_from(["x", "see note 3", 7, 2.5, "h", "Idle", "anytime", "Total", "3 h"])


@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(PRODUCTS, st.data())
def test_any_layout_gives_the_instance_a_notice_of_the_cell_or_a_refusal(save, products, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    names = ["Colour", "Demand", "Processing time", "Setup time", "Due date"]
    table, shapes = [names, [""] * 5, *([f"p{n}", *p] for n, p in enumerate(products))], {}
    writer = pick("csv", "openpyxl", "xlsxwriter")
    top, left = pick(0, 2), pick(0, 1)
    for column in 2, 3, 4:
        unit, size = pick(("min", 1), ("s", 60))
        where = pick("heading", "row", "cell", *["format"] * (writer == "xlsxwriter"))
        names[column] += f" ({unit})" * (where == "heading")
        table[1][column] = unit * (where == "row")
        for number, row in enumerate(table[2:], top + 5):
            row[column] = f"{row[column] * size} {unit}" if where == "cell" else row[column] * size
            shapes[number, left + column] = f'0 "{unit}"' if where == "format" else None
    if len(products) > 1 and pick(True, False):
        table.append([pick("Sum of all", "Week 12", ""), sum(p[0] for p in products), "", "", ""])
    line = [["Drying time", *pick([9, "min"], ["", "540 s"])], ["Buffer capacity", 3], []]
    rows = [*[[]] * top, *([""] * left + row for row in [*line, *table]), [], []]
    rows = [row + [""] * (9 - len(row)) for row in rows]
    free = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == ""]
    r, c = pick(*free)
    stray = rows[r][c] = pick("", data.draw(STRAYS))
    if writer == "csv":
        path = save("\n".join(";".join(map(str, row)) for row in rows))
    else:
        path = save(rows) if writer == "openpyxl" else write_xlsx(save([]), rows, shapes)
    try:
        shop, notice = read(path, time_unit="min", all_products=True)
    except InputError:
        assert stray != ""
        return
    found = [(p.demand, p.processing_time, p.setup_time, p.due_date) for p in shop.products]
    named = f"{letters(c)}{r + 1} " in notice or repr(str(stray)) in notice
    assert (found, shop.drying_time, shop.idle) == (products, 9, "at-end") or stray == "h"
    assert named or stray in ("", "h", "Idle", "Total") or f"row {r + 1}" in notice
