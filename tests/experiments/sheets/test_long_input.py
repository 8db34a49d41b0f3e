"""Each input is broken at its end, so only a reader that stops early can name the limit."""

import json
import zipfile
from pathlib import Path

import pytest

import reworklab
from experiments.files.lengths import holds_more
from experiments.sheets import counts
from experiments.sheets.formats import delimited, markup, ods, read_grids
from experiments.sheets.grid import Reading
from reworklab import InputError

BOOKS = Path(__file__).with_name("books")
HEADER = ["name", "demand", "processing_time", "setup_time"]
ROWS = [HEADER, *([f"p{n}", 3, 1, 2] for n in range(3500))]
SHOP = {"problem": "paint-shop", "drying_time": 3, "buffer_capacity": 3}


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def write_ods(path, *tables):
    spaces = 'xmlns:o="urn:office" xmlns:t="urn:table" xmlns:x="urn:text"'
    body = f"<o:document {spaces}><o:body><o:spreadsheet>{''.join(tables)}</o:spreadsheet>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"{body}</o:body></o:document>")
    return path


def ods_table(title, rows, end=""):
    cell = "<t:table-cell><x:p>{}</x:p></t:table-cell>".format
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}</t:table-row>" for row in rows)
    return f'<t:table t:name="{title}">{body}{end}</t:table>'


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "ods"])
def test_a_long_table_is_refused_early(save, tmp_path, suffix):
    path = tmp_path / f"long.{suffix}"
    if suffix == "csv":
        path.write_text(as_csv(ROWS) + '"open')
    elif suffix == "ods":
        write_ods(path, ods_table("Day", ROWS, "<broken>"))
    else:
        with zipfile.ZipFile(save(ROWS)) as whole, zipfile.ZipFile(path, "w") as broken:
            for name in whole.namelist():
                broken.writestr(name, whole.read(name).replace(b"</sheetData>", b"<"))
    with pytest.raises(InputError, match="more than 3,000 rows; the limit is 1,000"):
        reworklab.load(SHOP | {"products": str(path)})


def test_a_table_at_the_limit_may_have_a_subtotal_for_each_product(save):
    rows = [HEADER, *(each for row in ROWS[1:1001] for each in (row, ["Subtotal", 3, 1, 2]))]
    with pytest.warns(UserWarning, match="totals"):
        shop = reworklab.load(SHOP | {"products": str(save(as_csv(rows)))})
    assert len(shop.instance.products) == 1000


def test_a_wide_row_is_refused(save):
    with pytest.raises(InputError, match="row 2: has 20,001 cells; the limit is 16,384"):
        reworklab.load(SHOP | {"products": str(save(as_csv([HEADER]) + "x," * 20_000))})


def test_a_log_of_too_many_products_is_refused_early(save):
    rows = [["product", "batch", "defective"], *([f"p{n}", n, "no"] for n in range(3500))]
    with pytest.raises(InputError, match="products; the limit is 1,000"):
        reworklab.estimate(save(as_csv(rows) + '"open'))


@pytest.mark.parametrize("quantity", [[], ["qty"]])
def test_too_many_orders_are_refused_early_but_a_total_is_no_order(save, monkeypatch, quantity):
    monkeypatch.setattr(counts, "MAX_DEMAND", 200)
    ones = [1] * len(quantity)
    rows = [["order", "colour", *quantity], *([f"A{n}", "red", *ones] for n in range(200))]
    red = {"name": "red", "processing_time": 1, "setup_time": 1}
    shop = SHOP | {"products": [red], "order_column": "colour"}
    with pytest.warns(UserWarning, match="totals"):
        read = reworklab.load(
            shop | {"orders": str(save(as_csv([*rows, ["Total", "red", *ones]])))}
        )
    assert read.instance.products[0].demand == 200
    with pytest.raises(InputError, match="demand is too large; the limit is 200"):
        reworklab.load(shop | {"orders": str(save(as_csv([*rows, rows[1]]) + '"open'))})


@pytest.mark.parametrize(
    ("name", "start", "entry"),
    [
        ("a.toml", 'problem = "paint-shop"\n', '[[products]]\nname = "p"\n'),
        ("a.toml", "problem = 'common-cycle'\nproducts = [\n", "{ name = 'p' },  # ]\n"),
        ("a.json", '{"problem": "paint-shop", "products": [', '{"name": "]}"},'),
        ("a.toml", 'problem = "deterioration"\n[[products]]\ndue_dates = [', "12345678, "),
    ],
)
def test_a_long_list_of_a_model_is_refused_unparsed(save, name, start, entry):
    text = start + entry * 25_000 + "?"
    with pytest.raises(InputError, match="holds too many; the limit is"):
        reworklab.load(save(text, name=name))
    with pytest.raises(InputError, match="broken"):
        reworklab.load(save(text.replace("problem", "kind"), name=name))


def test_a_list_at_its_limit_is_let_through():
    text = json.dumps({"by_products": [1] * 9, "products": [{"a": [1, 2], "b": ',",'}] * 5})
    assert [holds_more(text, "products", limit) for limit in (3, 5)] == [True, False]
    assert not holds_more("products = [1, 2, 3,]", "products", 3)


def cells(path):
    return [(grid.title, grid.head) for grid in read_grids(path, Reading())]


def test_where_a_file_is_cut_into_pieces_does_not_matter(save, monkeypatch):
    text = save('a,b\r\n"x\r\ny" ,2\r\n\r\n3,4\r5,6')
    paths = [text, BOOKS / "plant.ods", BOOKS / "plant.xlsx", BOOKS / "strict.xlsx"]
    whole = list(map(cells, paths))
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 1)
    for module in markup, ods:
        monkeypatch.setattr(module, "CHUNK_BYTES", 7)
    assert list(map(cells, paths)) == whole


def test_an_ods_sheet_ends_at_its_own_tag(tmp_path):
    first = ods_table("a > table b", [["my table "]], '<t:shapes><t:table t:name="in"/></t:shapes>')
    path = write_ods(tmp_path / "a.ods", first, '<t:table t:name="none"/>', ods_table("c", [["d"]]))
    found = [(title, [row.cells for row in rows]) for title, rows in cells(path)]
    assert found == [("a > table b", [["my table"]]), ("c", [["d"]])]
