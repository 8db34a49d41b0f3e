import pytest

from experiments.tuning.config import load_tuning

EARLIER = ["annealing", "evolution", "tabu"]


def tuning(problem, **fields):
    design = {"replicates": 2}
    return {"problem": problem, "method": "auto", "max_evaluations": 5, "design": design} | fields


@pytest.mark.parametrize("name", ["deterioration", "common-cycle"])
def test_guided_is_a_choice_only_where_the_problem_has_it(name):
    choices = load_tuning(tuning(name)).space.describe()["search"]
    assert choices == EARLIER + ["guided"] * (name == "deterioration")


def test_a_tuning_that_was_stored_without_guided_extends(tmp_path):
    load_tuning(tuning("deterioration", trials=3, space={"search": EARLIER})).manifest.record(
        tmp_path
    )
    longer = load_tuning(tuning("deterioration", trials=5)).as_stored(tmp_path)
    longer.manifest.record(tmp_path)
    assert longer.space.describe()["search"] == EARLIER
