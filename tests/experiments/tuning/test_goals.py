"""Tuning for effort, for the choice of method, and for a setting that does not fail."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import reworklab
from experiments.tuning.config import load_tuning

pytestmark = pytest.mark.usefixtures("no_report")


class Line(reworklab.Problem):
    def random_solution(self, rng):
        return 600 + rng.randrange(100)

    def random_neighbour(self, solution, rng):
        return solution + rng.choice([-1, 1])

    def cost(self, solution):
        return max(0, solution)

    def to_data(self, solution):
        return solution


class Stride(reworklab.Params):
    step: int = 1


def stride(problem, params: Stride, budget, rng):
    place = problem.random_solution(rng)
    while not budget.exhausted:
        budget.evaluate(place := place - params.step)


LINE = {"problem": Line, "design": {}, "method": stride, "repeats": 8, "test": {"repeats": 8}}


def test_capping_finds_the_same_gain_with_fewer_evaluations(tmp_path):
    config = LINE | {"minimise": "evaluations", "target": 0, "max_evaluations": 1000, "trials": 16}
    config |= {"space": {"step": {"low": -20, "high": 20, "step": 4}}, "ablation": False}
    spent = {}
    for capping in False, True:
        tuned = reworklab.tune(config | {"capping": capping}, tmp_path / str(capping), jobs=1)
        assert tuned.params["step"] in (16, 20)
        assert "evaluations to reach the target by -9" in str(tuned.verdict)
        spent[capping] = pd.read_parquet(tuned.folder / "runs")["evaluations"].sum()
    assert spent[True] < spent[False]
    assert reworklab.tune(config, tmp_path / "True", jobs=1).runs == tuned.runs


def test_the_method_is_chosen_with_its_own_parameters(tmp_path):
    config = LINE | {"method": ["random", stride], "max_evaluations": 30, "trials": 10}
    tuned = reworklab.tune(config | {"space": {"stride": {"step": [1, 9]}}}, tmp_path, jobs=1)
    [block] = tomllib.loads(tuned.best_toml())["methods"]
    assert (block["label"], block["params"]) == ("stride-tuned", {"step": 9})
    assert all(("stride.step" in t.point) == (t.point["method"] != "random") for t in tuned.trials)


def test_a_condition_may_be_a_range(tuning):
    space = {"rounds": {"low": 1, "high": 9, "when": {"heat": {"low": 1}}}}
    space = load_tuning(tuning | {"method": "annealing", "space": space}).space
    assert ["rounds" in space.completed({"heat": heat}) for heat in (0.9, 1)] == [False, True]


def test_a_setting_that_fails_now_and_then_is_set_aside(tmp_path):
    for number in range(1, 31):
        (tmp_path / f"{number}.txt").write_text(f"{number}\n")
    script = 'read n < "$0"; [ $1 = safe ] && echo 9 || ( [ $((n % 5)) != 0 ] && echo 5 )'
    config = {"instances": [f"{tmp_path}/*.txt"], "time_limit": 9, "trials": 4, "repeats": 1}
    config |= {"command": ["sh", "-c", script, "{instance}", "{mode}"]}
    config |= {"defaults": {"mode": "safe"}, "space": {"mode": ["safe", "bold"]}}
    tuned = reworklab.tune(config, tmp_path / "out", jobs=1)
    assert tuned.params == {"mode": "safe"}
    assert "set aside" in tuned.best_toml().replace("\n# ", " ")


def test_the_shipped_design_has_methods_moves_and_acceptance_in_its_space():
    space = load_tuning(Path(__file__).parents[3] / "examples/classics/design.toml").space
    assert {
        "method",
        "ils.move_kinds",
        "ils.accept",
        "tabu.penalty_rise",
    } <= space.describe().keys()
