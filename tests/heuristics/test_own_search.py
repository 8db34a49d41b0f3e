"""A user's search on the engine. Each pair of a problem and a search takes a second to compile."""

import re
from math import inf
from pathlib import Path
from runpy import run_path
from typing import Literal, NamedTuple

import numpy as np
import pytest

import reworklab
from reworklab import InputError, RunError, searches, solve
from reworklab.moves import FLIP, REVERSE, SWAP, Move
from tests.heuristics.test_in_spaces import Counted, Seating, best, course
from tests.heuristics.test_searches import Zeros
from tests.problems.interface.test_stepwise import BEST, KINDS
from tests.users import python, write

ROOT = Path(__file__).parents[2]
late_acceptance = run_path(str(ROOT / "examples" / "late_acceptance.py"))["late_acceptance"]


def test_our_searches_use_only_what_a_user_may():
    files = [p for p in (ROOT / "heuristics").rglob("*.py") if "engine" not in p.parts]
    used = {name for file in files for name in re.findall(r"\bwalk\.(\w+)", file.read_text())}
    assert len(used) > 15
    assert all(getattr(reworklab.Walk, name).__doc__ and name[0] != "_" for name in used)


@pytest.mark.parametrize("kind", KINDS)
def test_one_text_runs_on_plain_problems(kind):
    assert solve(kind(), late_acceptance, max_evaluations=3_000).objective <= 1 - BEST


def test_one_text_runs_compiled_and_crosses_infeasible_ground():
    for problem in Seating(6), Counted(9, 3):
        result = solve(problem, late_acceptance, max_evaluations=20_000, memory=500)
        assert (result.objective, result.evaluations) == (pytest.approx(best(problem)), 20_000)
    result = solve(Counted(60, 5), late_acceptance, start=[1] * 60)
    assert result.objective > 0.95 * np.sort(Counted(60, 5).data[0])[-5:].sum()


def test_one_text_runs_on_a_model():
    result = solve(ROOT / "examples" / "common-cycle.toml", late_acceptance)
    assert result.gap < 1e-3


def test_a_search_that_is_defined_again_loads_its_stored_code(monkeypatch):
    first = solve(ROOT / "examples" / "common-cycle.toml", late_acceptance)
    again = run_path(str(ROOT / "examples" / "late_acceptance.py"))["late_acceptance"]
    for forgotten in "heuristics.engine.compiled._entries", "problems.compiled.functions._kernels":
        monkeypatch.setattr(forgotten, {})
    assert solve(ROOT / "examples" / "common-cycle.toml", again).objective == first.objective


class Tour(reworklab.Params):
    style: Literal["swaps", "reversals"] = "swaps"
    limit: int | None = None
    kicks: list[int] = [1, 2]  # noqa: RUF012
    remark: dict = {"unused": 1}  # noqa: RUF012

    def kick_at(self, step):
        return self.kicks[step % len(self.kicks)]


def wander(walk, params: Tour):
    step = 0
    walk.set_tabu(3, True)
    while walk.has_budget() and (params.limit is None or step < params.limit):
        kind = SWAP if params.style == "swaps" else REVERSE
        trial = walk.best_move(sample=4, kind=kind)
        walk.forbid_return(trial)
        walk.accept(trial)
        walk.accept(walk.try_move(Move(SWAP, walk.solution()[0], 0, 0), -inf))
        if walk.random() < walk.progress():
            walk.go_to_best()
            walk.kick(params.kick_at(step))
        step += 1


@pytest.mark.slow
def test_a_debugger_takes_the_compiled_course(monkeypatch):
    compiled, stepped = reworklab.search(wander), reworklab.search(compiled=False)(wander)
    courses = []
    for params in {}, {"style": "reversals", "kicks": [5]}, {"limit": 9}:
        one, other = (solve(Seating(12), m, 3, None, 600, **params) for m in (compiled, stepped))
        assert course(one) == course(other)
        courses.append(course(one))
    assert courses[0] != courses[1]
    assert courses[2][1] < 100

    @reworklab.search
    def peeking(walk, params):
        seen.append(re.sub("", "", str(walk.cost())))

    seen = []
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert [str(solve(Seating(12), peeking).objective)] == seen


ENDLESS, STALE, OUTSIDE, NO_PLACE, NO_KIND = range(5)


class Fault(reworklab.Params):
    fault: int


@reworklab.search
def faulty(walk, params: Fault):
    first = walk.try_move(walk.random_move())
    while params.fault == ENDLESS:
        walk.kick()
    walk.kick()
    if params.fault == STALE:
        walk.accept(first)
    if params.fault == NO_PLACE:
        walk.try_move(Move(SWAP, 0, 99, 0))
    walk.random_move(FLIP if params.fault == NO_KIND else -1)
    np.zeros(2)[params.fault] = 1


@pytest.mark.parametrize("problem", [Seating(9), Zeros()])
def test_a_search_that_never_asks_ends_at_the_limit(problem):
    result = solve(problem, faulty, max_evaluations=50, fault=ENDLESS)
    assert (result.status, result.evaluations, result.message) == ("feasible", 50, None)


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        (STALE, RunError, "tried from another solution"),
        (OUTSIDE, IndexError, "out of bounds"),
        (NO_PLACE, RunError, "wrong places"),
        (NO_KIND, RunError, "no move of that kind"),
    ],
)
def test_a_mistake_in_a_compiled_search_is_an_error(fault, error, message):
    with pytest.raises(error, match=message):
        solve(Seating(9), faulty, fault=fault)


def test_what_numba_refuses_gets_one_line_with_the_users_place():
    def helper(walk):
        return walk.kost()

    def by_helper(walk, params):
        helper(walk)

    def by_arguments(walk, params):
        walk.kick(1, 2)

    def by_library(walk, params):
        walk.kick(len(re.sub("", "", "")))

    for search, blamed, cause in [
        (by_helper, helper, "Unknown attribute 'kost'"),
        (by_arguments, by_arguments, "kick: too many"),
        (by_library, by_library, "'sub'"),
    ]:
        place = rf"test_own_search.py, line {blamed.__code__.co_firstlineno + 1}"
        with pytest.raises(InputError, match=rf"^{search.__name__}: .*{place}\).*{cause}.*Python$"):
            solve(Seating(5), reworklab.search(search))


def test_a_wrong_form_or_parameter_is_named():
    with pytest.raises(InputError, match=r"should be a function of \(walk, params\)"):
        reworklab.search(lambda problem, params, budget, rng: None)

    def remarking(walk, params: Tour):
        walk.kick(len(params.remark))

    with pytest.raises(InputError, match=r"Tour\.remark: a compiled search cannot take a dict"):
        solve(Seating(5), reworklab.search(remarking))


class Refusing(NamedTuple):
    limit: int

    def accepts(self, walk, typical_rise):
        if walk.evaluations() > self.limit:
            raise ValueError("the rule was asked")
        return False


class Doubling(NamedTuple):
    def next_weight(self, weight, violation, found):
        return 2 * weight


class OwnParts(searches.IlsParams):
    @property
    def acceptance(self):
        return Refusing(2_000)

    @property
    def penalty(self):
        return Doubling()


@reworklab.search
def varied_ils(walk, params: OwnParts):
    first = walk.penalty_weight()
    searches.ils(walk, params)
    if walk.penalty_weight() < 4 * first:
        raise ValueError("the penalty was not used")


@pytest.mark.parametrize("problem", [Counted(9, 3), KINDS[2]()])
def test_the_parts_of_our_searches_can_be_replaced(problem):
    assert solve(problem, varied_ils, max_evaluations=2_000).status == "feasible"
    with pytest.raises(ValueError, match="the rule was asked"):
        solve(problem, varied_ils, max_evaluations=4_000)


SCRIPT = """
    import numba, reworklab
    from tests.heuristics.test_in_spaces import Seating

    class Steps(reworklab.Params):
        count: int = 1

    def stride(count): return {factor} * count

    @reworklab.search
    def kicks(walk, params: Steps):
        walk.kick(stride(params.count))

    with numba.core.event.install_recorder("numba:compile") as compiled:
        print(reworklab.solve(Seating(9), kicks).evaluations, bool(compiled.buffer))
"""


@pytest.mark.slow
def test_a_search_is_kept_on_disk_until_its_helper_is_edited(tmp_path):
    def run(factor, comment=""):
        write(tmp_path, {"main.py": f"    #{comment}" + SCRIPT.format(factor=factor)})
        return python("main.py", folder=tmp_path, PYTHONPATH=str(ROOT)).stdout.split()

    assert [run(2)[0], run(2, " Another\n    # comment."), run(3)[0]] == ["3", ["3", "False"], "4"]


def test_a_search_of_a_script_is_studied_and_tuned_in_workers(tmp_path):
    method = {"name": late_acceptance, "params": {"memory": 5}}
    shared = {"instances": [Seating(6), Seating(7)], "max_evaluations": 300}
    runs = reworklab.run_study(shared | {"methods": [method]}, tmp_path / "study", 1, False)
    assert list(runs["method"]) == ["late_acceptance"] * 2
    for problem, seed, found in zip(shared["instances"], runs.seed, runs.objective, strict=True):
        assert solve(problem, late_acceptance, seed, None, 300, memory=5).objective == found
    tuning = shared | {"method": late_acceptance, "trials": 3}
    assert len(reworklab.tune(tuning, tmp_path / "tuning", 1, False).trials) == 3
