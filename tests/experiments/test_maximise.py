"""A maximised problem must fare exactly as its negated twin does."""

import json
import pickle
from math import inf

import pandas as pd
import pytest

import reworklab
from experiments.report import words
from heuristics import SEARCHES
from problems.interface.sense import minimised
from reworklab import analysis
from tests.users import write

SOURCE = """
import math
import reworklab

class Base(reworklab.Problem):
    def __init__(self, size: int = 12):
        self.size = size
    def random_solution(self, rng): return [rng.randrange(2) for _ in range(self.size)]
    def random_neighbour(self, bits, rng):
        place = rng.randrange(self.size)
        return [bit ^ (at == place) for at, bit in enumerate(bits)]
    def to_data(self, bits): return list(bits)
    def profit(self, bits): return sum((at + 1) * bit for at, bit in enumerate(bits))

class Profit(Base):
    maximise = True
    def cost(self, bits): return self.profit(bits) if sum(bits) < self.size else math.inf
    def upper_bound(self): return self.size * (self.size + 1) // 2 - 1
    def evaluate(self, data):
        return reworklab.Evaluation(self.cost(data) if sum(data) < self.size else None)

class Loss(Base):
    def cost(self, bits): return -self.profit(bits) if sum(bits) < self.size else math.inf
    def lower_bound(self): return 1 - self.size * (self.size + 1) // 2

class Namesake(Loss):
    def __init__(self, size: int = 12, maximise: bool = False):
        self.size = size
    def features(self): return {"upper_bound": self.size}
"""
exec(SOURCE, classes := {"__name__": __name__})
Profit, Loss = classes["Profit"], classes["Loss"]
METHODS = [{"name": "annealing"}, {"name": "random"}]


@pytest.mark.parametrize("method", ["annealing", "tabu", "hill-climbing", "evolution", "random"])
def test_a_run_mirrors_that_of_the_negated_problem(method):
    assert method in SEARCHES
    up, down = (reworklab.solve(kind(30), method, max_evaluations=150) for kind in (Profit, Loss))
    assert (up.objective, up.solution, up.gap) == (-down.objective, down.solution, down.gap)
    assert [step.objective for step in up.trace] == [-step.objective for step in down.trace]
    assert (up.maximise, up.lower_bound, up.upper_bound) == (True, None, 464)


def test_the_upper_bound_proves_an_optimum_or_is_refuted():
    result = reworklab.solve(Profit(), "annealing")
    assert (result.status, result.objective, result.to_dict()["upper_bound"]) == ("optimal", 77, 77)
    low = type("Low", (Profit,), {"upper_bound": lambda self: 3})()
    with pytest.raises(reworklab.RunError, match=r"upper bound 3\.0 lies below"):
        reworklab.solve(low, "annealing")
    with pytest.raises(AssertionError, match=r"upper_bound: is 3\.0, below the objective"):
        reworklab.check_problem(low, max_evaluations=30)


def test_the_view_is_the_problem_but_for_its_values():
    problem = Profit(3)
    view = pickle.loads(pickle.dumps(minimised(problem)))
    assert isinstance(view, Profit)
    assert minimised(view) is view
    assert (view.size, view.lower_bound(), view.evaluate([0, 1, 1]).objective) == (3, -5, -5)
    assert (view.cost([0, 1, 1]), view.cost([1, 1, 1])) == (-5, inf)
    minimised(problem).size = 4
    assert problem.size == 4


def test_only_the_class_declares_the_sense():
    problem = Loss()
    problem.maximise = True
    with pytest.warns(reworklab.InputWarning, match="in the class"):
        assert not reworklab.solve(problem, "random", max_evaluations=5).maximise
    with pytest.raises(reworklab.InputError, match="call it `upper_bound`"):
        reworklab.solve(type("Both", (Loss,), {"maximise": True})())


def test_a_mixed_study_is_scored_and_exported_by_each_instances_sense(tmp_path):
    files = {
        f"{name}.json": {"problem": f"p.py:{name}", "size": 40} for name in ("Profit", "Namesake")
    }
    study = {"instances": list(files), "repeats": 2, "max_evaluations": 200, "methods": METHODS}
    write(tmp_path, {"p.py": SOURCE, "s.json": study, **files})
    runs = reworklab.run_study(tmp_path / "s.json", tmp_path / "out", jobs=1, progress=False)
    assert list(runs["maximise"]) == list(runs["instance"] == "Profit")
    assert set(runs["upper_bound"].dropna()) == {819}
    assert set(runs["instance_upper_bound"].dropna()) == {40}
    sign = 1 - 2 * runs["maximise"]
    turned = runs.drop(columns=["maximise", "upper_bound"]).assign(
        objective=sign * runs["objective"],
        trace_objective=runs["trace_objective"] * sign,
        lower_bound=-819.0,
    )
    with pytest.raises(reworklab.InputError, match="maximise"):
        analysis.score(turned)
    turned.attrs = {}
    for table in analysis.summary, analysis.convergence, analysis.pairwise, analysis.by_factor:
        pd.testing.assert_frame_equal(table(runs), table(turned))
    scores = analysis.score(runs)
    assert scores.references.loc["Profit", "best"] == runs["objective"].max()
    assert "tightest" in words.rules(scores)["Gap"]
    folder = reworklab.export(tmp_path / "out", "iohprofiler") / "algorithm-1"
    down, up = (json.loads(file.read_text()) for file in sorted(folder.glob("*.json")))
    assert (down["maximization"], up["maximization"]) == (False, True)
    own = runs.query("maximise and method == 'annealing'")["objective"]
    assert [run["best"]["y"] for part in up["scenarios"] for run in part["runs"]] == list(own)


def test_a_factor_called_maximise_stays_a_factor():
    runs = pd.DataFrame({"instance": [*"aabb"], "method": [*"xyxy"], "objective": [1.0, 2, 1, 2]})
    runs = runs.assign(lower_bound=None, seconds=1.0, maximise=[True, True, False, False])
    runs.attrs["factors"] = ["maximise"]
    scores = analysis.score(runs)
    assert (list(scores.ranks["x"]), list(scores.factors)) == ([1, 1], ["maximise"])


def test_a_tuning_raises_a_maximised_objective(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.tuning.tuner.save_report", lambda tuned: None)
    tuning = {"problem": "p.py:Profit", "design": {"size": 40}, "method": "annealing"}
    tuning |= {"trials": 3, "max_evaluations": 150, "repeats": 8, "test": {"repeats": 8}}
    tuning |= {"params": {"cooling": 1.0, "rounds": 1}, "space": {"heat": [1000.0]}}
    write(tmp_path, {"p.py": SOURCE, "t.json": tuning})
    for _ in "first", "resumed":
        tuned = reworklab.tune(tmp_path / "t.json", tmp_path / "out", jobs=1, progress=False)
        assert tuned.verdict.defaults_won
        assert tuned.verdict.percent(tuned.trials[1].score) < 0
