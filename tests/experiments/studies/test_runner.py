import json
from contextlib import closing
from dataclasses import replace
from itertools import count, pairwise

import pandas as pd
import pytest

from experiments.inputs.load import load
from experiments.store.folder import load_results
from experiments.studies.config import load_study
from experiments.studies.progress import track
from experiments.studies.runner import run_study
from experiments.workers import chunks
from experiments.workers.dispatch import _Backlog, dispatch
from experiments.workers.pool import Machines, open_pool
from experiments.workers.process import Worker
from problems.interface import InputError
from tests.studies import assert_same_results


def runs_of(study):
    return [chunks.Run(each, method, 1, 0) for each in study.instances for method in study.methods]


def test_one_worker_and_two_give_the_same_results(tmp_path, config):
    for jobs in (1, 2):
        run_study(load_study(config), tmp_path / str(jobs), Machines(jobs))
    assert set(load_results(tmp_path / "1")["status"]) <= {"optimal", "feasible"}
    assert_same_results(tmp_path / "1", tmp_path / "2")


def test_an_extended_study_equals_one_run_in_one_go(tmp_path, config):
    start = config | {"design": {"products": 3}, "methods": [{"name": "tabu"}]}
    whole = load_study(config | {"repeats": 2})
    run_study(load_study(start), tmp_path / "steps", Machines(1))
    summary = run_study(whole, tmp_path / "steps", Machines(1))
    run_study(whole, tmp_path / "once", Machines(1))
    assert (summary.runs, summary.resumed) == (16, 1)
    assert_same_results(tmp_path / "steps", tmp_path / "once")


def test_a_finished_study_is_not_run_again(tmp_path, config):
    run_study(load_study(config), tmp_path, Machines(1))
    assert run_study(load_study(config), tmp_path, Machines(1)).resumed == 8
    assert len(pd.read_parquet(tmp_path / "runs")) == 8


def test_a_run_that_raises_is_recorded_while_the_rest_go_on(tmp_path, config):
    study = load_study(config)
    feas, tabu = study.methods
    broken = replace(study, methods=(feas, tabu._replace(params={"tenure": -1})))
    assert run_study(broken, tmp_path, Machines(1)).failed == 4
    failed = load_results(tmp_path).query("status == 'failed'")
    assert set(failed["method"]) == {"tabu"}
    assert failed["message"].str.contains("tenure").all()


def test_stored_solutions_of_files_have_the_stored_objective(tmp_path, write_instance):
    path = write_instance("day.json")
    study = load_study({"instances": [str(path)], "methods": [{"name": "tabu", "label": "mine"}]})
    run_study(study, tmp_path / "out", Machines(1))
    [run] = load_results(tmp_path / "out").itertuples()
    assert (run.instance, run.method, run.trace_objective[-1]) == ("day", "mine", run.objective)
    assert load(path).evaluate(json.loads(run.solution)).objective == run.objective


def test_a_study_without_methods_writes_nothing(tmp_path, config):
    with pytest.raises(InputError, match="nothing to run"):
        run_study(load_study(config | {"methods": []}), tmp_path / "out", Machines())
    assert not (tmp_path / "out").exists()


def test_runs_that_a_slow_chunk_hands_back_are_taken_again(config, monkeypatch):
    runs = runs_of(load_study(config))
    backlog = _Backlog([])
    monkeypatch.setattr(chunks, "MAX_CHUNK_SECONDS", -1)
    backlog.settle(runs, chunks.run_chunk(runs))
    assert [run for chunk in iter(backlog.take, []) for run in chunk] == runs[1:]


def test_runs_are_drawn_only_as_workers_need_them_and_traces_hold_only_gains(config):
    run, seeds = runs_of(load_study(config))[-1], count()
    with open_pool(Machines(1)) as pool:
        outcomes = dispatch(pool, (run._replace(seed=seed) for seed in seeds))
        [row] = next(rows for rows, _ in outcomes if rows)
    assert next(seeds) == 2
    assert row.trace_objective
    assert all(later < earlier for earlier, later in pairwise(row.trace_objective))


def test_off_a_terminal_progress_is_plain_lines_with_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr("experiments.studies.progress.monotonic", count(step=20).__next__)
    with track(0, 100, visible=True) as advance:
        advance(10)
        advance(10)
    assert capsys.readouterr().err.endswith("\n20 of 100 runs, 0:02:40 left\n")


def test_workers_load_neither_pandas_nor_pyarrow(config):
    def heavy_modules_after(runs):
        import sys

        from experiments.workers.chunks import run_chunk

        run_chunk(runs)
        return {"pandas", "pyarrow"} & sys.modules.keys()

    with closing(Worker()) as worker:
        assert worker.call(heavy_modules_after, runs_of(load_study(config))) == set()
