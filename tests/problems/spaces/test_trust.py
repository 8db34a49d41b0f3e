"""Machine code gives what the user's own Python does, or the run says so."""

import sys
import warnings
from random import Random
from types import ModuleType

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reworklab
from problems.compiled.digests import UNSEEN, content_of
from reworklab import InputWarning, RunError

TYPES = [f"{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)]
TYPES += ["float32", "float64"]
TERMS = ["a + b", "a - b", "a * b", "abs(a - b)", "a * a * b", "max(a - b, 0)", "-a + 3 * b"]
SUM = """
def objective(data, order):
    values, which = data
    total = 0
    for place in range(1, len(order)):
        a, b = values[order[place]], values[order[place - 1]]
{}
    return total
"""


def defined(text):
    made = ModuleType("own")
    exec(f"import numba, numba.extending, numpy as np\n{text}", vars(made))
    return made


def problem_of(objective, data, size=3):
    return type("Own", (reworklab.Permutation,), {"objective": staticmethod(objective)})(size, data)


def written(rng, depth=2):
    """A random expression in `a` and `b`."""
    if depth == 0:
        return rng.choice(["a", "b", "a", "b", "3", "int(a)"])
    form = rng.choice(["({} + {})", "({} - {})", "({} * {})", "abs({} - {})", "min({}, {})"])
    return form.format(written(rng, depth - 1), written(rng, rng.randrange(depth)))


def sum_of(terms):
    lines = (f"        if which == {n}: total += {term}" for n, term in enumerate(terms))
    return defined(SUM.format("\n".join(lines))).objective


@pytest.mark.parametrize("kind", TYPES)
@settings(max_examples=40)
@given(data=st.data())
def test_no_result_differs_in_silence_from_plain_pythons(kind, data):
    """The terms of a type share one kernel, as each takes a while to compile."""
    if "float" in kind:
        numbers = st.floats(-(2.0**20), 2.0**20, width=32)
    else:
        numbers = st.integers(int(np.iinfo(kind).min), int(np.iinfo(kind).max))
    values = data.draw(st.lists(numbers | st.integers(0, 100), min_size=3, max_size=3))
    terms = TERMS + [written(Random(f"{kind} {number}")) for number in range(5)]
    terms = [term.replace("int(a)", "a") if "float" in kind else term for term in terms]
    which, objective = data.draw(st.integers(0, len(terms) - 1)), sum_of(terms)
    arguments = np.array(values, kind), which
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            found = problem_of(objective, arguments).evaluate([2, 0, 1]).objective
        except RunError:
            assert "int" in kind
            return
    assert found == pytest.approx(
        objective((values, which), [2, 0, 1]), rel=1e-4, abs=100 * ("f" in kind)
    )
    if not said:
        with np.errstate(all="ignore"):
            assert found == pytest.approx(
                objective(arguments, [2, 0, 1]), 1e-4, 100 * ("f" in kind)
            )


def test_unsigned_data_fails_with_both_values_and_narrow_data_goes_on():
    objective, shades = sum_of(TERMS), np.array([30, 200, 90], np.uint8)
    problem = problem_of(objective, (shades, TERMS.index("abs(a - b)")))
    with pytest.raises(
        RunError, match=r"Own.objective: gives 1\.8.*e\+19 .* gives 280. .*overflow"
    ):
        problem.evaluate([0, 1, 2])
    with pytest.raises(RunError, match=r"objective: gives .* as plain Python"):
        reworklab.check_problem(problem)
    with pytest.warns(InputWarning, match="64 bits"):
        assert problem_of(objective, (shades, 0)).evaluate([0, 1, 2]).objective == 520


def test_an_index_past_the_end_fails_the_run_with_its_line():
    def objective(weights, order):
        return weights[order.max() + 1]

    def method(problem, params, budget, rng):
        budget.evaluate([0, 1, 2])

    line = objective.__code__.co_firstlineno + 1
    with pytest.raises(RunError, match=rf"IndexError.*test_trust.py, line {line}"):
        reworklab.solve(problem_of(objective, np.arange(9)[:3]), method)


HELPERS = {
    "overload": "def f(x): raise NotImplementedError\n"
    "numba.extending.overload(f)(lambda x: lambda x: K * x)",
    "method": "numba.extending.overload_method(numba.types.Integer, 'times%d' % K)"
    "(lambda x: lambda x: K * x)\nexec('def f(x): return x.times%d()' % K)",
    "vectorize": "f = numba.vectorize(lambda x: K * x)",
    "objmode": "def g(x): return int(str(K)) * x\n@numba.njit\ndef f(x):\n"
    "    with numba.objmode(y='int64'): y = g(x)\n    return y",
    "signature": "g = numba.njit('int64(int32)')(lambda x: K * x)\ndef f(x): return g(x + 0.5)",
    "locals": "@numba.njit(locals={'y': numba.uint8})\ndef f(x): y = 256 + x; return K * y",
    "jitable": "@numba.extending.register_jitable\ndef f(x): return K * x",
    "literal": "T = (0.5, K)\n@numba.njit\ndef g(n): return T[n]\ndef f(x): return g(1) * x",
    "generator": "def g(x):\n    for _ in range(K): yield x\ndef f(x): return sum(list(g(x)))",
}


@pytest.mark.filterwarnings("ignore::reworklab.InputWarning")
@pytest.mark.parametrize("name", HELPERS)
def test_a_helper_means_in_a_kernel_what_it_means_outside(name, monkeypatch):
    texts = (f"K = {k}\n{HELPERS[name]}\ndef objective(data, s): return f(s[0])" for k in (3, 5))
    modules = list(map(defined, texts))
    monkeypatch.setitem(sys.modules, "own", modules[0])
    three, five = (each.objective for each in modules)
    assert problem_of(three, ()).evaluate([2, 0, 1]).objective == 6
    assert content_of(three) != content_of(five)
    is_kept = UNSEEN not in content_of(three).digest
    assert is_kept == (name not in ("overload", "method", "vectorize", "objmode"))


class Line(reworklab.Permutation):
    moves = (reworklab.moves.SWAP,)

    @staticmethod
    def objective(data, order):
        total = 1e6
        for place in range(len(order)):
            total += order[place] * place
        return total

    @staticmethod
    def delta(error, state, order, move, most):
        at_end = move.j == len(order) - 1
        return (order[move.j] - order[move.i]) * (move.i - move.j) + error * at_end


@pytest.mark.parametrize("maximise", [False, True])
def test_a_delta_that_errs_a_little_in_either_direction_is_caught(maximise):
    def solved(error):
        (problem := Line(12, error)).maximise = maximise
        return reworklab.solve(problem, "late-acceptance")

    assert solved(0.0).objective == 1e6 + (506 if maximise else 220)
    for error in 1.0, -1.0:
        with pytest.raises(
            RunError, match=r"Line.delta: gives .* recount .* SWAP with i=\d+, j=11"
        ):
            solved(error)
