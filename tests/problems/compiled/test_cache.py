import errno
import shutil
from pathlib import Path

import pytest

from problems.compiled import cache, kernel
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


@pytest.mark.slow
def test_kept_kernels_with_a_tuple_state_and_no_module_load_in_another_process(tmp_path):
    first, second = (python("-c", NAMELESS, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert (first.stdout, second.stdout, second.stderr) == ("0.0\n", "0.0\n", "")


def kernel_and_file(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "kernels")
    first = kernel(doubled)
    assert first(2) == 4
    return kernel(doubled), first._cache.path(first.signatures[0])


def doubled(x):
    return 2 * x


@pytest.mark.parametrize("keep", [0, 40, -1])
def test_a_damaged_file_is_compiled_again_and_heals(keep, tmp_path, monkeypatch):
    again, file = kernel_and_file(tmp_path, monkeypatch)
    content = file.read_bytes()
    file.write_bytes(content[:keep] if keep >= 0 else content[:500] + bytes(500) + content[1000:])
    assert again(3) == 6
    assert not again.stats.cache_hits
    healed = kernel(doubled)
    assert healed(4) == 8
    assert healed.stats.cache_hits


def test_a_full_or_deleted_cache_stops_nothing(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    again, file = kernel_and_file(tmp_path, monkeypatch)
    shutil.rmtree(file.parent)
    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert again(3) == 6
    assert not file.exists()


def test_a_process_that_holds_a_lock_for_ever_stops_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LONGEST_WAIT", 0.05)
    with cache.turn(tmp_path / "kernel"), cache.turn(tmp_path / "kernel"):
        assert (tmp_path / "kernel.lock").exists()
