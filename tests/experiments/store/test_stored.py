import json
import shutil
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest

import reworklab

OTHER_RUNS = "a seed now gives other runs than those already stored"
pytestmark = pytest.mark.filterwarnings("error::reworklab.InputWarning")


@pytest.fixture(params=sorted((Path(__file__).parents[2] / "stored").iterdir()))
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def edit(config, old, new):
    config.write_text(config.read_text().replace(old, new))


@contextmanager
def noting_the_engine(manifest):
    """The block warns once, and adds one extension to the manifest, which the report shows."""
    before = json.loads(manifest.read_text())
    with pytest.warns(reworklab.InputWarning, match=OTHER_RUNS) as warned:
        yield
    after = json.loads(manifest.read_text())
    assert [each.category for each in warned].count(reworklab.InputWarning) == 1
    assert (after["format_version"], after["provenance"]) == (1, before["provenance"])
    assert [each["engine"] for each in after["extensions"]] == [2]
    assert OTHER_RUNS in reworklab.report(manifest.parent).read_text()


def test_a_stored_study_opens_whole_and_has_nothing_left_to_run(stored):
    manifest = (stored / "study" / "study.json").read_bytes()
    runs = reworklab.load_results(stored / "study")
    expected = pd.read_csv(stored / "objectives.csv")
    assert runs[list(expected)].to_dict("list") == expected.to_dict("list")
    pd.testing.assert_frame_equal(
        reworklab.run_study(stored / "study.toml", stored / "study"), runs
    )
    assert "short" in reworklab.report(stored / "study").read_text()
    assert (stored / "study" / "study.json").read_bytes() == manifest


def test_a_stored_study_resumes_with_one_warning_and_then_extends_without(stored):
    config, folder = stored / "study.toml", stored / "study"
    total = len(reworklab.load_results(folder))
    min((folder / "runs").iterdir()).unlink()
    kept = {part: pd.read_parquet(part) for part in (folder / "runs").iterdir()}
    with noting_the_engine(folder / "study.json"):
        assert len(reworklab.run_study(config, folder, jobs=1)) == total
    edit(config, "repeats = 2", "repeats = 4")
    assert len(reworklab.run_study(config, folder, jobs=1)) == 2 * total
    for part, rows in kept.items():
        pd.testing.assert_frame_equal(pd.read_parquet(part)[list(rows)], rows)


@pytest.mark.usefixtures("no_report")
def test_a_stored_tuning_resumes_without_new_runs(stored):
    runs = len(pd.read_parquet(stored / "tuning" / "runs"))
    manifest = (stored / "tuning" / "tuning.json").read_bytes()
    tuned = reworklab.tune(stored / "tuning.toml", stored / "tuning")
    assert (len(tuned.trials), tuned.runs) == (3, runs)
    assert (stored / "tuning" / "tuning.json").read_bytes() == manifest


def test_a_stored_tuning_extends(stored):
    config = stored / "tuning.toml"
    before = reworklab.tune(config, stored / "tuning", jobs=1).trials
    edit(config, "trials = 3", "trials = 7")
    with noting_the_engine(stored / "tuning" / "tuning.json"):
        after = reworklab.tune(config, stored / "tuning", jobs=1)
    assert (after.trials[:3], len(after.trials)) == (before, 7)
    assert after.last_race.racers


def test_a_folder_of_this_engine_extends_without_a_warning(tmp_path):
    study = {"problem": "common-cycle", "design": {"products": 2}, "methods": [{"name": "exact"}]}
    for repeats in (1, 2):
        assert len(reworklab.run_study(study | {"repeats": repeats}, tmp_path, jobs=1)) == repeats
    assert json.loads((tmp_path / "study.json").read_text())["provenance"]["engine"] == 2
    assert OTHER_RUNS not in reworklab.report(tmp_path).read_text()
