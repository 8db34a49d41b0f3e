"""The flow shop and the method of docs/your-own-problem.md and docs/your-own-method.md."""

from itertools import permutations

import pytest

import reworklab
from experiments.studies.config import CONFIGS

EXAMPLES = CONFIGS.parent / "examples"
INSTANCE, OPTIMUM = EXAMPLES / "flow-shop-instance.toml", 1278
METHOD = f"{EXAMPLES / 'late_acceptance.py'}:late_acceptance"


@pytest.mark.parametrize(
    "path", sorted([*EXAMPLES.glob("*.py"), *EXAMPLES.glob("flow-shop-*")]), ids=lambda p: p.name
)
def test_the_page_shows_each_file_as_it_is(path):
    pages = CONFIGS.parent.glob("docs/your-own-*.md")
    page = "".join(each.read_text(encoding="utf-8") for each in pages)
    language = "python" if path.suffix == ".py" else "toml"
    assert f"```{language}\n{path.read_text(encoding='utf-8')}```" in page


@pytest.mark.parametrize(("name", "limit"), [("flow_shop.py", 60), ("late_acceptance.py", 30)])
def test_the_examples_are_short(name, limit):
    assert len((EXAMPLES / name).read_text(encoding="utf-8").splitlines()) < limit


def test_the_instance_is_taillards_first():
    problem = reworklab.load(INSTANCE)
    assert [job[0] for job in problem.times[:8]] == [54, 83, 15, 71, 77, 36, 53, 38]
    assert problem.lower_bound() == 1232


def test_the_flow_shop_passes_its_check():
    assert reworklab.check_problem(INSTANCE, max_evaluations=1_000) is None


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_bound_holds_against_enumeration(seed):
    problem = reworklab.load(INSTANCE, overrides={"jobs": 5, "machines": 3, "seed": 7**seed})
    assert problem.lower_bound() <= min(map(problem.cost, permutations(range(5))))


@pytest.mark.parametrize(
    "method", ["tabu", "evolution", "annealing", METHOD], ids=lambda m: m[-15:]
)
@pytest.mark.parametrize("seed", range(3))
def test_the_searches_come_close_to_the_optimum(method, seed):
    assert OPTIMUM <= reworklab.solve(INSTANCE, method, seed).objective <= 1.015 * OPTIMUM
