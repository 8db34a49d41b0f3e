import csv
import io
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reworklab
from experiments.outputs import iohprofiler, spreadsheets
from experiments.outputs.export import export
from experiments.solve import Result
from problems.interface import Evaluation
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
    index = pd.read_csv(folder / "export/iohprofiler/instances.csv", float_precision="round_trip")
    runs = reworklab.load_results(folder)
    runs = runs.fillna(
        {"objective": runs["instance"].map(dict(index[["name", "no_solution"]].values))}
    )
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


@pytest.mark.parametrize("functions", [2, 2_000])
def test_the_files_hold_what_both_readers_need(folder, functions, monkeypatch):
    monkeypatch.setattr(iohprofiler, "MAX_FUNCTIONS", functions)
    split = 0
    for path in export(folder, "iohprofiler").glob("*/*.json"):
        scenarios = json.loads(path.read_text())["scenarios"]
        ids = [run["instance"] for scenario in scenarios for run in scenario["runs"]]
        assert len(set(ids)) == len(ids)
        split += len(scenarios) > 1
        for scenario in scenarios:
            for run in (path.parent / scenario["path"]).read_text().split(iohprofiler.HEADER)[1:]:
                values = [float(line.split()[1]) for line in run.splitlines()]
                assert len(values) > 1
                assert all(map(math.isfinite, values))
                assert values == sorted(values, reverse=True)
    assert split


@pytest.mark.parametrize("name", ["a\rb", "a\r\nb", "a\nb", 'a"\r'])
def test_a_line_break_stays_in_its_csv_cell(name):
    text = spreadsheets.to_csv(["name", "n"], [[name, 1]])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["name", "n"], [name, "1"]]


@pytest.mark.parametrize("sign", ["\ufffe", "\uffff", "\ud800", "\x00"])
def test_a_workbook_opens_whatever_its_text(sign):
    book = openpyxl.load_workbook(io.BytesIO(spreadsheets.to_xlsx("runs", [f"a{sign}"], [])))
    assert book.active["A1"].value == "a\ufffd"


def test_results_with_numpy_numbers_dump_as_json():
    details = {np.int64(1): [(np.bool_(True), np.arange(2))]}
    result = Result("feasible", np.float32(2), 1.0, list(np.arange(2)), 1, 0.1, details=details)
    for each in result, Evaluation(np.int64(2), parts={"a": np.float32(1)}, details=details):
        data = json.loads(json.dumps(each.to_dict()))
        assert (data["objective"], data["details"]) == (2, {"1": [[True, [0, 1]]]})
