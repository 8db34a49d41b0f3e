import re
from math import inf

import pytest

from experiments.studies.config import load_study
from problems.interface import InputError


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"repeat": 2}, "did you mean 'repeats'"),
        ({"time_limit": -1}, "time_limit"),
        ({"problem": "paintshop"}, "did you mean 'paint-shop'"),
        ({"problem": None}, "needs the field 'problem'"),
        ({"design": None}, "give either"),
        ({"design": None, "instances": ["absent/*.json"]}, "matches no file"),
        ({"design": {"product": 2}}, "did you mean 'products'"),
        ({"design": {"replicate": 2}}, "did you mean 'replicates'"),
        ({"design": {"replicates": 0}}, "design: replicates"),
        ({"design": {"products": [2, -1]}}, "design: products"),
        ({"design": {"products": []}}, "at least one level"),
        ({"design": {"products": [2, 2.0]}}, "listed twice"),
        ({"methods": [{"name": "tabo"}]}, "did you mean 'tabu'"),
        ({"methods": [{"name": "tabu", "lable": "x"}]}, "did you mean 'label'"),
        ({"methods": [{"name": "tabu", "params": {"tenur": 2}}]}, "did you mean 'tenure'"),
        ({"methods": [{"name": "tabu"}, {"name": "feas", "label": "tabu"}]}, "used 2 times"),
    ],
)
def test_a_bad_study_is_refused_with_the_cause(config, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_study(config | change)


def test_a_shipped_study_is_found_by_name():
    assert len(load_study("paint-shop/calibrated").instances) == 32_400


def test_a_misspelt_shipped_study_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'paint-shop/calibrated'"):
        load_study("paint-shop/calibrate")


def test_a_methods_own_limit_wins(config):
    methods = [{"name": "feas"}, {"name": "tabu", "max_evaluations": 7}]
    study = load_study(config | {"methods": methods})
    assert [method.limits.max_evaluations for method in study.methods] == [200, 7]


def test_instances_stay_the_same_when_a_design_grows_or_is_reordered(config):
    small = {"products": 3, "max_batch": inf}
    large = {"max_batch": [2, inf], "replicates": 2, "products": [2, 3]}
    [instance] = load_study(config | {"design": small}).instances
    grown = {each.name: each for each in load_study(config | {"design": large}).instances}
    assert len(grown) == 8
    assert grown[instance.name].recipe.fields == instance.recipe.fields
    assert all(re.fullmatch(r"[\w.-]+", name) for name in grown)


def test_the_seed_changes_the_instances(config):
    one, other = (
        [i.recipe.fields for i in load_study(config | {"seed": s}).instances] for s in (1, 2)
    )
    assert one != other


def test_files_are_found_beside_the_study_and_named_apart(tmp_path, write_instance):
    for name in ("a/day.json", "b/day.json", "b/night.json"):
        write_instance(name)
    (tmp_path / "study.toml").write_text('instances = ["*/*.json", "b/night.json"]')
    names = [instance.name for instance in load_study(tmp_path / "study.toml").instances]
    assert names == ["a/day.json", "b/day.json", "night"]


def test_a_bad_instance_file_is_named(write_instance):
    paths = write_instance("good.json"), write_instance("bad.json", demand=-1)
    with pytest.raises(InputError, match=r"bad\.json: .*demand"):
        load_study({"instances": [str(path) for path in paths]})


def test_a_study_may_name_its_code_page(tmp_path):
    text = 'encoding = "cp1250"\nproblem = "paint-shop"\ndesign = {}\n'
    methods = 'methods = [{ name = "feas", label = "żółty" }]'
    (tmp_path / "study.toml").write_text(text + methods, encoding="cp1250")
    assert load_study(tmp_path / "study.toml").methods[0].label == "żółty"
