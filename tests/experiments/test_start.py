"""A given start, a target and a stall."""

import json

import numpy as np
import pytest

import reworklab
from experiments.studies.config import load_study
from experiments.studies.runner import manifest_of
from heuristics import SEARCHES
from tests.users import write

SOURCE = """
import reworklab

class Order(reworklab.Problem):
    kind = list
    def __init__(self, size: int = 12):
        self.size = size
    def random_solution(self, rng): return self.kind(rng.sample(range(self.size), self.size))
    def random_neighbour(self, order, rng):
        order, (a, b) = list(order), rng.sample(range(self.size), 2)
        order[a], order[b] = order[b], order[a]
        return self.kind(order)
    def cost(self, order):
        assert type(order) is type(self.kind([]))
        return sum(abs(at - job) for at, job in enumerate(order))
    def to_data(self, order): return [int(job) for job in order]
"""
exec(SOURCE, classes := {})
Order, SORTED = classes["Order"], list(range(12))
SEARCHING = ["annealing", "tabu", "hill-climbing", "evolution", "random", "auto"]


def variant(**members):
    return type("Variant", (Order,), members)()


@pytest.mark.parametrize("method", SEARCHING)
@pytest.mark.parametrize("evaluations", [1, 30])
def test_a_start_is_never_lost(method, evaluations):
    assert method in SEARCHES
    result = reworklab.solve(Order(), method, max_evaluations=evaluations, start=SORTED)
    assert (result.solution, result.evaluations, result.message) == (SORTED, evaluations, None)


@pytest.mark.parametrize("kind", [tuple, np.array])
def test_a_start_takes_the_form_of_the_problems_solutions(kind):
    problem = variant(kind=staticmethod(kind))
    assert reworklab.solve(problem, "tabu", max_evaluations=9, start=SORTED).objective == 0


@pytest.mark.parametrize("start", [[], [0, 1], [0] * 12, "text", {"a": 1}, [[0]] * 12, 3])
def test_a_malformed_start_is_refused(start):
    with pytest.raises(reworklab.InputError, match=r"^start: "):
        reworklab.solve(Order(), start=start)


def test_other_data_needs_from_data():
    to_data, start = (lambda self, order: {"jobs": order}), {"jobs": SORTED}
    with pytest.raises(reworklab.InputError, match="from_data"):
        reworklab.solve(variant(to_data=to_data), start=start)
    problem = variant(to_data=to_data, from_data=lambda self, data: data["jobs"])
    assert reworklab.solve(problem, start=start, max_evaluations=9).solution == start


def test_a_start_that_from_data_spoils_is_still_the_one_to_beat():
    problem = variant(
        from_data=lambda self, data: data[::-1],
        evaluate=lambda self, data: reworklab.Evaluation(self.cost(data)),
    )
    result = reworklab.solve(problem, "annealing", start=SORTED, max_evaluations=50)
    assert (result.solution, [step.objective for step in result.trace]) == (SORTED, [0])


@pytest.mark.parametrize("method", SEARCHING)
def test_a_target_stops_a_run_and_proves_nothing(method):
    for problem, target in (Order(), 30), (variant(maximise=True), 62):
        result = reworklab.solve(problem, method, target=target)
        assert (result.status, result.message) == ("feasible", f"stopped at the target of {target}")
        assert result.evaluations == result.trace[-1].evaluations
        assert result.objective >= target if result.maximise else result.objective <= target


@pytest.mark.parametrize(
    ("method", "stall"), [*((m, 70) for m in SEARCHING), ("annealing", 25_000)]
)
def test_a_stall_stops_a_run_also_beyond_the_default_limit(method, stall):
    result = reworklab.solve(Order(6), method, stall=stall)
    assert result.evaluations == result.trace[-1].evaluations + stall
    assert "without gain" in result.message


def test_a_methods_own_parameter_keeps_its_name():
    class Own(reworklab.Params):
        target: str = ""

    def run(problem, params, budget, rng):
        budget.message = params.target

    result = reworklab.solve(Order(), reworklab.Method(run, Own), target="mine", start=SORTED)
    assert (result.message, result.objective) == ("mine", 0)


def test_a_study_gives_each_instance_its_start_and_target(tmp_path):
    methods = [{"name": "random", "start": "starts/{instance}.json", "stall": 5}]
    methods += [{"name": "tabu", "target": {"a": 1000}}]
    study = {"problem": "p.py:Order", "instances": ["?.json"], "max_evaluations": 20}
    files = {"p.py": SOURCE, "a.json": {"size": 12}, "b.json": {"size": 3}}
    files |= {"starts/a.json": {"solution": SORTED}, "starts/b.json": "[0, 1, 2]"}
    write(tmp_path, files | {"study.json": study | {"methods": methods}})
    config, out = tmp_path / "study.json", tmp_path / "out"
    runs = reworklab.run_study(config, out, jobs=1, progress=False)
    assert list(runs["evaluations"]) == [6, 1, 6, 20]
    assert json.loads(runs["solution"][0]) == SORTED

    write(tmp_path, {"c.json": {"size": 2}, "starts/c.json": "[0, 1]"})
    manifest_of(load_study(config), False).require_own(out)
    write(tmp_path, {"starts/b.json": "[2, 1, 0]"})
    with pytest.raises(reworklab.InputError, match=r"random\.start\.b: is another solution"):
        reworklab.run_study(config, out)
    write(tmp_path, {"starts/b.json": "[2, 1]"})
    with pytest.raises(reworklab.InputError, match=r"b\.json\): should be a list of 3"):
        load_study(config)
