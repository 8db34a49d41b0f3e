import errno
from pathlib import Path

import pytest

from problems.compiled import cache
from tests.users import python, write

CACHE = cache.cache_folder()
MODEL = {
    "model/instance.py": "LIMIT = 1\r\n",
    "model/moves.py": "from problems.compiled import kernel\r\nfrom model.instance import LIMIT\r\n"
    "@kernel\r\ndef limit(): return LIMIT\r\n",
}


def test_a_constant_in_another_file_is_never_stale(tmp_path):
    write(tmp_path, MODEL)
    call = "-B", "-c", "from model.moves import limit; print(limit())"
    assert python(*call, folder=tmp_path).stdout == "1\n"
    write(tmp_path, {"model/instance.py": "LIMIT = 2\r\n"})
    assert python(*call, folder=tmp_path).stdout == "2\n"


def test_a_fresh_checkout_or_an_edited_comment_compiles_nothing(tmp_path):
    call = "-B", "-c", "from model.moves import limit; limit(); print(len(limit.stats.cache_hits))"
    hits = []
    for name, comment in ("one", ""), ("other", "# A remark.\n\n"):
        write(tmp_path / name, {file: comment + text for file, text in MODEL.items()})
        hits.append(python(*call, folder=tmp_path / name, NUMBA_CACHE_DIR=str(tmp_path)).stdout)
    assert hits == ["0\n", "1\n"]


def test_another_cpu_gets_another_folder(monkeypatch):
    monkeypatch.setattr(cache, "get_host_cpu_features", lambda: "-avx")
    assert cache.cache_folder.__wrapped__() != CACHE


def test_kernels_are_compiled_although_the_users_are_not(tmp_path):
    example = Path(__file__).parents[3] / "examples" / "common-cycle.toml"
    settings = {"NUMBA_DISABLE_JIT": "1", "XDG_CACHE_HOME": str(tmp_path)}
    assert "optimal" in python("-m", "reworklab", "solve", example, **settings).stdout


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_compiling_goes_on_where_there_are_no_locks(number, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(number, "no locks")

    monkeypatch.setattr("fcntl.flock", refuse)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    calls = []
    for _ in range(2):
        cache.warm_up("test", lambda: calls.append(1), write)
    assert calls == [1]


NAMELESS = """
import numpy as np, reworklab

def objective(data, bits):
    return float(bits.sum())

def state(data, bits):
    return np.full(1, bits.sum()), bits.copy()

def delta(data, state, bits, move, most):
    return 1.0 - 2 * state[1][move.i]

kernels = {each.__name__: staticmethod(each) for each in (objective, state, delta)}
few = type("Few", (reworklab.Bits,), kernels | {"moves": (reworklab.moves.FLIP,)})
__name__ = "nowhere"
print(reworklab.solve(few(5, ()), "annealing", max_evaluations=300).objective)
"""


def test_kept_kernels_with_a_tuple_state_and_no_module_load_in_another_process(tmp_path):
    first, second = (python("-c", NAMELESS, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert (first.stdout, second.stdout, second.stderr) == ("0.0\n", "0.0\n", "")
