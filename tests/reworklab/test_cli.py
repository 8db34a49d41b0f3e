import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reworklab
from reworklab.cli import app
from tests.studies import write_own_code, write_study


def call(command):
    return CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_list_names_problems_methods_and_parameters():
    words = set(call("list").stdout.split())
    assert {"paint-shop", "feas", "gt-edd", "hill-climbing", "tabu", "tenure"} <= words


def test_solve_prints_the_users_names_as_they_are():
    result = call("solve day.toml --method tabu --param tenure=3 --param neighbourhood=wide")
    assert result.exit_code == 0
    assert "[/blue]" in result.stdout


@pytest.mark.parametrize("whole", [True, False])
def test_evaluate_reads_a_solution_or_the_output_of_solve(whole):
    solved = json.loads(call("solve day.toml --json").stdout)
    Path("plan.json").write_text(json.dumps(solved if whole else solved["solution"]))
    result = call("evaluate day.toml plan.json --json")
    assert (result.exit_code, json.loads(result.stdout)["objective"]) == (0, solved["objective"])


def test_an_infeasible_solution_exits_with_1():
    Path("plan.json").write_text('{"batches": []}')
    result = call("evaluate day.toml plan.json")
    assert result.exit_code == 1
    assert "reason" in result.stdout


@pytest.mark.parametrize("command", ["solve", "evaluate", "run", "tune"])
def test_a_command_alone_says_what_it_lacks(command):
    result = CliRunner().invoke(app, [command])
    assert (result.exit_code, "Missing argument" in result.stderr) == (2, True)


def test_no_solution_exits_with_1():
    edit("day.toml", "defects = [2]", "defects = [1]\nmax_batch = 1")
    result = call("solve day.toml --json --max-evaluations 100")
    assert (result.exit_code, json.loads(result.stdout)["solution"]) == (1, None)


def test_options_supply_the_problem_and_missing_fields():
    edit("day.toml", 'problem = "paint-shop"\ndrying_time = 2', "")
    assert call("solve day.toml --problem paint-shop --set drying_time=2").exit_code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("drying_time", "drying_tme", "did you mean 'drying_time'"),
        ("setup_time = 2", "setup_time = -2", "products['red'].setup_time"),
        ("{ red =", "{ redd =", "unknown product 'redd'; did you mean 'red'"),
        ("demand = 3", "demand = = 3", "line 8"),
        ("paint-shop", "paint-shp", "did you mean 'paint-shop'"),
    ],
)
def test_a_bad_instance_gets_a_short_message_and_status_2(old, new, message):
    edit("day.toml", old, new)
    result = call("solve day.toml")
    assert (result.exit_code, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    assert "day.toml" in line
    assert message in line


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve day.toml --method tabo", "did you mean 'tabu'"),
        ("solve day.toml --method tabu --param tenur=3", "did you mean 'tenure'"),
        ("solve day.toml --param seed=3", "unknown field 'seed'"),
        ("solve day.toml --param tenure", "KEY=VALUE"),
        ("solve day.toml --time-limit -1", "time_limit"),
        ("solve absent.toml", "absent.toml: no such file"),
        ("evaluate day.toml study.toml", "study.toml: "),
        ("run study.toml --out .", "not empty"),
        ("run study.toml --out day.toml/out", "day.toml"),
        ("run study.toml --out out --jobs 0", "--jobs"),
        ("reproduce paintshop", "did you mean 'paint-shop'"),
    ],
)
def test_a_bad_command_is_refused_with_status_2(command, message):
    result = call(command)
    assert result.exit_code == 2
    assert message in result.stderr


def test_generate_writes_the_instances_that_run_solves():
    assert call("generate study.toml --out files").exit_code == 0
    result = call("run study.toml --out out --jobs 1")
    assert "[/first]" in result.stdout
    assert "2 of 2 runs" in result.stderr
    for run in reworklab.load_results("out").itertuples():
        evaluation = reworklab.evaluate(f"files/{run.instance}.json", json.loads(run.solution))
        assert evaluation.objective == run.objective


def test_an_interrupt_says_how_to_resume(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("experiments.studies.runner.dispatch", interrupt)
    result = call("run study.toml --out out")
    assert result.exit_code == 130
    assert "the same command resumes" in result.stderr


def test_a_dry_run_counts_what_is_left_and_writes_nothing():
    assert "2 runs, 2 of them to do" in call("run study.toml --out out --dry-run").stdout
    assert not Path("out").exists()
    call("run study.toml --out out --jobs 1")
    edit("study.toml", "[2, 3]", "[2, 3, 4]")
    result = call("run study.toml --out out --dry-run --jobs 1")
    assert "3 runs, 1 of them to do" in result.stdout
    assert "about 0:00:0" in result.stdout


def test_an_error_in_a_users_code_is_one_line_with_its_place():
    write_own_code(Path())
    Path("own.toml").write_text("target = 13")
    own = "--problem own.py:Guess --method own.py:faulty --param fault=raises"
    result = call(f"solve own.toml {own}")
    assert result.exit_code == 1
    assert re.fullmatch(r"Error: ZeroDivisionError: .* \(own\.py, line \d+\)\n", result.stderr)


def test_what_a_users_code_prints_stays_out_of_the_json():
    Path("loud.py").write_text("def talk(problem, params, budget, rng):\n    print('hello')\n")
    result = call("solve day.toml --method loud.py:talk --json")
    assert (json.loads(result.stdout)["status"], "hello" in result.stderr) == ("unknown", True)


def test_generated_instances_of_a_users_problem_can_be_solved():
    study = write_study(Path(), problem="own.py:Drawn", design={"replicates": 2})
    call(f"generate {study} --out files")
    assert call("solve files/r2.json --max-evaluations 9").exit_code == 0


def test_a_huge_file_is_refused():
    with Path("huge.json").open("wb") as file:
        file.truncate(10**9)
    result = call("solve huge.json")
    assert (result.exit_code, "the limit is 100 MB" in result.stderr) == (2, True)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "reworklab", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "pandas", "scipy", "optuna", "matplotlib", "pyarrow"}
