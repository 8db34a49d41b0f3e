import json
from itertools import permutations, product
from math import inf
from pathlib import Path
from random import Random

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from typer.testing import CliRunner

import reworklab
from reworklab import InputError, analysis
from reworklab.cli import app
from tests.problems.paint_shop.oracle import front_of, shops

EXAMPLES = Path(__file__).parents[3] / "examples"


class Queue(reworklab.Problem):
    """Few jobs should wait long, and a large number of them should come before a smaller one."""

    objectives, maximise = ("waiting", "falls"), (False, True)

    def __init__(self, seed: int):
        self.times = Random(seed).sample(range(1, 30), 5)

    def random_solution(self, rng):
        return rng.sample(range(5), 5)

    def random_neighbour(self, order, rng):
        return reworklab.moves.swap(order, rng)

    def cost(self, order):
        waiting = sum((5 - place) * self.times[job] for place, job in enumerate(order))
        return inf if order[0] == 2 else (waiting, sum(a > b for a in order for b in order[a:]))

    def to_data(self, order):
        return list(order)


@reworklab.search
def drift(walk: reworklab.Walk, params: reworklab.Params):
    while walk.has_budget():
        walk.kick()


def exact(points, maximise):
    kept = moocore.filter_dominated(np.array(points, float), maximise=maximise)
    return sorted(kept.tolist())


def points_of(result):
    return sorted(each["objectives"] for each in result.front)


@pytest.mark.parametrize("method", ["auto", "nsga2", "tabu", drift])
def test_a_plain_problems_front_is_that_of_brute_force(method):
    problem = Queue(1)
    result = reworklab.solve(problem, method, max_evaluations=2000)
    costs = [cost for cost in map(problem.cost, permutations(range(5))) if cost != inf]
    assert points_of(result) == exact(costs, [False, True])
    assert all(list(problem.cost(e["solution"])) == e["objectives"] for e in result.front)
    assert (result.maximise, result.status, result.evaluations) == (True, "feasible", 2000)
    reference = result.details["reference"]
    assert reference == reworklab.solve(problem, seed=7, max_evaluations=9).details["reference"]
    volume = moocore.hypervolume(points_of(result), ref=reference, maximise=[False, True])
    assert result.objective == result.trace[-1].objective == pytest.approx(volume)


def test_a_compiled_problems_front_is_that_of_brute_force():
    rng = np.random.default_rng(0)
    weights, profits = rng.integers(1, 50, 11), rng.integers(1, 50, (11, 3))
    fields = {"weights": weights.tolist(), "profits": profits.tolist(), "capacity": 130}
    problem = reworklab.load(fields, f"{EXAMPLES}/classics/two_profits.py:ThreeProfits")
    bits = np.array(list(product((0, 1), repeat=11)))
    result = reworklab.solve(problem, max_evaluations=50_000)
    assert points_of(result) == exact(bits[bits @ weights <= 130] @ profits, True)
    assert result.compiled


class Machines(reworklab.Sequences):
    @staticmethod
    def objective(times, jobs, index):
        return times[jobs].cumsum().sum(), min(1, len(jobs))


def test_the_lists_objectives_are_summed():
    result = reworklab.solve(Machines(3, [1, 2, 3], count=2), max_evaluations=500)
    assert points_of(result) == [[7, 2], [10, 1]]


def test_starts_and_limits_work_and_the_rest_is_refused():
    first = reworklab.solve(Queue(1), max_evaluations=2000)
    again = reworklab.solve(Queue(1), "nsga2", start=first.front, max_evaluations=len(first.front))
    assert again.front == first.front
    for limit in {"target": first.objective / 2}, {"stall": 500}:
        ended = reworklab.solve(Queue(1), max_evaluations=20_000, **limit)
        assert (ended.evaluations < 5000, next(iter(limit)) in ended.message) == (True, True)
    with pytest.raises(InputError, match="nsga2 is for several objectives"):
        reworklab.solve(EXAMPLES / "paint-shop.toml", "nsga2")
    (odd := Queue(1)).reference = 1, 2, 3
    with pytest.raises(InputError, match=r"Queue\.reference: should be 2 numbers"):
        reworklab.solve(odd)
    reworklab.check_problem(Queue(1), max_evaluations=200)


def test_a_study_stores_fronts_and_reports_their_indicators(tmp_path):
    methods = [{"name": "pareto"}, {"name": "nsga2", "max_evaluations": 4}]
    study = {"problem": Queue, "design": {"replicates": 2}, "repeats": 2, "methods": methods}
    runs = reworklab.run_study(study | {"max_evaluations": 2000}, tmp_path, jobs=1)
    means = analysis.indicators(runs).groupby("method").mean(numeric_only=True)
    assert means.loc["pareto", ["igd_plus", "epsilon"]].tolist() == [0, 0]
    assert (means.loc["nsga2", ["igd_plus", "epsilon"]] > 0).all()
    assert analysis.score(runs).methods == ["pareto", "nsga2"]
    assert "Attainment" in reworklab.report(tmp_path).read_text()


@given(shops())
@settings(max_examples=30)
def test_a_small_paint_shops_front_is_that_of_brute_force(shop):
    fields = {"problem": "paint-shop", **shop.instance.model_dump(), "front": True}
    result = reworklab.solve(fields, max_evaluations=5000)
    found = points_of(result) if result.front else []
    assert np.array(found) == pytest.approx(np.array(front_of(shop)))


def test_a_planner_sees_the_front_and_picks_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = str(EXAMPLES / "paint-shop.toml")
    solve = ["solve", day, "--front", "--max-evaluations", "3000"]
    assert "price" in CliRunner().invoke(app, [*solve, "--plot", "front.svg"]).stdout
    Path("front.json").write_text(CliRunner().invoke(app, [*solve, "--json"]).stdout)
    last = json.loads(Path("front.json").read_text())["front"][-1]
    assert "--pick" in CliRunner().invoke(app, ["evaluate", day, "front.json"]).stderr
    pick = ["--pick", str(len(json.loads(Path("front.json").read_text())["front"])), "--json"]
    said = CliRunner().invoke(app, ["evaluate", day, "front.json", *pick])
    assert json.loads(said.stdout)["objective"] == last["objectives"][0]
    assert Path("front.svg").stat().st_size
