"""One table gives one result, or one refusal, whether it is saved as xlsx, xls or ods."""

import re
import warnings
import zipfile
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest
import xlsxwriter
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reworklab import InputError, load

LOTS = ["Product", "Demand rate", "Production rate", "Setup cost", "Setup time", "Holding cost"]
SHOP = ["Colour", "Demand", "Processing time", "Setup time", "Due date"]
LINE = {"drying_time": 9, "buffer_capacity": 3}

_DIGITS = '<n:number n:decimal-places="1" n:min-integer-digits="1"/>'
_CLOCK = "<n:hours/><n:text>:</n:text><n:minutes/>"
ODS_FORMATS = {
    "0.0%": ("percentage", f"{_DIGITS}<n:text>%</n:text>"),
    '0.0%;-0.0%;"-"': ("number", '<n:text>-</n:text><s:map s:apply-style-name="0"/>'),
    '0.0"%"': ("number", f"{_DIGITS}<n:text>%</n:text>"),
    '0.0" h"': ("number", f"{_DIGITS}<n:text> h</n:text>"),
    '0.0" min"': ("number", f"{_DIGITS}<n:text> min</n:text>"),
    '0.0" €/1000"': ("number", f"{_DIGITS}<n:text> €/1000</n:text>"),
    '0.0,"k"': ("number", '<n:number n:display-factor="1000"/><n:text>k</n:text>'),
    "0.000": ("number", _DIGITS),
    "h:mm": ("time", _CLOCK),
    "yyyy-mm-dd h:mm": ("date", f"<n:year/><n:month/><n:day/>{_CLOCK}"),
}
"""By their codes in Excel: the kind and the parts of number formats in OpenDocument."""


class Cell(NamedTuple):
    """A value that begins with # is an error. `down` and `across` count further merged cells."""

    value: object
    shape: str = "General"
    down: int = 0
    across: int = 0
    struck: bool = False

    @property
    def failed(self):
        return str(self.value).startswith("#")


def filled(rows):
    cells = ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row))
    return [(r, c, x if isinstance(x, Cell) else Cell(x)) for r, c, x in cells if x is not None]


def write_xlsx(path, rows):
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for r, c, cell in filled(rows):
            style = book.add_format({"num_format": cell.shape, "font_strikeout": cell.struck})
            if cell.down or cell.across:
                sheet.merge_range(r, c, r + cell.down, c + cell.across, "")
            sheet.write(
                r, c, *(("=1/0", style, cell.value) if cell.failed else (cell.value, style))
            )


def write_xls(path, rows):
    book = xlwt.Workbook(style_compression=2)
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for r, c, cell in filled(rows):
        style = xlwt.easyxf(f"font: struck_out {cell.struck}", cell.shape)
        if cell.down or cell.across:
            sheet.merge(r, r + cell.down, c, c + cell.across)
        if cell.failed:
            sheet.row(r).set_cell_error(c, cell.value)
        else:
            sheet.write(r, c, cell.value, style)
    book.save(path)


def write_ods(path, rows):
    """Every number is stored as a plain float, and an error as 0, as some programs do."""
    styles = [
        f'<n:{kind}-style s:name="{number}">{parts}</n:{kind}-style>'
        for number, (kind, parts) in enumerate(ODS_FORMATS.values())
    ]
    table = [["<t:table-cell/>"] * len(row) for row in rows]
    for r, c, cell in filled(rows):
        number = [*ODS_FORMATS, "General"].index(cell.shape)
        line = f's:text-line-through-style="{"solid" if cell.struck else "none"}"'
        names = f's:name="c{r}.{c}" s:family="table-cell" s:data-style-name="{number}"'
        styles.append(f"<s:style {names}><s:text-properties {line}/></s:style>")
        stored = f'o:value-type="float" o:value="{0 if cell.failed else cell.value}"'
        if isinstance(cell.value, str) and not cell.failed:
            stored = 'o:value-type="string"'
        spans = (
            f't:number-rows-spanned="{cell.down + 1}" t:number-columns-spanned="{cell.across + 1}"'
        )
        own = f't:style-name="c{r}.{c}" {stored} {spans}'
        table[r][c] = f"<t:table-cell {own}><x:p>{cell.value}</x:p></t:table-cell>"
    body = "".join(f"<t:table-row>{''.join(row)}</t:table-row>" for row in table)
    spaces = " ".join(f'xmlns:{letter}="urn:{letter}"' for letter in "notsx")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<o:document {spaces}><o:automatic-styles>{''.join(styles)}</o:automatic-styles>"
            f'<o:body><o:spreadsheet><t:table t:name="Sheet1">{body}</t:table></o:spreadsheet>'
            "</o:body></o:document>",
        )


def outcome(folder, rows, model, field=None, **fields):
    """The instance or the refusal, and the warning, which must be the same in every format."""
    outcomes = []
    for write in write_xlsx, write_xls, write_ods:
        write(path := folder / "table.xlsx", rows)  # The content decides the format.
        with warnings.catch_warnings(record=True, action="always") as seen:
            try:
                source = {**fields, field: path} if field else path
                result = load(source, model, {} if field else fields).instance
            except InputError as error:
                result = str(error)
        outcomes.append((result, "".join(str(each.message) for each in seen)))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    return outcomes[0]


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.data())
def test_a_table_gives_one_result_or_one_refusal(tmp_path, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    rows, meant = [[*LOTS, "Defect rate", "Inspection cost", "Rework inspection cost"]], []
    for name in "abc"[: pick(1, 2, 3)]:
        hours, percent, cost = pick(0.5, 2), pick(0.5, 20), pick(1, 2)
        time = pick(Cell(hours, '0.0" h"'), Cell(60 * hours, '0.0" min"'), f"{hours} h")
        shares = [Cell(percent / 100, shape) for shape in ("0.0%", '0.0%;-0.0%;"-"', "0.000")]
        share = pick(*shares, Cell(percent, '0.0"%"'), f"{percent}%")
        costs = pick([cost, cost], [Cell(cost, across=1), None])
        rows.append([name, 700, pick(5800, Cell(5800, '0.0,"k"')), 150, time, 36, share, *costs])
        meant.append((5800, 150, hours, percent / 100, cost))
    if pick(True, False) and len(rows) > 2:
        rows[1][3], rows[2][3] = Cell(150, down=1), None
    faults = Cell("#DIV/0!"), Cell("#REF!"), Cell(0.01, "h:mm"), Cell(36, '0.0" €/1000"')
    if fault := pick(None, None, None, *faults):
        rows[-1][pick(1, 4, 5, 6)] = fault
    result, _ = outcome(tmp_path, rows, "common-cycle", time_unit="h")
    if fault:
        assert re.search(f"row {len(rows)}, .*(the error|date or time|out in full)", result)
    else:
        assert meant == [
            (p.production_rate, p.setup_cost, p.setup_time, p.defect_rate, p.rework_inspection_cost)
            for p in result.products
        ]


def test_an_order_that_is_merged_over_two_rows_counts_once(tmp_path):
    rows = [
        ["Colour", "Quantity"],
        [Cell("red", down=1), Cell(3, down=1)],
        [None, None],
        ["red", 1],
    ]
    day = {"products": [{"name": "red", "processing_time": 1, "setup_time": 1}], **LINE}
    shop, _ = outcome(tmp_path, rows, "paint-shop", "orders", order_column="Colour", **day)
    assert shop.products[0].demand == 4


def test_a_merged_unit_covers_its_columns_and_a_merged_title_or_label_counts_once(tmp_path):
    rows = [
        [Cell("Plan of the day", across=4), *[None] * 4],
        [Cell("Drying time (min)", across=1), None, Cell(9, across=1), None],
        [None, None, Cell("Times (s)", across=1), None, "Minutes"],
        SHOP,
        ["red", 2, 120, 180, 40],
    ]
    shop, notice = outcome(tmp_path, rows, "paint-shop", buffer_capacity=3, time_unit="min")
    [red] = shop.products
    assert (shop.drying_time, red.processing_time, red.setup_time, red.due_date) == (9, 2, 3, 40)
    assert notice.count("Plan of the day") == 1


def test_a_struck_row_is_named(tmp_path):
    rows = [SHOP, ["red", 2, 1, 1, 40], [Cell("green", struck=True), 3, 2, 2, 50]]
    assert "struck-through row 3" in outcome(tmp_path, rows, "paint-shop", **LINE)[1]


def test_due_dates_are_read_against_the_start_also_past_midnight(tmp_path):
    def moment(*parts):
        days = (datetime(2026, 3, *parts) - datetime(1899, 12, 30)) / timedelta(days=1)
        return Cell(days, "yyyy-mm-dd h:mm")

    dues = Cell(23 / 24, "h:mm"), moment(3), "1:30", "3.3.2026 2:00", "10:30 PM", 45
    table = [SHOP, *([f"c{n}", 1, "60 s", "2 min", due] for n, due in enumerate(dues))]
    rows = [["Shift start", moment(2, 22)], *table]
    shop, _ = outcome(tmp_path, rows, "paint-shop", time_unit="minutes", **LINE)
    assert (shop.start, shop.time_unit) == ("2026-03-02 22:00", "min")
    assert [product.due_date for product in shop.products] == [60, 120, 210, 240, 30, 45]
    refusal, _ = outcome(tmp_path, table[:2], "paint-shop", time_unit="min", **LINE)
    assert re.search("row 2, column E .*no start.*--set start=", refusal)


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_the_parts_of_an_xlsx_are_found_in_any_spelling(tmp_path, rename):
    write_xlsx(plain := tmp_path / "a.xlsx", [SHOP, ["red", 1, 1, 1, Cell(7 / 24, "h:mm")]])
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(rename(name), old.read(name))
    shop = load(tmp_path / "b.xlsx", "paint-shop", LINE | {"start": "06:00"}).instance
    assert shop.products[0].due_date == 60


def test_an_xls_may_give_its_own_formats_low_numbers(tmp_path):
    write_xls(path := tmp_path / "a.xls", [SHOP, ["red", 1, Cell(0.5, "0.000"), 1, 1]])
    own, low = (165).to_bytes(2, "little"), (50).to_bytes(2, "little")
    assert path.read_bytes().count(own) == 2  # The format, and the style that uses it.
    path.write_bytes(path.read_bytes().replace(own, low))
    assert load(path, "paint-shop", LINE).instance.products[0].processing_time == 0.5
