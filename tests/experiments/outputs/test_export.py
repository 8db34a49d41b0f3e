import csv
import json

import openpyxl
import pytest

import reworklab
from experiments.outputs import iohprofiler, spreadsheets
from experiments.outputs.export import export
from tests.solved import read_cases

NAMES = ["$x$", "<b>", "=1+1", "a_b & 50%"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("export")
    cases = read_cases("paint-shop")
    for case in cases[:3]:  # One of them is infeasible.
        (root / f"{case['name']}.json").write_text(json.dumps(case["instance"]))
    methods = zip(["gt-edd", "tabu", "random", "annealing"], NAMES, strict=True)
    config = {"instances": [f"{root}/*.json"], "repeats": 2, "max_evaluations": 200}
    config["methods"] = [{"name": name, "label": label} for name, label in methods]
    reworklab.run_study(config, root / "study", jobs=1, progress=False)
    return root / "study"


def test_csv_holds_every_run_and_no_formula(folder):
    with export(folder, "csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["seed"]) for row in rows] == reworklab.load_results(folder)["seed"].tolist()
    assert {row["method"] for row in rows} == {*NAMES, "'=1+1"} - {"=1+1"}


def test_xlsx_holds_names_as_text_and_seeds_whole(folder, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 20)
    book = openpyxl.load_workbook(export(folder, "xlsx"))
    rows = [row for sheet in book for row in sheet.iter_rows(min_row=2)]
    assert {(row[2].value, row[2].data_type) for row in rows} == {(name, "s") for name in NAMES}
    assert [int(row[4].value) for row in rows] == reworklab.load_results(folder)["seed"].tolist()


@pytest.mark.parametrize("functions", [2, 2_000])
def test_iohinspector_loads_every_run(folder, functions, monkeypatch):
    iohinspector = pytest.importorskip("iohinspector")
    monkeypatch.setattr(iohprofiler, "MAX_FUNCTIONS", functions)
    manager = iohinspector.DataManager()
    manager.add_folder(str(export(folder, "iohprofiler")))
    ends = manager.load(include_meta_data=True).to_pandas().groupby("data_id").last()
    runs = reworklab.load_results(folder).fillna({"objective": float("inf")})
    found = sorted(zip(ends["algorithm_name"], ends["raw_y"], strict=True))
    assert found == sorted(zip(runs["method"], runs["objective"], strict=True))


def test_a_folder_with_other_files_is_left_alone(folder):
    with pytest.raises(reworklab.InputError, match="other files"):
        export(folder, "iohprofiler", folder / "runs")
    assert len(reworklab.load_results(folder)) == 24


def test_each_described_run_has_one_row_for_its_first_evaluation(folder):
    described = 0
    for path in export(folder, "iohprofiler").glob("*/*.json"):
        for scenario in json.loads(path.read_text())["scenarios"]:
            lines = (path.parent / scenario["path"]).read_text().splitlines()
            assert sum(line.startswith("1 ") for line in lines) == len(scenario["runs"])
            described += len(scenario["runs"])
    assert described == 24
