import shutil
from pathlib import Path

import pandas as pd
import pytest

import reworklab


@pytest.fixture(params=sorted((Path(__file__).parents[2] / "stored").iterdir()))
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_study_opens_whole_and_has_nothing_left_to_run(stored):
    runs = reworklab.load_results(stored / "study")
    expected = pd.read_csv(stored / "objectives.csv")
    assert runs[list(expected)].to_dict("list") == expected.to_dict("list")
    pd.testing.assert_frame_equal(
        reworklab.run_study(stored / "study.toml", stored / "study"), runs
    )
    assert "short" in reworklab.report(stored / "study").read_text()


def test_a_stored_tuning_resumes_without_new_runs(stored):
    runs = len(pd.read_parquet(stored / "tuning" / "runs"))
    tuned = reworklab.tune(stored / "tuning.toml", stored / "tuning")
    assert (len(tuned.trials), tuned.runs) == (3, runs)


def test_a_stored_tuning_extends(stored):
    config = stored / "tuning.toml"
    before = reworklab.tune(config, stored / "tuning", jobs=1).trials
    config.write_text(config.read_text().replace("trials = 3", "trials = 7"))
    after = reworklab.tune(config, stored / "tuning", jobs=1)
    assert (after.trials[:3], len(after.trials)) == (before, 7)
    assert after.last_race.racers
