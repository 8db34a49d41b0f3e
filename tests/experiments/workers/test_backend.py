import random
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from joblib import Parallel, ParallelBackendBase, delayed, parallel, parallel_config

import reworklab
from experiments.workers.pool import Machines, open_pool
from tests.studies import assert_same_results, gone, wait_for, workers_of


class Own(ParallelBackendBase):
    """The least that joblib asks of a backend."""

    def effective_n_jobs(self, n_jobs):
        return n_jobs

    def submit(self, func, callback=None):
        return ThreadPoolExecutor(1).submit(func)

    def retrieve_result(self, out, timeout=None):
        return out.result()


class Broken(Own):
    def retrieve_result(self, out, timeout=None):
        out.result()
        raise ConnectionError("the queue is down")


def study(repeats):
    class Noise(reworklab.Problem):
        """It travels by value, as a script's class does, and draws from the global generator."""

        def random_solution(self, rng):
            return random.random()

        def random_neighbour(self, solution, rng):
            return random.random()

        def to_data(self, solution):
            return solution

        def cost(self, solution):
            return solution

    return {
        "problem": Noise,
        "max_evaluations": 5,
        "repeats": repeats,
        "methods": [{"name": "random"}],
    }


def workers(jobs=None):
    with open_pool(Machines(jobs)) as pool:
        return pool.workers


def test_backends_resume_each_other_and_give_the_results_of_our_pool(tmp_path, monkeypatch):
    monkeypatch.setitem(parallel.BACKENDS, "own", Own)
    reworklab.run_study(study(5), tmp_path / "ours", 1)
    before = set(workers_of(psutil.Process()))
    for repeats, name in (1, "own"), (2, "multiprocessing"), (4, "threading"):
        with parallel_config(name, n_jobs=2):
            reworklab.run_study(study(repeats), tmp_path / "theirs")
        wait_for(lambda: gone(set(workers_of(psutil.Process())) - before), 5)
    with parallel_config("loky", n_jobs=2, idle_worker_timeout=1):
        runs = reworklab.run_study(study(5), tmp_path / "theirs")
    assert runs["objective"].nunique() == 5
    assert_same_results(tmp_path / "ours", tmp_path / "theirs")


@pytest.mark.parametrize(
    ("config", "jobs", "expected"),
    [
        ({"n_jobs": 7}, None, 7),
        ({"n_jobs": -999}, None, 1),
        ({"backend": "threading", "n_jobs": 7}, None, 7),
        ({"backend": "threading", "n_jobs": 7}, 3, 3),
        ({"backend": "loky", "n_jobs": 1}, None, 1),
        ({"backend": "sequential"}, 3, 1),
    ],
)
def test_jobs_go_before_the_configs_n_jobs(config, jobs, expected):
    with parallel_config(**config):
        assert workers(jobs) == expected


def test_the_backend_that_joblib_sets_within_its_tasks_is_not_the_users():
    def nested():
        return Parallel(2)([delayed(workers)(3)])

    assert Parallel(2, "threading")([delayed(nested)()]) == [[3]]


def test_a_failing_backend_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.workers.backend.run_packed", lambda *_: None)
    config = {"problem": "paint-shop", "design": {"products": 3}, "methods": [{"name": "random"}]}
    refusal = pytest.raises(reworklab.RunError, match=r"Broken failed with .*the queue is down")
    with parallel_config(Broken(), n_jobs=2), refusal:
        reworklab.run_study(config, tmp_path / "out")
