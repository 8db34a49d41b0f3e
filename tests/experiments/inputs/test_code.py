"""Results belong to the code and data that made them."""

import pickle
import shutil
import sys
from pathlib import Path

import pytest

import reworklab
from experiments.studies.config import load_study
from experiments.workers.remote import packed
from experiments.workers.runs import Run
from tests.users import python, write

HERE = "import pathlib, sys\nsys.path.insert(0, str(pathlib.Path(__file__).parent / 'lib'))\n"
LAYOUTS = {
    "indirect": ("from helper import VALUE", {"helper.py": "from settings import VALUE"}, ""),
    "package": ("from pack import VALUE", {"pack/__init__.py": "from .settings import *"}, "pack/"),
    "folder": ("import pack.settings\n    VALUE = pack.settings.VALUE", {}, "pack/"),
    "computed": (
        "import importlib\n    VALUE = importlib.import_module('set' + 'tings').VALUE",
        {},
        "",
    ),
    "path": ("from settings import VALUE", {}, "lib/"),
    "namesake": ("from problems import VALUE", {"problems.py": "from settings import VALUE"}, ""),
}


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    write(tmp_path, {"base.py": "..."})


def version(folder, layout, value):
    statement, files, place = LAYOUTS[layout]
    search = (
        f"def search(problem, params, budget, rng):\n    {statement}\n    budget.evaluate(VALUE)"
    )
    settings = {f"{place}settings.py": f"VALUE = {value}"}
    write(Path(folder), {"search.py": HERE * (layout == "path") + search, **settings, **files})
    return {"name": f"{folder}/search.py:search", "label": folder}


def test_two_versions_each_run_their_own_modules_and_an_edit_is_noticed():
    values = {f"{layout}{n}": (layout, n) for layout in LAYOUTS for n in (1, 2)}
    methods = [version(folder, *what) for folder, what in values.items()]
    study = {"problem": "base.py:Base", "methods": methods}
    runs = reworklab.run_study(study, "out", 1)
    assert dict(zip(runs["method"], runs["objective"], strict=True)) == {
        folder: value for folder, (_, value) in values.items()
    }, list(runs["message"])
    for layout in LAYOUTS:
        version(f"{layout}1", layout, 7)
        with pytest.raises(reworklab.InputError, match=f"{layout}1/search.py.*was edited"):
            reworklab.run_study(study, "out", 1)
        assert (
            reworklab.solve({"problem": "base.py:Base"}, f"{layout}1/search.py:search").solution
            == 7
        )
        version(f"{layout}1", layout, 1)


WEIGHED = """
...
from pathlib import Path
class Typed(Base):
    def __init__(self, file: Path): self.offset = int(file.read_text())
    def cost(self, solution): return solution + self.offset
class Untyped(Typed):
    def __init__(self, file): self.offset = int(open(file).read())
class Params(reworklab.Params):
    file: Path
def given(problem, params: Params, budget, rng): budget.evaluate(int(params.file.read_text()))
"""
GIVEN = {"methods": [{"name": "own.py:given", "params": {"file": "start"}}]}


@pytest.mark.parametrize(
    "instances",
    [{"instances": ["i.json"]}, {"problem": "own.py:Typed", "design": {"file": "data.txt"}}],
)
def test_a_data_file_is_beside_the_file_that_names_it_and_an_edit_is_noticed(instances):
    files = {
        "i.json": {"problem": "own.py:Untyped", "file": "data.txt"},
        "s.json": instances | GIVEN,
    }
    write(Path("project"), {"own.py": WEIGHED, "data.txt": "40", "start": "2", **files})
    write(Path(), {"data.txt": "999", "start": "999"})
    assert list(reworklab.run_study("project/s.json", "out", 1)["objective"]) == [42]
    for name, before in ("data.txt", "40"), ("start", "2"):
        write(Path("project"), {name: "10"})
        with pytest.raises(reworklab.InputError, match=f"{name}: the file was edited"):
            reworklab.run_study("project/s.json", "out", 1, retry_failed=True)
        write(Path("project"), {name: before})


def test_code_and_data_reach_a_worker_that_has_neither():
    cached = "import numba\n@numba.njit(cache=True)\ndef one(): return 1"
    code = WEIGHED + "from pack.tools import one\nassert one() == 1"
    study = {"problem": "own.py:Typed", "design": {"file": "data.txt"}, **GIVEN}
    files = {
        "own.py": code,
        "pack/tools.py": cached,
        "data.txt": "40",
        "start": "2",
        "s.json": study,
    }
    write(Path("project"), files)
    study = load_study("project/s.json")
    Path("chunk").write_bytes(packed([Run(next(iter(study.instances)), study.methods[0], 1, 0)]))
    shutil.rmtree("project")
    work = "from experiments.workers.chunks import *\n"
    work += "print(run_chunk(pickle.load(open('chunk', 'rb'))))"
    assert "objective=42" in python("-c", work).stdout


def test_a_users_numba_cache_is_neither_stale_nor_broken():
    code = """
    ...
    import numba
    from sizes import SIZE
    @numba.njit(cache=True)
    def size(): return SIZE
    class Sized(Base):
        def cost(self, solution): return size()
    """
    solve = "import reworklab; print(reworklab.load({'problem': 'own.py:Sized'}).cost(0))"
    write(Path(), {"own.py": code})
    for size in "4", "50":
        write(Path(), {"sizes.py": f"SIZE = {size}"})
        assert python("-c", solve).stdout.strip() == size
    assert python("-c", "import own; print(own.size())").stdout.strip() == "50"


def test_a_users_pools_and_pickles_work_in_a_study():
    code = """
    import multiprocessing, pickle
    class Note: pass
    def pooled(kind):
        def method(problem, params, budget, rng):
            with multiprocessing.get_context(kind).Pool(1) as pool:
                budget.record(5, *pool.map(problem.cost, [5]))
            pickle.dump(Note(), open("note", "wb"))
        return method
    usual, spawned = pooled(None), pooled("spawn")
    """
    write(Path(), {"own.py": code})
    methods = [{"name": "own.py:usual"}, {"name": "own.py:spawned"}]
    runs = reworklab.run_study({"problem": "base.py:Base", "methods": methods}, "out", 1)
    assert list(runs["objective"]) == [5, 5], list(runs["message"])
    assert "Note" in python("-c", "import pickle; print(pickle.load(open('note', 'rb')))").stdout
    assert pickle.loads(pickle.dumps(reworklab.load({"problem": "base.py:Base"}))).cost(3) == 3


def test_a_worker_that_grows_is_kept():
    code = """
    def peek(problem, params, budget, rng):
        from joblib.externals.loky import process_executor
        assert "_MAX_MEMORY_LEAK_SIZE" in process_executor._process_worker.__code__.co_names
        budget.evaluate(int(process_executor._MAX_MEMORY_LEAK_SIZE > 1e15))
    """
    write(Path(), {"own.py": code})
    study = {"problem": "base.py:Base", "methods": [{"name": "own.py:peek"}]}
    assert list(reworklab.run_study(study, "out", 1)["objective"]) == [1]
