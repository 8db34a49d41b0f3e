import json
import threading

import pytest

import reworklab
from experiments.studies.config import load_study
from experiments.user_code.wrappers import reduce_wrapper
from tests.users import PROBLEM, python, write

NOTEBOOK = """
from __future__ import annotations
import functools, json, sys
from dataclasses import dataclass
from random import random
from typing import Annotated
import numpy as np
import reworklab
from helper import offset

SCALE, CALLS, BUILT, WORDS = 2, [], {}, {"a", "b", "c", "d", "e"}
RNG = np.random.default_rng()

@dataclass
class Job:
    weight: float = 1.0

@functools.cache
def doubled(x): return SCALE * x

class Own(reworklab.Problem):
    def __init__(self, size: int):
        self.size, self.job, self.noise = size, Job(), int(RNG.integers(1000))
        BUILT[size] = True
    @functools.cached_property
    def base(self): return offset() + self.noise
    def random_solution(self, rng): return int(1000 * random())
    def cost(self, x): return float(np.abs(doubled(x))) + self.base + ord(next(iter(WORDS)))
    def random_neighbour(self, x, rng): return int(RNG.integers(1000))
    def to_data(self, x): return x

class Steps(reworklab.Params):
    steps: Annotated[int, reworklab.Tune(1, 5)] = 2
    '''How many.'''

def random_(problem, params: Steps, budget, rng):
    CALLS.append(1)
    assert len(CALLS) == 1 and isinstance(problem, Own)
    for _ in range(params.steps):
        budget.evaluate(problem.random_neighbour(problem.start(rng), rng))
random_.__name__ = "random"

def broken(problem, params, budget, rng):
    raise KeyError("oh")

methods = [{"name": random_}, {"name": reworklab.Method(broken)}]
config = {"problem": Own, "design": {"size": [1, 2]}, "repeats": 2, "methods": methods}
"""
RUN = """
try:
    runs = reworklab.run_study(config, sys.argv[1], jobs=1, progress=False)
    assert not BUILT
    print(runs[["method", "objective", "message"]].to_json(orient="values"))
except reworklab.InputError as error:
    print(error)
"""


def test_a_script_runs_resumes_and_notices_edits(tmp_path):
    def run(text, out, hash_seed):
        write(tmp_path, {"script.py": text + RUN})
        return python("script.py", out, folder=tmp_path, PYTHONHASHSEED=hash_seed).stdout

    write(tmp_path, {"helper.py": "def offset(): return 7"})
    rows = json.loads(run(NOTEBOOK, "out", "1"))
    objectives = [objective for method, objective, _ in rows if method == "random"]
    assert len(set(objectives) - {None}) == 4
    assert rows[0][2].startswith("KeyError: 'oh' (script.py, line")

    for part in (tmp_path / "out" / "runs").iterdir():
        part.unlink()
    moved = NOTEBOOK.replace("def cost(self, x): ", "# So.\n    def cost(self, x):\n        ")
    again = json.loads(run(moved, "out", "2"))
    assert [row[:2] for row in again] == [row[:2] for row in rows]

    write(tmp_path, {"helper.py": "def offset(): return 8"})
    edited = NOTEBOOK.replace("WORDS = 2", "WORDS = 3").replace("np.abs", "np.sign")
    refusal = run(edited, "out", "1")
    for name in "__main__.SCALE", "__main__.Own.cost", "helper":
        assert f"code.{name}:" in refusal


def cells(*texts):
    namespace = {"__name__": "__main__"}
    for text in texts:
        exec(text, namespace)
    return namespace


OWN = "class Own(Base):\n  def __init__(self, k=1): self.k = k\n  def cost(self, x): return "


def test_objects_are_instances_and_a_function_is_tuned(tmp_path):
    made = cells(
        PROBLEM,
        OWN + "self.k + x",
        "class Pick(reworklab.Params): low: bool = False",
        "def pick(problem, params: Pick, budget, rng): budget.evaluate(0 if params.low else 9)",
    )
    instances = {f"k{k}": made["Own"](k) for k in (1, 2, 3)}
    config = {"instances": instances, "method": made["pick"], "trials": 4, "repeats": 3}
    assert reworklab.tune(config, tmp_path, jobs=1, progress=False).params == {"low": True}


def test_the_digest_is_of_what_the_code_does():
    def digests(*texts):
        return load_study({"problem": cells(PROBLEM, *texts)["Own"]}).describe()["code"]

    known = digests("import math", OWN + "math.sqrt(x)")
    assert digests(f"import math\nunused = 1\n\n{OWN}math.sqrt(\nx)") == known
    assert digests("import cmath as math", OWN + "math.sqrt(x)") != known
    assert digests(OWN + "round(x, ndigits=1)") != digests(OWN + "round(x, ndigits=2)")


def test_a_numba_function_keeps_its_signature_and_options():
    made = cells("import numba", "@numba.njit('i8(i8)', fastmath=True)\ndef twice(x): return 2 * x")
    remake, arguments = reduce_wrapper(made["twice"])
    copy = remake(*arguments)
    assert (copy(2.5), copy.targetoptions["fastmath"]) == (4, True)


def test_load_takes_a_class():
    own = cells(PROBLEM, OWN + "x")["Own"]
    assert type(problem := reworklab.load({"k": 4}, problem=own)) is own
    assert problem.k == 4


def test_what_cannot_travel_is_named():
    made = cells(PROBLEM, OWN + "LOCK and x")
    made["LOCK"] = threading.Lock()
    with pytest.raises(reworklab.InputError, match="study: LOCK cannot be sent to the workers"):
        load_study({"problem": made["Own"]})
