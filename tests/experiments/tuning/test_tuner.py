import json
import subprocess
import sys
import time
import tomllib

import optuna
import pandas as pd
import pytest
from optuna.storages.journal import JournalFileBackend

import reworklab
from experiments.studies.config import load_study


@pytest.fixture(scope="module")
def tuned(tuning, tmp_path_factory):
    return reworklab.tune(tuning, tmp_path_factory.mktemp("tuned"), jobs=1)


def journal(folder):
    storage = optuna.storages.JournalStorage(JournalFileBackend(str(folder / "optuna.log")))
    trials = optuna.load_study(study_name=None, storage=storage).trials
    return [(trial.number, trial.state, trial.params, trial.value) for trial in trials]


def assert_same_tuning(one, other):
    assert journal(one) == journal(other)
    assert (one / "best.toml").read_text() == (other / "best.toml").read_text()
    assert len(pd.read_parquet(one / "runs")) == len(pd.read_parquet(other / "runs"))


def test_tuning_starts_from_the_defaults_and_beats_them(tuned):
    (_, _, first, score), *others = journal(tuned.folder)
    assert (first["neighbourhood"], first["tenure"], score, len(others)) == ("listed", 5, 0, 13)
    assert tuned.best.score < 0
    assert tuned.verdict.significant
    assert sum(tuned.importances.values()) == pytest.approx(1)
    assert (tuned.folder / "figures" / "history.pdf").read_bytes().startswith(b"%PDF")


def test_trials_share_their_seeds(tuned):
    runs = pd.read_parquet(tuned.folder / "runs")
    assert set(runs.groupby(["instance", "repeat"])["seed"].nunique()) == {1}


def test_the_best_block_can_be_pasted_into_a_study(tuned):
    text = 'problem = "paint-shop"\n[design]\n' + (tuned.folder / "best.toml").read_text()
    [method] = load_study(tomllib.loads(text)).methods
    assert (method.name, method.params) == ("tabu", tuned.params)


@pytest.mark.usefixtures("no_report")
def test_more_trials_extend_a_tuning_and_other_changes_are_refused(tuning, tuned, tmp_path):
    reworklab.tune(tuning | {"trials": 7}, tmp_path, jobs=1)
    with (tmp_path / "optuna.log").open("a") as torn:
        torn.write('{"op_code":4,"wor')
    with pytest.raises(reworklab.InputError, match=r"design\.replicates: was 15, is now 16"):
        reworklab.tune(tuning | {"design": tuning["design"] | {"replicates": 16}}, tmp_path)
    assert reworklab.tune(tuning, tmp_path, jobs=1).trials == tuned.trials
    assert journal(tmp_path) == journal(tuned.folder)


@pytest.mark.usefixtures("no_report")
def test_a_killed_tuning_ends_as_an_undisturbed_one(tuning, tuned, tmp_path):
    (tmp_path / "tuning.json").write_text(json.dumps(tuning))
    out, log = tmp_path / "out", tmp_path / "out" / "optuna.log"
    command = [sys.executable, "-m", "reworklab", "tune", tmp_path / "tuning.json", "--out", out]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (log.exists() and log.read_text().count("\n") > 3):
            time.sleep(0.01)
        process.kill()
    assert not (out / "best.toml").exists()
    reworklab.tune(tuning, out, jobs=2)
    assert_same_tuning(out, tuned.folder)


@pytest.mark.usefixtures("no_report")
def test_defaults_outside_the_space_still_run_first_and_may_win(tuning, tmp_path):
    params = {"cooling": 1, "rounds": 1}
    hot = {"method": "annealing", "params": params, "space": {"heat": [1e6, 1e7]}, "trials": 3}
    tuned = reworklab.tune(tuning | hot, tmp_path, jobs=1)
    assert tuned.params == params
    assert "No trial beat the defaults" in str(tuned.verdict)
