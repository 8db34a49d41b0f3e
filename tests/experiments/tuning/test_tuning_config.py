import re

import pytest
from pydantic import Field

from experiments.tuning.config import load_tuning
from experiments.tuning.parameters import Parameters
from experiments.tuning.space import Space
from problems.interface import InputError, Params
from problems.registry import MODELS


def names(cases):
    return {case.instance.name.removeprefix("test/") for case in cases}


@pytest.mark.parametrize("model", MODELS)
def test_each_model_ships_a_tuning(model):
    assert load_tuning(f"tuning/{model}").training[0].instance.problem.name == model


def test_the_test_draws_other_instances_and_seeds(tuning):
    loaded = load_tuning(tuning)
    trained_on = [case.instance.recipe.fields for case in loaded.training]
    assert not any(case.instance.recipe.fields in trained_on for case in loaded.test)
    assert len({case.seed for case in loaded.training + loaded.test}) == 60


@pytest.mark.parametrize(("files", "held", "unseen"), [(1, 1, False), (2, 1, True), (9, 3, True)])
def test_a_third_of_the_files_is_held_back(write_instance, files, held, unseen):
    paths = [str(write_instance(f"{n}.json", demand=n + 1)) for n in range(files)]
    loaded = load_tuning({"instances": paths, "method": "tabu"})
    assert (len(names(loaded.test)), loaded.unseen) == (held, unseen)
    assert names(loaded.training).isdisjoint(names(loaded.test)) == unseen


def test_a_training_file_is_refused_for_the_test(write_instance):
    one, copy = str(write_instance("one.json")), str(write_instance("copy.json"))
    with pytest.raises(InputError, match=r"copy\.json is also a training instance"):
        load_tuning({"instances": [one], "method": "tabu", "test": {"instances": [copy]}})


def test_the_config_narrows_fixes_and_adds_parameters(tuning):
    space = {"tenure": {"high": 9}, "patience": [5, 50], "restarts": {"low": 0, "high": 3}}
    fixed = {"neighbourhood": "listed", "memory": "solutions", "restart_from": "random"}
    assert load_tuning(tuning | {"space": space, "params": fixed}).space.describe() == {
        "restarts": {"low": 0, "high": 3, "log": False},
        "tenure": {"low": 1, "high": 9, "log": True},
        "patience": [5, 50],
    }


def test_a_method_without_tune_offers_its_choices_and_bounded_numbers():
    class Own(Params):
        greedy: bool = False
        depth: int = Field(3, ge=1, le=9)
        heat: float = Field(1.0, ge=0)

    space = Space.of(Parameters.of(Own()), {}, {}, None, "tuning")
    assert space.describe() == {
        "greedy": [False, True],
        "depth": {"low": 1, "high": 9, "log": False},
    }


def test_a_conditional_parameter_follows_its_parent(tuning):
    space = load_tuning(tuning | {"method": "evolution"}).space
    plus, generational = (
        {each.name for each in space.active({"scheme": scheme})}
        for scheme in ("mu+lambda", "generational")
    )
    assert (plus - generational, generational - plus) == (
        {"offspring"},
        {"mutation_rate", "elites"},
    )


def test_a_choice_that_the_problem_cannot_serve_is_left_out():
    space = load_tuning({"problem": "common-cycle", "design": {}, "method": "tabu"}).space
    assert space.describe()["neighbourhood"] == ["wide"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "tabo"}, "did you mean 'tabu'"),
        ({"method": "feas"}, "nothing to tune"),
        ({"space": {"tenur": [1]}}, "did you mean 'tenure'"),
        ({"space": {"tenure": 4}}, "space.tenure: should be a list of values"),
        ({"space": {"tenure": [0, 4]}}, "space.tenure: 0 is not allowed"),
        ({"space": {"tenure": []}}, "space.tenure: should list"),
        ({"space": {"tenure": {"low": 9, "high": 2}}}, "lies above"),
        ({"space": {"tenure": {"hihg": 2}}}, "did you mean 'high'"),
        ({"space": {"restarts": {"high": 2}}}, "needs both"),
        ({"space": {"memory": {"low": 1}}}, "needs a list"),
        ({"space": {"tenure": [1]}, "params": {"tenure": 2}}, "also fixed"),
        ({"forbidden": ["tenure < 9"]}, "the setting to beat is forbidden by 'tenure < 9'"),
        ({"forbidden": ["memory == 'Solutions'"]}, "'solutions'"),
        ({"sampler": "tep"}, "did you mean 'tpe'"),
        ({"minimise": "evaluations"}, "needs a 'target'"),
        ({"method": ["tabu", "ils"], "space": {"kick": [1, 2]}}, "as in tabu.kick"),
        ({"initial": [{"tenure": 10**6}]}, "initial[0].tenure: needs a value within the space"),
        ({"space": {"kick": [1], "restart_from": ["random"]}}, "only where restart_from = best"),
    ],
)
def test_a_fault_is_named(tuning, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_tuning(tuning | change)
