import re

import pytest

import reworklab
from experiments.inputs import plugins
from experiments.studies.config import load_study
from tests.studies import write_own_code, write_study


@pytest.fixture(autouse=True)
def _own_code(tmp_path, monkeypatch):
    write_own_code(tmp_path)
    monkeypatch.chdir(tmp_path)


def test_an_instance_file_names_code_beside_it_and_gives_its_arguments(tmp_path):
    (folder := tmp_path / "days").mkdir()
    (folder / "day.toml").write_text('problem = "../own.py:Guess"\ntarget = 12')
    result = reworklab.solve("days/day.toml", "own.py:stride", max_evaluations=4, step=5)
    assert (result.solution, result.objective) == (10, 2)


def test_a_plain_function_serves_as_a_method():
    def seven(problem, params, budget, rng):
        budget.evaluate(7)

    assert reworklab.solve({"problem": "own.py:Guess"}, seven).objective == 43


def test_an_edited_neighbouring_file_takes_effect(tmp_path):
    before = reworklab.load({"problem": "own.py:Guess"}).cost(47)
    (tmp_path / "distance.py").write_text("def distance(a, b):\n    return (a - b) ** 2\n")
    assert (before, reworklab.load({"problem": "own.py:Guess"}).cost(47)) == (3, 9)


@pytest.mark.parametrize(
    ("instance", "code", "message"),
    [
        ({"problem": "own.py:Gues"}, "", "did you mean 'Guess'"),
        ({"problem": "own.py"}, "", "as in own.py:Name"),
        ({"problem": "absent.py:Guess"}, "", "absent.py: no such file"),
        ({"problem": "own.py:stride"}, "", "subclass of reworklab.Problem"),
        ({"problem": "own.py:Guess", "targt": 1}, "", "did you mean 'target'"),
        ({"problem": "own.py:Guess", "target": "x"}, "", "target: should be a valid integer"),
        ({"problem": "own.py:Drawn"}, "", "'seed' is missing"),
        ({"problem": "bad.py:P"}, "x = 1\ny = (", "bad.py: broken Python"),
        ({"problem": "bad.py:P"}, "x = 1\nimport absent", "'absent' (bad.py, line 2)"),
        ({"problem": "bad.py:P"}, "import reworklab as r\nclass P(r.Problem): ...", "lacks"),
        (
            {"problem": "bad.py:P"},
            "from own import Guess\nclass P(Guess):\n  def __init__(self): 1 / 0",
            "P raised ZeroDivisionError: division by zero (bad.py, line 3)",
        ),
    ],
)
def test_a_fault_in_a_users_problem_is_named(tmp_path, instance, code, message):
    (tmp_path / "bad.py").write_text(code)
    with pytest.raises(reworklab.InputError, match=re.escape(message)):
        reworklab.load(instance)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"methods": [{"name": "own.py:distance"}]}, "a function of (problem, params"),
        ({"methods": [{"name": "own.py:stride", "params": {"stepp": 1}}]}, "did you mean 'step'"),
        ({"design": {"replicates": 2}}, "Guess draws nothing"),
        ({"design": {"target": [1] * 2000, "pause": [1] * 2000}}, "the limit is 1,000,000"),
        ({"design": {"target": list(range(2000))}, "repeats": 10**5}, "200,000,000 runs"),
    ],
)
def test_a_fault_in_a_study_of_it_is_named(tmp_path, fields, message):
    with pytest.raises(reworklab.InputError, match=re.escape(message)):
        load_study(write_study(tmp_path, **fields))


def test_a_factor_named_like_a_column_gets_its_own_and_is_reported(tmp_path):
    methods = [{"name": "tabu"}, {"name": "own.py:stride"}]
    study = write_study(
        tmp_path, problem="own.py:Drawn", design={"seed": [7, 900]}, methods=methods
    )
    runs = reworklab.run_study(study, "out", 1)
    assert (runs.attrs["factors"], set(runs["instance_seed"])) == (["instance_seed"], {7, 900})
    assert "own.py:stride" in reworklab.report("out").read_text()


def test_entry_points_work_in_workers(tmp_path, monkeypatch):
    (info := tmp_path / "own-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1.0\n")
    entries = "[reworklab.problems]\nguess = own:Guess\n[reworklab.methods]\nstride = own:stride\n"
    (info / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(plugins, "installed", plugins.installed.__wrapped__)
    study = {"problem": "guess", "max_evaluations": 60, "methods": [{"name": "stride"}]}
    assert list(reworklab.run_study(study, "out", 1)["objective"]) == [0]
    with pytest.raises(reworklab.InputError, match="did you mean 'guess'"):
        reworklab.load({"problem": "gues"})
