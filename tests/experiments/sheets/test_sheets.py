import zipfile
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from experiments.sheets.formats import workbook
from experiments.sheets.grid import Reading
from experiments.sheets.notation import Notation
from experiments.sheets.survey import read_sheet
from problems.interface.errors import InputError, InputWarning
from problems.published.tables import Column

pytestmark = pytest.mark.filterwarnings("error::reworklab.InputWarning")

COLUMNS = [
    Column("name", aliases=("colour",)),
    Column("time", "number"),
    Column("count", "whole", False),
    Column("share", "share", False),
    Column("dates", "numbers", False),
    Column("defects", "wholes", False),
]


def read(path, column="time", **settings):
    return read_sheet(path, COLUMNS, Reading(**settings)).values(column)


@pytest.mark.parametrize(
    "text",
    [
        "name,time\na,1.5\nb,-2\n",
        "name,time \uff08s\uff09\na,\uff11\uff0e\uff15\n#remark\nb,-2\n",
        "sep=;\r\nname;time\r\na;1,5\r\nb;\u22122\r\n",
        "Colour\tTIME (min)\ra\t1.5\rb\t-2",
        '# Plan, week 3\n\n;;\n;name;time;\n;"a" ;\xa01,5;\n;;;\n# a remark\n;b;-2;\n',
        'name,time\n"a, or\nso","1,5",\nname,time\nb,-2e0,\n',
    ],
)
def test_a_table_is_read_in_any_dress(save, text):
    assert read(save(text)) == [1.5, -2]


def test_names_stay_text(save):
    path = save('name,time\n007,1\nNA,1\n1.10,1\n#12,1\n"=""08""",1\n\'=x,1')
    assert read(path, "name") == ["007", "NA", "1.10", "#12", "08", "=x"]


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("name;time\na;1.234\nb;0,5", "time", 1234),
        ("name;time\na;1.234\nb;0.5", "time", 1.234),
        ("name,time\na,1.234", "time", 1.234),
        ('name,time\na,1.234\nb,"0,5"', "time", 1234),
        ("name;time;count\na;1;1.234", "count", 1234),
        ("name;time\na;1\u202f234,5", "time", 1234.5),
        ("name;time;share\na;1;7,3 %", "share", 0.073),
        ("name;time;share (%)\na;1;7", "share", 0.07),
        *((f"name\ttime\tdefects\na\t1\t{x}", "defects", [1, 3]) for x in ("1 3", "1;3", "1,3")),
        *((f"name\ttime\tdates\na\t1\t{x}", "dates", [8, 12]) for x in ("8, 12", "[8,12]")),
        ("name\ttime\tdates\na\t1\t8,5; 1 200", "dates", [8.5, 1200]),
        ("name;time;dates\na;0,5;8,5 12", "dates", [8.5, 12]),
        ("name;time;dates\na;1;950 1\u202f100", "dates", [950, 1100]),
        ("name;time;dates\na;1;8 120 400", "dates", [8, 120, 400]),
        ("name;time;defects\na;1;none", "defects", []),
        ("name;time;defects\na;1;", "defects", None),
    ],
)
def test_a_cell_is_read_by_the_evidence(save, text, column, value):
    assert read(save(text), column)[0] == value


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("# Plan\n\nname;time\na;1.234", "time", r"row 4, column B .*1.234 or 1234; set decimal"),
        ('name,time\na,"1,234"', "time", "set decimal"),
        ("name;time\na;1.234\nb;0,5\nc;0.5", "time", "set decimal"),
        ("name;time;count\na;1;2.000", "count", "2 or 2000"),
        ("name,time\na,5%", "time", "not a share"),
        ("name,time\na,", "time", "is empty"),
        ("name,time\n#N/A,1", "name", "holds the error"),
        ("name,time\na,1,5", "time", "row 2: has 3 cells"),
        ("name,time,count\na,1,5,\nb,2,", "time", "row 2: has 4 cells"),
        ('name,time\na,1\n"b,2\nc,3', "time", "row 3: a quotation mark"),
        ("name,time,Time\na,1,2", "time", "column B .* and column C"),
        ("name,time,defcts\na,1,2", "time", "did you mean 'defects'"),
        ("name,duration\na,1", "time", "no heading for 'time'.*'duration'"),
        ("name;time;dates\na;0,5;8,12", "dates", "one number or a list"),
        ("name;time;dates\na;1;8, 12,16", "dates", "commas .* are unclear"),
        ("name;time;dates\na;1;1 050", "dates", "thousands separators"),
        ("name;time;dates\na;1;950 1 100 1 400", "dates", "thousands separators"),
        ("name,time\n", "time", "no rows"),
        ("\n,,\n", "time", "is empty"),
    ],
)
def test_what_is_unclear_is_refused(save, text, column, cause):
    with pytest.raises(InputError, match=f"table.csv: .*{cause}"):
        read(save(text), column)


def test_the_decimal_setting_decides_and_is_enforced(save):
    assert read(save("name;time\na;1.234"), decimal=",") == [1234]
    with pytest.raises(InputError, match="not a number under decimal"):
        read(save("name;time\na;0.5"), decimal=",")


@given(st.decimals(-(10**7), 10**7, places=3), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_a_number_is_read_back_or_refused(number, marks):
    text = f"{number:,f}".translate(str.maketrans(".,", marks))
    assert Notation(marks[0], stated=True).number(text) == number
    if 1 <= abs(number) < 1000:
        with pytest.raises(ValueError, match="set decimal"):
            Notation(None).number(text)
    else:
        assert Notation(None).number(text) == number


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,time,Notes\na,1,x", "ignored the column 'Notes'"),
        ("name,time,defects seen\na,1,x", "did you mean 'defects'"),
        ("name,time\na,1\nTotal,1", "totals in row 3"),
        ("name,time\na,1\n# 2,5", "row 3 for a comment"),
        ("name,time,count\na,1", "fewer cells"),
    ],
)
def test_what_is_left_out_is_named(save, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(save(text)) == [1]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("count", "=1+1", "formula without a real result"),
        ("count", "#DIV/0!", "holds the error"),
        ("count", date(2025, 3, 1), "date or time"),
        ("count", True, "should be a number"),
        ("defects", 1.3, "typed as a list"),
        ("dates", 100200, "typed as a list"),
    ],
)
def test_a_workbooks_unusable_cell_is_named(save, column, cell, cause):
    with pytest.raises(InputError, match=f"row 3, column C .*{cause}"):
        read(save([[], ["name", "time", column], ["a", 1, cell]]), column)


def test_a_workbooks_formats_and_merged_cells_count(save):
    path = save([["name", "time", "share (%)"], [7, 1.234, 0.1], [8, None, 20]])
    book = load_workbook(path)
    book.active["A2"].number_format, book.active["C2"].number_format = "000", "0%"
    book.active.merge_cells("B2:B3")
    book.save(path)
    columns = [read(path, name) for name in ("name", "time", "share")]
    assert columns == [["007", "8"], [1.234, 1.234], [0.1, 0.2]]


def test_a_formula_gives_its_stored_result(save, tmp_path):
    path = save([["name", "time"], ["a", 1], ["b", "=B2*3"]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f><v />", b"</f><v>3</v>"))
    assert read(tmp_path / "new.xlsx") == [1, 3]


def test_of_several_sheets_the_one_that_fits_or_is_named_is_read(save):
    first, second = ([["name", "time"], ["a", time]] for time in (1, 2))
    with pytest.warns(InputWarning, match="ignored the sheet 'Week 1'"):
        assert read(save([["name"], ["x"]], second)) == [2]
    assert read(save(first, second), sheet="week 2") == [2]
    with pytest.raises(InputError, match=r"'Week 1', 'Week 2' all fit.*sheet = "):
        read(save(first, second))


def test_the_content_decides_the_format(save):
    assert read(save([["name", "time"], ["a", 1]], name="a.csv")) == [1]
    assert read(save("name,time\na,1", name="a.xlsx")) == [1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook.COMPOUND_FILE, "damaged"),
        (workbook.COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (workbook.ZIP + b"cut", "damaged"),
        (b"<html><table>", "HTML"),
    ],
)
def test_another_format_is_named(tmp_path, content, cause):
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.xlsx")


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="too large when unpacked"):
        read(save([["name", "time"], ["a", 1]]))
