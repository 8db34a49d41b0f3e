"""What becomes of a user's functions and data, short of a search."""

import re
from types import ModuleType

import numba
import numpy as np
import pytest

import reworklab
from problems.compiled.digests import content_of
from reworklab import InputError
from reworklab.moves import FLIP
from tests.users import python, write


def kind_with(base=reworklab.Permutation, **kernels):
    kernels = {"objective": first} | kernels
    return type("Own", (base,), {name: staticmethod(each) for name, each in kernels.items()})


def first(data, order):
    return order[0]


def module(text, **names):
    made = ModuleType("own")
    exec(text, vars(made).update(names) or vars(made))
    return made


def test_an_edit_of_anything_that_a_kernel_uses_makes_a_new_version():
    def version(factor="2", plain="x", jitted="x", cell="1", table="[1, 2]"):
        other = module(f"K = {factor}\n@njit\ndef g(x): return K * {jitted}", njit=numba.njit)
        text = f"T = np.array({table})\ndef f(x): return other.g({plain}) + T[0]\n"
        text += f"def make(c): return lambda data, s: f(s[0]) + c\nobjective = make({cell})"
        return content_of(module(text, other=other, np=np).objective).digest

    edits = {"factor": "2.0", "plain": "-x", "jitted": "-x", "cell": "2", "table": "[1, 3]"}
    assert version() == version()
    assert len({version(), *(version(**{name: new}) for name, new in edits.items())}) == 6


def test_a_problem_follows_a_changed_global_and_the_type_of_its_data():
    own = module("K = 2\ndef f(x): return K * x\ndef objective(data, s): return f(data[s[0]])")
    kind = kind_with(objective=own.objective)
    problem = kind(2, [3, 4])
    assert reworklab.evaluate(problem, [1, 0]).objective == 8
    own.K = 3
    assert reworklab.evaluate(problem, [1, 0]).objective == 12
    assert reworklab.evaluate(kind(2, [3, 4.5]), [1, 0]).objective == 13.5


def test_a_new_process_reuses_kernels_until_a_helper_is_edited(tmp_path):
    script = f"""
        import helper, reworklab
        class Own(reworklab.Bits):
            @staticmethod
            def objective(data, bits): return helper.worth(bits[0]) + len({str(tmp_path)!r}) * 0
        print(Own(1).cost([1]))
    """

    def run(factor):
        write(tmp_path, {"main.py": script, "helper.py": f"def worth(x): return {factor} * x"})
        done = python("-B", "main.py", folder=tmp_path, PYTHONPATH=reworklab.__path__[0] + "/..")
        return float(done.stdout), "Compiling" in done.stderr

    assert [run(2)[0], run(2), run(3)[0]] == [2, (2, False), 3]


def test_what_numba_refuses_gets_one_line_with_its_place():
    def objective(data, order):
        total = order[0]
        return total + re.sub("", "", "")

    line = objective.__code__.co_firstlineno + 2
    with pytest.raises(InputError, match=rf"^Own.objective: .*kernels.py, line {line}\)[^\n]*$"):
        reworklab.solve(kind_with(objective=objective)(5))


@pytest.mark.parametrize(
    ("kernels", "message"),
    [
        ({"objective": lambda self, order: 0}, r"@staticmethod def objective\(data, solution\)"),
        ({"objective": lambda data, order: order}, "objective: should return one number"),
        ({"update": lambda data, state, order, move: None}, "`update` needs a `state`"),
        ({"repair": lambda data, order, removed: order}, "repair: should return nothing"),
    ],
)
def test_a_kernel_of_the_wrong_form_is_named(kernels, message):
    with pytest.raises(InputError, match=message):
        reworklab.solve(kind_with(**kernels)(5))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "size should be a whole number from 1"),
        ((2, {"a": 1}), "data holds a dict"),
        ((2, [[1], [1, 2]]), "rows of one length"),
        ((2, (), [[1], [2]]), "near should have a row for each element"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        kind_with()(*arguments)


@pytest.mark.parametrize("moves", [(), (FLIP,), "swap", None, [[0]]])
def test_moves_of_another_space_are_refused(moves):
    (problem := kind_with()(5)).moves = moves
    with pytest.raises(InputError, match="moves: should be some of SWAP"):
        reworklab.solve(problem)


@pytest.mark.parametrize(
    "bad", [None, "012", [0, 1], [0, 1, 1], [0, 1, 3], [0, 1, 2.5], [[0], 1, 2], [0, 1, 2**70]]
)
def test_no_kernel_gets_what_is_no_solution(bad):
    with pytest.raises(InputError, match="the numbers from 0 to 2, each once"):
        reworklab.solve(kind_with(start=lambda rng: bad)(3), "annealing")
