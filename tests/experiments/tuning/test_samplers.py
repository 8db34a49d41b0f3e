from importlib.util import find_spec

import optuna
import pytest
from optuna.trial import TrialState

import reworklab
from experiments.tuning.config import load_tuning
from experiments.tuning.samplers import NEEDS

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def short(tuning):
    return tuning | {"method": "annealing", "max_evaluations": 50, "ablation": False, "repeats": 1}


@pytest.mark.parametrize("sampler", ["tpe", "cma-es", "gp"])
def test_a_named_sampler_resumes_as_if_undisturbed_or_names_its_package(short, sampler, tmp_path):
    config = short | {"sampler": sampler, "trials": 17}
    if NEEDS[sampler] and not find_spec(NEEDS[sampler]):
        with pytest.raises(reworklab.InputError, match=f"pip install {NEEDS[sampler]}"):
            load_tuning(config)
        return
    whole = reworklab.tune(config, tmp_path / "whole", jobs=1)
    reworklab.tune(config | {"trials": 11}, tmp_path / "parts", jobs=1)
    assert reworklab.tune(config, tmp_path / "parts", jobs=1).trials == whole.trials
    assert {course.origin for course in whole.courses[1:]} == {sampler}


def test_a_users_sampler_proposes_and_races_show_as_pruned_trials(short, tmp_path):
    class Lowest(optuna.samplers.RandomSampler):
        def sample_independent(self, study, trial, name, distribution):
            drawn = super().sample_independent(study, trial, name, distribution)
            return distribution.low if name == "cooling" else drawn

    trials = reworklab.tune(short | {"sampler": Lowest(0)}, tmp_path, jobs=1).study.trials[1:]
    assert {trial.params["cooling"] for trial in trials} == {1e-5}
    assert TrialState.PRUNED in {trial.state for trial in trials}
    assert all(len(t.intermediate_values) == t.user_attrs["runs"] for t in trials)


@pytest.mark.parametrize("sign", [1, -1])
def test_our_sampler_serves_anyones_study(sign):
    def objective(trial):
        x, mode = trial.suggest_float("x", -5, 5), trial.suggest_categorical("mode", ["a", "b"])
        return sign * ((x - 2) ** 2 + (trial.suggest_int("k", 1, 3) if mode == "a" else 0))

    direction = "minimize" if sign > 0 else "maximize"
    study = optuna.create_study(sampler=reworklab.NoisyGPSampler(1), direction=direction)
    study.optimize(objective, 25)
    assert abs(study.best_value) < 0.05
