"""The notebook and the study of examples/classics."""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reworklab
from experiments.inputs.known.values import read_known
from experiments.studies.config import load_study

ROOT = Path(__file__).parents[2]
CLASSICS = ROOT / "examples" / "classics"
NOTEBOOK = json.loads((CLASSICS / "tardiness.ipynb").read_text(encoding="utf-8"))
CELLS = [cell for cell in NOTEBOOK["cells"] if cell["cell_type"] == "code"]
SOURCES = ["".join(cell["source"]) for cell in CELLS]

# As in Jupyter, the cells run one by one in a __main__ that has no file.
KERNEL = """
for _number, _cell in enumerate(__import__("json").loads(input())):
    exec(compile(_cell, f"<cell {_number}>", "exec"))
"""


@pytest.mark.slow
def test_the_notebook_goes_from_a_new_problem_to_a_report(tmp_path):
    command, cells = [sys.executable, "-c", KERNEL], json.dumps(SOURCES)
    done = subprocess.run(command, input=cells, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = reworklab.load_results(tmp_path / "out" / "tardiness")
    assert list(runs["status"]) == ["feasible"] * 20
    page = (tmp_path / done.stdout.splitlines()[-1]).read_text(encoding="utf-8")
    assert "Over 10 instances" in page


def test_the_notebook_stores_no_outputs():
    assert not any(cell["outputs"] or cell["execution_count"] for cell in CELLS)


def test_the_tutorial_shows_the_notebooks_class():
    assert SOURCES[0] in (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_study_takes_taillards_files_from_a_folder(tmp_path):
    tmp_path = shutil.copytree(CLASSICS.parent, tmp_path / "all", ignore=lambda *_: ["taillard"])
    tmp_path /= "classics"
    generator = runpy.run_path(ROOT / "examples" / "flow_shop.py")["taillard_times"]
    machines = zip(*generator(20, 5, 873654221), strict=True)
    (tmp_path / "taillard").mkdir()
    (tmp_path / "taillard" / "ta001.txt").write_text(
        "20 5\n" + "\n".join(" ".join(map(str, times)) for times in machines)
    )
    study = load_study(tmp_path / "study.toml")
    assert list(study.known.best.values()) == [1278]
    assert list(study.known.groups.values()) == ["20x5"]


@pytest.mark.parametrize(("name", "value"), [("tai50a", 4938796), ("mknap1-2", 8706.1)])
def test_the_best_known_values_serve_the_other_classics(name, value):
    assert read_known("best.csv", None, [name], CLASSICS, "study").best == {name: value}
