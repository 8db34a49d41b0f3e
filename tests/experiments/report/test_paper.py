import shutil

import pytest

import reworklab
from experiments.outputs.table import Table
from experiments.report.page import Chart
from experiments.report.study import study_report
from experiments.reproduce import Reproduction

ROWS = [["a | b_c \\", 1234.56789, "yes"], ["", None, "no"]]
TABLES = [
    Table("first", "T* <one>", ["Name", "Value", "Agree"], ROWS, "A #note."),
    Table("second", "Two", ["Count"], [[3]]),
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
    reworklab.report(tmp_path)
    assert contents(tmp_path) == before


def test_a_studys_report_keeps_the_papers_tables(tmp_path):
    study = {"problem": "common-cycle", "design": {"products": 2}, "methods": [{"name": "exact"}]}
    reworklab.run_study(study, tmp_path, jobs=1, progress=False)
    before, page = saved(tmp_path, is_study=True), tmp_path / "report.html"
    assert reworklab.report(tmp_path).read_bytes() == before[page]
    assert "1,234.568" in page.read_text()


def test_a_folder_without_a_record_keeps_its_page_or_gets_one(tmp_path):
    before, page = saved(tmp_path), tmp_path / "report.html"
    (tmp_path / "provenance.json").unlink()
    assert reworklab.report(tmp_path).read_bytes() == before[page]
    page.unlink()
    shutil.rmtree(tmp_path / "tables")
    assert "1,234.568" in reworklab.report(tmp_path).read_text()


def test_a_damaged_table_is_refused(tmp_path):
    saved(tmp_path)
    page = tmp_path / "reproduction.md"
    page.write_text(page.read_text().replace("| yes ", ""))
    with pytest.raises(reworklab.InputError, match="damaged table"):
        reworklab.report(tmp_path)
