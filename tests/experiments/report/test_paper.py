import shutil
from math import inf, nan
from pathlib import Path

import pytest

import reworklab
from experiments.outputs.table import Table
from experiments.report.page import Chart
from experiments.report.study import study_report
from experiments.reproduce import Reproduction

EARLIER = Path(__file__).parents[2] / "stored" / "format-1-7c3f7fd" / "reproduction"
ROWS = [["a | b_c \\", 1234.56789, "yes"], ["", None, "no"]]
TABLES = [
    Table("first", "T* <one>", ["Name", "Value", "Agree"], ROWS, "A #note."),
    Table("second", "Two", ["Level", "Gap"], [["3", nan], ["4", inf], ["inf", 2.0]], digits=[0, 1]),
]


def saved(folder, is_study=False):
    charts = [Chart("plan", "A plan.", b"picture")]
    study = study_report(folder) if is_study else None
    Reproduction("A paper", ["One.", "Two."], TABLES, folder, study, charts).save()
    return contents(folder)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_report_is_that_of_the_reproduction(tmp_path):
    before = saved(tmp_path)
    (tmp_path / "report.html").unlink()
    shutil.rmtree(tmp_path / "tables")
    reworklab.report(tmp_path)
    assert contents(tmp_path) == before


def test_a_studys_report_keeps_the_papers_tables(tmp_path):
    study = {"problem": "common-cycle", "design": {"products": 2}, "methods": [{"name": "exact"}]}
    reworklab.run_study(study, tmp_path, jobs=1, progress=False)
    before, page = saved(tmp_path, is_study=True), tmp_path / "report.html"
    assert reworklab.report(tmp_path).read_bytes() == before[page]
    assert "1,234.568" in page.read_text()
    (tmp_path / "paper.json").unlink()
    page.unlink()
    assert "1,234.568" in reworklab.report(tmp_path).read_text()
    assert all(path.read_bytes() == before[path] for path in tmp_path.glob("tables/*"))


def test_a_folder_of_an_earlier_release_keeps_its_page_and_tables(tmp_path):
    before = contents(shutil.copytree(EARLIER, tmp_path, dirs_exist_ok=True))
    page = reworklab.report(tmp_path)
    assert "tables/wrld1.csv" in page.read_text()
    assert contents(tmp_path) == before
    page.unlink()
    assert "1,347.592" in reworklab.report(tmp_path).read_text()
    assert all(path.read_bytes() == before[path] for path in tmp_path.glob("tables/*"))


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [
        ('"notes":', ""),
        ('"rows"', '"lines"'),
        ("1234.56789", "[]"),
        ("1234.56789,", ""),
        ('"digits": 3', '"digits": [3]'),
        ('"digits": 3', '"digits": -3'),
        ('"first"', '"../first"'),
    ],
)
def test_damaged_data_is_refused_by_name(tmp_path, sound, damaged):
    saved(tmp_path)
    data = tmp_path / "paper.json"
    data.write_text(data.read_text().replace(sound, damaged))
    with pytest.raises(reworklab.InputError, match=r"paper\.json: "):
        reworklab.report(tmp_path)
