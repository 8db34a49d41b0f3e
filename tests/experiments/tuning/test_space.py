import tomllib
from enum import Enum
from random import Random
from typing import Annotated, Literal

import pandas as pd
import pytest
from pydantic import model_validator

import reworklab
from experiments.tuning.parameters import Parameters
from experiments.tuning.proposals import proposal
from experiments.tuning.space import Space
from reworklab import InputError, Tune


class Colour(Enum):
    RED = (1, 0)
    BLUE = (0, 1)


class Params(reworklab.Params):
    child: Annotated[int, Tune(1, 9, when=("mode", ("a", "b")))] = 5
    mode: Annotated[Literal["a", "b", "c"], Tune()] = "c"
    colour: Annotated[Colour, Tune()] = Colour.RED
    depth: int | None = 3
    fewest: Annotated[int, Tune(1, 10)] = 5
    most: Annotated[int, Tune(1, 10)] = 8

    @model_validator(mode="after")
    def ordered(self):
        if self.fewest > self.most:
            raise ValueError("fewest may not exceed most")
        return self


class Number(reworklab.Problem):
    def __init__(self, seed: int):
        pass

    def random_solution(self, rng):
        return 200.0

    def random_neighbour(self, solution, rng):
        return solution

    def cost(self, solution):
        return solution

    def to_data(self, solution):
        return solution


def graded(problem, params: Params, budget, rng):
    gain = 20 * (params.depth is None) + 5 * (params.colour is Colour.BLUE)
    budget.evaluate(100 - gain + rng.random())


def lucky(problem, params: Params, budget, rng):
    budget.evaluate(100 + (params != Params()) + 10 * Random(f"{params}{rng.random()}").random())


def space(stated=(), forbidden=()):
    return Space.of(Parameters.of(Params()), {}, dict(stated), None, "t").without(forbidden, "t")


def tune(method, out, **fields):
    config = {"problem": Number, "design": {"replicates": 8}, "method": method, "repeats": 1}
    return reworklab.tune(config | fields, out, jobs=1, progress=False)


def test_no_proposal_is_forbidden_or_refused_and_conditions_hold():
    own = space(forbidden=["mode == 'a' and child > 2", "most in (2, 3)"])
    points = [proposal(own, None, [], [{}], Random(seed)) for seed in range(25)]
    assert {point["mode"] for point in points} == {"a", "b", "c"}
    for point in points:
        assert point["fewest"] <= point["most"] not in (2, 3)
        assert ("child" in point) == (point["mode"] != "c")
        assert point["mode"] != "a" or point["child"] <= 2


@pytest.mark.parametrize(
    ("stated", "rule", "cause"),
    [
        ({"most": {"when": {"mdoe": "a"}}}, "true", "did you mean 'mode'"),
        ({"most": {"when": {"mode": "z"}}}, "true", "'z' is not allowed"),
        ({"mode": {"when": {"child": 1}}}, "true", "form a circle"),
        ({}, "msot > 1", "did you mean 'most'"),
        ({}, "most >", "no expression"),
        ({}, "__import__('os').getcwd()", "may use only"),
        ({}, "mode.upper", "may use only"),
        ({}, "mode > 1", "cannot be worked out"),
    ],
)
def test_a_fault_is_named(stated, rule, cause):
    with pytest.raises(InputError, match=cause):
        space(stated, [rule]).refusal({"mode": "a"})


def test_the_ablation_names_what_earned_the_gain(tmp_path):
    start = {"depth": "none", "colour": "BLUE", "most": 9}
    tuned = tune(graded, tmp_path, trials=12, space={"depth": [3, "none"]}, initial=[start])
    assert tuned.trials[1].point.items() >= {"depth": None, "colour": "BLUE", "most": 9}.items()
    assert [course.origin for course in tuned.courses].count("model") >= 7
    gains = {name: step.own.mean for step in tuned.ablation for name in step.changes}
    assert gains.pop("depth") == pytest.approx(-0.2, abs=0.01)
    assert gains.pop("colour") == pytest.approx(-0.05, abs=0.01)
    assert not any(gains.values())
    [block] = tomllib.loads((tmp_path / "best.toml").read_text())["methods"]
    assert Params(**block["params"]) == Params(**tuned.params)
    assert "Ablation" in reworklab.report(tmp_path).read_text()


def test_a_lucky_trial_loses_the_last_race_and_the_test_has_no_say(tmp_path):
    tuned = tune(lucky, tmp_path, trials=30)
    assert min(trial.score for trial in tuned.trials) < 0
    assert tuned.params == {}
    assert "holds the defaults" in (tmp_path / "best.toml").read_text()
    runs = pd.read_parquet(tmp_path / "runs")
    assert set(runs[runs["instance"].str.startswith("test/")]["method"]) == {"default"}
