"""A planner's own headings, units and settings are understood, or refused with a remedy."""

import re
import shlex
import warnings
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reworklab
from experiments.files.documents import read_document
from reworklab import InputError, InputWarning, load
from reworklab.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::reworklab.InputWarning")

EXAMPLES = Path(__file__).parents[3] / "examples"
LINE = {"drying_time": 9, "buffer_capacity": 3}
SHOP = "Colour,Demand,Processing time,Setup time"
LOTS = "Product,Demand rate{},Production rate{},Setup cost{},Setup time,Holding cost{}"
TABLE = [SHOP.split(","), ["red", 2, 1, 1]]


def lots(*units):
    return LOTS.format(*(f" {unit}" for unit in units)) + "\na,700,5800,150,0.01,36"


def suggested(refusal):
    words = shlex.split(str(refusal)[str(refusal).index("--column") :])
    return dict(word.split("=") for word in words[1::2])


@pytest.mark.parametrize(
    "units",
    [
        ("(t/year)", "(kg/year)", "", ""),
        ("t/year", "(t/year)", "", "(€/kg/year)"),
        ("(reels/year)", "(pcs/year)", "", ""),
        ("(pallets)", "(pcs)", "", ""),
        *(
            (scale, "", "", "")
            for scale in ("(100 pcs/year)", "(x100)", "in 1000", "(kpcs)", "(M pcs)", "('000)")
        ),
        *(("", "", scale, "") for scale in ("(k€)", "k€", "(T€)", "($m)", "(€ per 1000)")),
        ("", "", "", "(€/100 pcs)"),
        ("(10³/year)", "", "", ""),
    ],
)
def test_a_measure_or_a_scale_is_never_dropped(save, units):
    with pytest.raises(InputError, match=r"in one measure|out in full"):
        load(save(lots(*units)), "common-cycle")


@pytest.mark.parametrize(
    "units",
    [
        ("(t/year)", "(tonnes/year)", "(€/setup)", "(€/t/year)"),
        ("(forecast 2026)", "(pcs/year)", "(line 10)", "(€/unit/year)"),
    ],
)
def test_one_measure_and_mere_remarks_are_read(save, units):
    assert load(save(lots(*units)), "common-cycle").instance.products[0].demand_rate == 700


@pytest.mark.parametrize(("unit", "rate"), [("0-100", 0.05), ("per mille", 0.005), ("DPMO", 5e-6)])
def test_the_scale_of_a_share_is_converted(save, unit, rate):
    table = lots("", "", "", f",Defect rate ({unit})") + ",5"
    assert load(save(table), "common-cycle").instance.products[0].defect_rate == rate


@pytest.mark.parametrize("heading", ["Deadline", "Due", "Deadline in min", "Due (min)"])
def test_a_deadline_is_a_due_date(save, heading):
    shop = load(save(f"{SHOP},{heading}\na,1,1,1,40"), "paint-shop", LINE).instance
    assert shop.products[0].due_date == 40


def test_due_dates_that_may_have_been_missed_are_pointed_out(save):
    with pytest.warns(InputWarning, match="due at once.*--column due_date='Ship by'"):
        load(save(f"{SHOP},Ship by\na,1,1,1,40"), "paint-shop", LINE)


@pytest.mark.parametrize(
    "header",
    ["SKU,Qty,Cycle time (s),Changeover min,Ship by", "Lack,Anz,Sec per car,Umbau (min),Termin"],
)
@pytest.mark.parametrize("workbook", [False, True])
def test_the_option_that_a_refusal_shows_works(save, header, workbook):
    table = [header.split(","), ["red", 8, 120, 3, 40]]
    line = [["Idle", "anytime"], ["Drying time", 9], ["Buffer capacity", 3]]
    text = "\n".join(",".join(map(str, row)) for row in line + table)
    path = save(line, table) if workbook else save(text)
    with pytest.raises(InputError, match="no heading for") as refusal:
        load(path, "paint-shop")
    fields = {"columns": suggested(refusal.value), "time_unit": "min"}
    [red] = load(path, "paint-shop", fields).instance.products
    assert (red.demand, red.processing_time, red.setup_time, red.due_date) == (8, 2, 3, 40)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"demnd": "Qty"}, "unknown field 'demnd'; did you mean 'demand'"),
        ({"due_date": "Qtty"}, "due_date: unknown heading 'Qtty'; did you mean 'Qty'"),
        ({"demand": "Qty", "max_batch": "Qty"}, "given for two fields"),
        ("Qty", "columns"),
    ],
)
def test_a_faulty_mapping_is_named(save, columns, cause):
    with pytest.raises(InputError, match=f"table.csv: .*{cause}"):
        load(save(f"{SHOP},Qty\na,1,1,1,4"), "paint-shop", LINE | {"columns": columns})


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("OK/NOK", "OK", "NOK"),
        ("Result", "pass", "not OK"),
        ("Status", "i.O.", "n.i.O."),
        ("Passed", "yes", "no"),
        ("Not OK", "0", "1"),
    ],
)
def test_a_verdict_is_read_the_right_way_round(save, heading, good, bad):
    plain = save("product,batch,defective\nred,1,yes\nred,1,no\nred,1,no", name="plain.csv")
    own = save(f"SKU,Run,{heading}\nred,1,{bad}\nred,1,{good}\nred,1,{good}")
    with pytest.raises(InputError) as refusal:
        reworklab.estimate(own)
    options = [f"--column={field}={text}" for field, text in suggested(refusal.value).items()]
    commands = ["estimate", "--json", str(own), *options], ["estimate", "--json", str(plain)]
    mapped, expected = (CliRunner().invoke(app, words).stdout for words in commands)
    assert mapped == expected != ""


def test_a_number_under_both_verdicts_is_refused(save):
    with pytest.raises(InputError, match="may mean good or defective"):
        reworklab.estimate(save("product,batch,OK/NOK\nred,1,1"), columns={"defective": "OK/NOK"})


@pytest.mark.parametrize(
    "line",
    [
        [["Parameter", "Value", "Unit"], ["Drying time", 9, "min"], ["Buffer capacity", 3]],
        [["Drying time (min)", "Buffer capacity"], [9, 3]],
    ],
)
def test_settings_may_have_a_sheet_of_their_own(save, line):
    path = save(line, TABLE, [["Drying time", 5], *TABLE])
    with warnings.catch_warnings(record=True, action="always") as seen:
        days = [load(path, "paint-shop", {"sheet": f"Week {n}"}).instance for n in (2, 3)]
    assert [(day.drying_time, day.buffer_capacity) for day in days] == [(9, 3), (5, 3)]
    assert "which the table's own sheet states" in str(seen[-1].message)


def test_a_fault_in_a_setting_names_its_sheet(save):
    path = save([["Problem", "paint-shop"], ["Drying time", -1], ["Buffer capacity", 3]], TABLE)
    with pytest.raises(InputError, match="sheet 'Week 1': row 2, column B"):
        load(path)


def test_a_sheet_may_state_its_working_hours_and_unit_of_time(save):
    table = lots("(per year)", "(per year)", "", "").replace("time", "time (h)")
    path = save(f"Hours per year,2000\nTime unit,years\n{table.replace('0.01', '20')}")
    assert load(path, "common-cycle").instance.products[0].setup_time == 0.01
    given = load(path, "common-cycle", {"hours_per_year": 4000})
    assert given.instance.products[0].setup_time == 0.005


def test_the_column_headed_unit_holds_the_units_of_a_list(save):
    fields = read_document(EXAMPLES / "maintenance.toml") | {"due_date": 80}
    units = {"due_date": "h", "processing_time": "min"}
    rows = [[name, value, "ERP", units.get(name)] for name, value in fields.items()]
    path = save([["Parameter", "Value", "Source", "Unit"], *rows[1:]])
    assert load(path, "maintenance", {"time_unit": "min"}).instance.due_date == 4800


@pytest.mark.parametrize("between", ["\nTuesday\n", "Tuesday,,,\n", "\n"])
def test_two_tables_on_one_sheet_are_refused(save, between):
    with pytest.raises(InputError, match="holds two tables"):
        load(save(f"Monday\n{SHOP}\na,1,1,1\n{between}{SHOP}\nb,1,1,1"), "paint-shop", LINE)


@pytest.mark.parametrize("between", ["", "\nPage 2 of 2\nMonday\n"])
def test_a_header_may_be_repeated_on_each_page(save, between):
    path = save(f"Monday\n{SHOP}\na,1,1,1\n{between}{SHOP}\nb,1,1,1")
    assert len(load(path, "paint-shop", LINE).instance.products) == 2


def test_a_date_that_may_be_read_in_two_ways_is_refused(save):
    path = save(f"Start,2026-03-02 06:00\n{SHOP},Due\na,1,1,1,03/02/2026 07:00")
    with pytest.raises(InputError, match="may be on 2026-02-03 or 2026-03-02"):
        load(path, "paint-shop", LINE)


@pytest.mark.parametrize(("start", "unit"), [("Monday", "h"), ("3/2/2026", "h"), ("6:00", "days")])
def test_a_start_that_is_a_mere_note_is_named_and_left_out(save, start, unit):
    with pytest.warns(InputWarning, match="did not take 'Start' for the day's start"):
        shop = load(save(f"Start,{start}\n{SHOP} ({unit})\na,1,1,1"), "paint-shop", LINE)
    assert shop.instance.start is None


def test_a_table_in_place_of_a_document_is_called_one(save):
    with pytest.raises(InputError, match=re.escape("table.csv: is a table, but a TOML or JSON")):
        read_document(save("Colour,Operations\nred,WW"))
