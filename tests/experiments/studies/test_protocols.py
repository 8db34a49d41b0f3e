"""Limits by size, grids, ranges, encodings and best known targets, and the tables that follow."""

import json
import re
from pathlib import Path

import pytest

import reworklab
from experiments.studies.config import load_study
from experiments.tuning.config import load_tuning
from reworklab import InputError, analysis

CODE = """
import reworklab

class Guess(reworklab.Problem):
    def __init__(self, size):
        self.size = size
    @classmethod
    def read(cls, path):
        return [cls(int(word)) for word in path.read_text().split()]
    def features(self):
        return {"size": self.size, "details": self.size % 2}
    def random_solution(self, rng):
        return rng.random()
    def random_neighbour(self, x, rng):
        return rng.random()
    def cost(self, x):
        return self.size + x
    def to_data(self, x):
        return x
    def evaluate(self, x):
        return reworklab.Evaluation(self.cost(x), parts={"size": self.size})

class Squared(Guess):
    def random_solution(self, rng):
        return rng.random() ** 2

class Params(reworklab.Params):
    step: int = 1
    mode: str = "plain"

def mine(problem, params: Params, budget, rng):
    budget.details["nested"] = {"step": params.step, "odd": {1, 2}, "nan": float("nan")}
    while not budget.exhausted:
        budget.evaluate(problem.random_solution(rng))
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(CODE)
    Path("all.txt").write_text("1 2 3 4 5")
    Path("best.csv").write_text("instance,LB,UB\nall-2,1,2.0\nall-3,1,3.0\nall-4,1,4.00\n")
    methods = [{"name": "own.py:mine", "label": "mine", "grid": {"step": [1, 2]}}]
    methods += [{"name": "random", "problem": "own.py:Squared", "max_evaluations": 7}]
    fields = {"problem": "own.py:Guess", "instances": ["all.txt#2-4"], "methods": methods}
    return fields | {"max_evaluations": "2.5 * size + 1", "best_known": "best.csv"}


def test_a_protocol_runs_and_its_report_has_a_papers_tables(study):
    study |= {"repeats": 2, "control": "random", "alpha": 0.1}
    runs = reworklab.run_study(study, "out", jobs=1)
    spent = runs.groupby(["method", "instance"])["evaluations"].max().unstack()
    assert spent.T.to_dict("list") == {
        "mine(step=1)": [6, 8, 11],
        "mine(step=2)": [6, 8, 11],
        "random": [7, 7, 7],
    }
    assert set(runs["problem"][runs["method"] == "random"]) == {"own.py:Squared"}
    assert json.loads(runs["params"][0]) == {"step": 1, "mode": "plain"}
    assert set(runs["details"]) == {0, 1}  # The feature keeps its name.
    numbers = analysis.details(runs)
    assert list(numbers["parts.size"]) == list(runs["size"])
    assert set(numbers["details.nested.step"].dropna()) == {1, 2}
    assert list(analysis.pairwise(runs)["first"]) == ["random", "random"]
    page = reworklab.report("out").read_text()
    for words in "mode = plain", "different limits on evaluations", "90% from", "RPD, %":
        assert words in page
    table = Path("out/tables/by-instance.tex").read_text()
    assert table.count("\\multicolumn{4}") == 3
    assert table.count("\\textbf") == 2 * 3
    assert re.search(r"midrule\nAverage.*\nWins", table)
    with pytest.raises(InputError, match=r"max_evaluations: was .2\.5"):
        reworklab.run_study(study | {"max_evaluations": "3 * size"}, "out")


def test_studies_and_tunings_aim_at_what_rounds_to_the_best_known(study):
    study |= {"target": "best_known"}
    assert load_study(study).methods[0].targets == {"all-2": 2.05, "all-3": 3.05, "all-4": 4.005}
    tuning = load_tuning(
        {k: v for k, v in study.items() if k != "methods"}
        | {"method": "own.py:mine", "space": {"step": [1, 2]}}
    )
    for case in tuning.training[0], tuning.test[0]:
        size, limits = int(case.instance.name[-1]), tuning.defaults.on(case.instance.name).limits
        assert (round(limits.target), limits.max_evaluations) == (size, round(2.5 * size + 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limit": "2 * sise"}, "did you mean 'size'"),
        ({"time_limit": "size - 2"}, "on all-2: time_limit"),
        ({"time_limit": "30 ms"}, "should be a number, or an expression"),
        ({"time_limit": "open('x')"}, "cannot be worked out"),
        ({"instances": ["all.txt#4-6"]}, "within 1-5"),
        ({"control": "rando"}, "did you mean 'random'"),
        ({"target": "best_known", "best_known": None}, "needs the field"),
        ({"methods": [{"name": "tabu", "grid": {"tenure": [1, 0]}}]}, "tabu(tenure=0)"),
    ],
)
def test_a_fault_is_named(study, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_study(study | change)
