"""A run depends on its instance, method and seed alone."""

import json
import random

import numba
import numpy as np
import pytest

import reworklab
from tests.users import python, write

DRAWS = {
    "random": "random.randrange(10**9)",
    "numpy": "int(np.random.randint(10**9))",
    "numba": "compiled()",
    "module": "int(SHARED.integers(10**9))",
}
HEAD = """
import random, numba, numpy as np
SHARED = np.random.default_rng()
@numba.njit
def compiled(): return np.random.randint(10**9)
"""


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
def test_any_shared_generator_gives_one_instance_a_name_and_one_result_a_seed(tmp_path, draw):
    code = f"""...{HEAD}
class Drawn(Base):
    def __init__(self, size: int): self.offset = {draw}
    def features(self): return {{"offset": self.offset}}
def guess(problem, params, budget, rng): budget.evaluate({draw})
"""
    write(tmp_path, {"own.py": code})
    loaded = [reworklab.load({"problem": "own.py:Drawn", "size": n}) for n in (1, 2, 1)]
    assert loaded[0].offset == loaded[2].offset != loaded[1].offset
    found = [reworklab.solve(loaded[0], "own.py:guess", seed).solution for seed in (1, 2, 1)]
    assert found[0] == found[2] != found[1]
    if draw == DRAWS["numpy"]:
        study = {"problem": "own.py:Drawn", "design": {"size": 1}, "repeats": 3}
        runs = reworklab.run_study(study | {"methods": [{"name": "own.py:guess"}]}, "out", 1)
        assert set(runs["offset"]) == {loaded[0].offset}
        again = [reworklab.solve(loaded[0], "own.py:guess", int(s)).objective for s in runs["seed"]]
        assert again == list(runs["objective"])


def test_the_callers_generators_are_left_as_they_were(tmp_path):
    code = f"""...{HEAD}
np.random.seed(7); random.seed(7)
class Drawn(Base):
    def __init__(self): np.random.random()
    def cost(self, solution): return solution + 0 * (random.random() + compiled())
"""
    write(tmp_path, {"own.py": code})
    seed, draw = numba.njit(lambda: np.random.seed(3)), numba.njit(lambda: np.random.random())

    def after(work):
        random.seed(3), np.random.seed(3), seed()
        work()
        return random.random(), np.random.random(), draw()

    solve = lambda: reworklab.solve({"problem": "own.py:Drawn"}, "evolution", max_evaluations=50)  # noqa: E731
    assert after(solve) == after(lambda: None)


def test_no_run_finds_what_an_earlier_one_left(tmp_path):
    code = """
    ...
    import collections, types, numpy as np
    CALLS, SEEN = 0, {"deep": []}
    class Plain(Base):
        shared = set()
        def __init__(self, given: list = [0]):
            self.list, self.array, self.queue = [[0]], np.zeros(1), collections.deque()
    class Foreign(Plain):
        def __init__(self):
            super().__init__()
            self.box = types.SimpleNamespace(count=0)
    class Params(reworklab.Params):
        steps: list[int] = [1]
    def meddle(problem, params: Params, budget, rng, memo=[]):
        global CALLS, LATER
        box = getattr(problem, "box", types.SimpleNamespace(count=0))
        lists = SEEN["deep"], problem.list[0], problem.queue, params.steps, memo
        left = CALLS + sum(map(len, lists)) + len(problem.shared) + problem.array[0] + box.count
        budget.evaluate(int(left) + ("LATER" in globals()) + hasattr(problem, "extra"))
        for each in lists: each.append(0)
        problem.shared.add(rng.random())
        CALLS += 1; problem.array += 1; box.count += 1; LATER = problem.extra = True
    """
    files = {f"{kind}.json": {"problem": f"own.py:{kind}"} for kind in ("Plain", "Foreign")}
    write(tmp_path, {"own.py": code, **files})
    study = {"instances": ["*.json"], "repeats": 12, "methods": [{"name": "own.py:meddle"}]}
    assert set(reworklab.run_study(study, "out", 1)["objective"]) == {2}


BY_HASH = """
...
class Words(Base):
    def random_solution(self, rng): return int(next(iter({str(n) for n in range(999)})))
"""


@pytest.mark.slow
def test_the_hash_seed_changes_neither_a_study_nor_the_command(tmp_path):
    write(tmp_path, {"own.py": BY_HASH, "words.json": {"problem": "own.py:Words"}})
    command = [
        "-m",
        "reworklab",
        "solve",
        "words.json",
        "--method",
        "random",
        "--max-evaluations",
        "1",
        "--json",
    ]
    found = {json.loads(python(*command, PYTHONHASHSEED=n).stdout)["objective"] for n in "12"}
    study = {"instances": ["words.json"], "max_evaluations": 1, "methods": [{"name": "random"}]}
    assert found == set(reworklab.run_study(study, "out", 1)["objective"])


def test_what_cannot_be_prevented_is_found(tmp_path):
    unseeded = """
class Unseeded(Base):
    def __init__(self): self.offset = __import__("random").Random().random()
    def cost(self, solution): return solution + self.offset
"""
    write(tmp_path, {"own.py": BY_HASH + unseeded})
    with pytest.raises(reworklab.RunError, match=r"random_solution: .* in another process"):
        reworklab.check_problem({"problem": "own.py:Words"}, max_evaluations=30)
    with pytest.raises(reworklab.RunError, match="__init__: gives another instance"):
        reworklab.check_problem({"problem": "own.py:Unseeded"}, max_evaluations=30)
    with pytest.raises(reworklab.InputError, match="Unseeded gives another instance"):
        reworklab.run_study({"problem": "own.py:Unseeded", "methods": [{"name": "tabu"}]}, "out")
