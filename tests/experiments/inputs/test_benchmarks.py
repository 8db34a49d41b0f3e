import pytest

import reworklab
from experiments.studies.config import load_study
from tests.users import write

OWN = """...
from pathlib import Path

class Lines(Base):
    def __init__(self, floor: int):
        self.floor, self.seen = floor, []
    def cost(self, solution):
        self.seen.append(solution)
        return self.floor + (len(self.seen) > 5)
    @classmethod
    def read(cls, path):
        with Path(__file__).with_name("reads").open("a") as log:
            log.write("x")
        words = path.read_text().split()
        if ":" in words[0]:
            return {w.split(":")[0]: cls(int(w.split(":")[1])) for w in words}
        return [cls(int(word)) for word in words] if len(words) > 1 else cls(int(words[0]))

class Other(Base):
    def __init__(self, floor: int): self.floor = floor
    def read(self, sensor): return 1
"""
FILES = {"one.txt": "5", "many.dat": "10 20 30", "named": "a:1 2:7", "bad.txt": "five"}
LINES = "own.py:Lines"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    write(tmp_path, {"own.py": OWN, "fields.dat": "floor = 3", "fields.txt": {"floor": 4}, **FILES})
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("file", "floor"),
    [("one.txt", 5), ("many.dat#3", 30), ("many.dat#many-2", 20), ("named#a", 1), ("named#2", 7)],
)
def test_load_picks(file, floor):
    assert reworklab.load(file, problem=LINES).floor == floor


@pytest.mark.parametrize("problem", [LINES, "own.py:Other"])
def test_documents_go_to_the_constructor(folder, problem):
    assert [reworklab.load(f, problem).floor for f in ("fields.dat", "fields.txt")] == [3, 4]
    assert not (folder / "reads").exists()


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("many.dat", "holds 3 instances; pick from 1 to 3, as in many.dat#1"),
        ("named#c", "holds no instance 'c'; pick from a, 2"),
        ("bad.txt", r"bad.txt: Lines.read raised ValueError: .*'five'.* \(own.py, line \d+\)"),
        ("fields.dat#1", "picks an instance only in"),
        ("absent.txt", "no such file"),
    ],
)
def test_faults(file, message):
    with pytest.raises(reworklab.InputError, match=message):
        reworklab.load(file, problem=LINES)


def test_a_file_is_parsed_once_and_each_use_has_its_own_copy(folder):
    reworklab.load("many.dat#1", LINES).cost(0)
    assert [reworklab.load(f"many.dat#{n}", LINES).seen for n in (1, 2, 3)] == [[], [], []]
    assert (folder / "reads").read_text() == "x"


def test_names_that_files_share_get_the_stem(folder):
    write(folder, {"named2": "a:3 b:4"})
    study = load_study({"problem": LINES, "instances": ["named*", "man*.dat#2", "named#a"]})
    assert [each.name for each in study.instances] == ["named-a", "2", "named2-a", "b", "many-2"]


def test_a_study_runs_each_instance_and_notices_an_edit(folder):
    study = {"problem": LINES, "instances": ["one.txt", "m*.dat"], "repeats": 2}
    study |= {"max_evaluations": 3, "methods": [{"name": "random"}]}
    runs = reworklab.run_study(study, "out", jobs=1, progress=False)
    assert set(runs["instance"]) == {"one", "many-1", "many-2", "many-3"}
    assert runs["objective"].tolist() == [10, 10, 20, 20, 30, 30, 5, 5]
    write(folder, {"many.dat": "10 20 31"})
    with pytest.raises(reworklab.InputError, match="many-3: the file was edited"):
        reworklab.run_study(study, "out", jobs=1, progress=False)
