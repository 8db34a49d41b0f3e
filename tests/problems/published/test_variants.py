"""A model with another objective keeps its rules and inputs, and claims nothing of the old one."""

import pickle
import tomllib
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

import reworklab
from problems.registry import CLASSES
from reworklab.models import CommonCycle, PaintShop

EXAMPLES = Path(__file__).parents[3] / "examples"
DAY, CHANGES = EXAMPLES / "paint-shop.toml", f"{EXAMPLES / 'variants.py'}:ColourChanges"


def solved(problem, method="auto", **settings):
    return reworklab.solve(problem, method, max_evaluations=60, **settings)


def by_cost(problem, solution):
    return 1e6 - problem.evaluate(problem.to_data(solution)).objective


def by_evaluate(problem, data):
    found = super(type(problem), problem).evaluate(data)
    return replace(found, objective=1e6 - found.objective)


def by_objective(problem, plan, evaluation):
    return 1e6 - evaluation.objective


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("method", [by_cost, by_evaluate, by_objective])
@pytest.mark.parametrize("on_object", [False, True])
def test_the_new_objective_is_minimised_without_the_models_claims(name, method, on_object):
    model = reworklab.load(EXAMPLES / f"{CLASSES[name]}.toml")
    own = {method.__name__.removeprefix("by_"): method}
    kind = type("Mine", (getattr(reworklab.models, name),), {} if on_object else own)
    variant = kind(model.instance)
    for attribute in own if on_object else ():
        setattr(variant, attribute, method.__get__(variant))
    result = solved(variant)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "conditions" not in result.details
    assert result.objective < result.trace[0].objective
    assert result.objective == pytest.approx(1e6 - model.evaluate(result.solution).objective)
    assert result.objective == pytest.approx(variant.evaluate(result.solution).objective)
    for lost in model.methods:
        with pytest.raises(reworklab.InputError, match=f"'{lost}' is made for the objective"):
            solved(variant, lost)


def test_a_subclass_with_the_same_objective_keeps_everything():
    class Described(CommonCycle):
        def features(self):
            return {"mine": 1}

    problem = reworklab.load(EXAMPLES / "common-cycle.toml", Described)
    assert (solved(problem, "exact").status, problem.features()) == ("optimal", {"mine": 1})


@pytest.mark.parametrize("bound", [None, "paper"])
def test_a_variants_own_bound_is_used(bound):
    from experiments.solve import Limits, configure, solve

    class Flat(PaintShop):
        def cost(self, solution):
            return 7

        def lower_bound(self):
            return 7

    problem = reworklab.load(DAY, Flat)
    result = solve(problem, configure(problem, "auto", {}), 0, Limits(bound=bound))
    assert (result.status, result.objective, result.evaluations) == ("optimal", 7, 1)


def test_the_models_bound_stays_one_of_the_models_cost():
    class Dearer(CommonCycle):
        def cost(self, solution):
            return super().cost(solution) + 1000 * solution[0]

        def lower_bound(self):
            return super().lower_bound()

    model = reworklab.load(EXAMPLES / "common-cycle.toml")
    assert Dearer(model.instance).lower_bound() == model.lower_bound()


class Fewest(PaintShop):
    def __init__(self, instance, fee=1):
        super().__init__(instance)
        self.fee = fee

    def cost(self, solution):
        return self.fee * len(solution)


def test_the_models_rules_hold_whatever_the_cost_says():
    variant = reworklab.load(DAY, Fewest)
    assert reworklab.evaluate(DAY, solved(variant, "tabu").solution).feasible
    assert not variant.evaluate({"batches": [{"product": "red", "operations": "W"}]}).feasible
    fields = tomllib.loads(DAY.read_text())
    fields["products"][0] |= {"max_batch": 1}
    assert solved(reworklab.load(fields, Fewest)).status == "infeasible"


def test_an_added_rule_proves_nothing_and_a_start_can_meet_it():
    wanted = solved(DAY, "random").solution

    class Strict(PaintShop):
        def objective(self, plan, evaluation):
            return 1 if plan == self.solution_schema.model_validate(wanted) else inf

    class Started(Strict):
        def start(self, rng):
            super().start(rng)
            return self.from_data(wanted)

    results = [
        reworklab.solve(reworklab.load(DAY, k), max_evaluations=1) for k in (Strict, Started)
    ]
    assert [result.status for result in results] == ["unknown", "feasible"]


def test_a_variant_is_sent_whole_and_the_same_after_a_run():
    model = reworklab.load(DAY)
    variant, plan = Fewest(model.instance, fee=10), solved(model, "gt-edd").solution
    model.cost = len
    for problem, fee in (variant, 10), (model, 1):
        sent = pickle.dumps(problem)
        assert pickle.loads(sent).evaluate(plan).objective == fee * len(plan["batches"])
        assert solved(problem).objective % fee == 0
        assert pickle.dumps(problem) == sent


@pytest.mark.parametrize("file", ["paint-shop.toml", "paint-shop.csv"])
def test_it_takes_the_models_files_and_charts(file, tmp_path):
    variant = reworklab.load(EXAMPLES / file, CHANGES, {"drying_time": 9, "buffer_capacity": 3})
    result = solved(variant)
    assert (
        result.objective
        >= reworklab.evaluate(PaintShop(variant.instance), result.solution).objective + 10
    )
    assert solved(variant, start=result.solution).objective <= result.objective
    chart = reworklab.plot(variant, result.solution, tmp_path / "plan.svg").read_text()
    assert "Objective" in chart
    assert "Maximum lateness" not in chart


def test_a_study_draws_the_models_design_and_notices_an_edit(tmp_path):
    (file := tmp_path / "mine.py").write_text((EXAMPLES / "variants.py").read_text())
    study = {"problem": f"{file}:ColourChanges", "design": {"products": [2, 3]}}
    study |= {"methods": [{"name": "auto"}], "max_evaluations": 20}
    runs = reworklab.run_study(study, tmp_path / "out", jobs=1, progress=False)
    assert (list(runs["products"]), set(runs["status"])) == ([2, 3], {"feasible"})
    assert "paper_bound" not in runs
    file.write_text(file.read_text().replace("5 *", "6 *"))
    with pytest.raises(reworklab.InputError, match=r"mine\.py"):
        reworklab.run_study(study, tmp_path / "out", jobs=1, progress=False)


@pytest.mark.parametrize(
    ("own", "fields", "message"),
    [
        ({"maximise": True}, {}, "a variant minimises"),
        ({"violation": lambda self, solution: 0}, {}, "violation: a variant takes none"),
        ({}, {"draws": 5}, "draws: only paint-shop itself"),
        ({}, {"problem": "maintenance"}, "its problem is 'maintenance'"),
        ({"objective": lambda self, plan, evaluation: None}, {}, "should return a number"),
    ],
)
def test_what_a_variant_cannot_do_is_refused(own, fields, message):
    with pytest.raises((reworklab.InputError, reworklab.RunError), match=message):
        solved(reworklab.load(DAY, type("Mine", (PaintShop,), own), fields))
