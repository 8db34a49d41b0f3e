import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import reworklab


def test_a_problem_a_path_and_a_dict_give_one_solution():
    forms = reworklab.load("day.toml"), "day.toml", tomllib.loads(Path("day.toml").read_text())
    first, *others = (reworklab.solve(form, "tabu", seed=1, tenure=3).solution for form in forms)
    assert first is not None
    assert others == [first, first]


def test_evaluate_confirms_a_result():
    result = reworklab.solve("day.toml")
    assert reworklab.evaluate("day.toml", result.solution).objective == result.objective


@pytest.mark.parametrize("argument", [{"time_limit": 0}, {"max_evaluations": -1}, {"seed": None}])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(reworklab.InputError, match=next(iter(argument))):
        reworklab.solve("day.toml", **argument)


def test_run_study_returns_the_runs():
    frame = reworklab.run_study("study.toml", "out", jobs=1)
    assert list(frame["products"]) == [2, 3]
    assert list(frame["seed"]) == list(reworklab.load_results("out")["seed"])


def test_help_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "reworklab", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numba", "pandas", "scipy", "optuna", "pyarrow"}
