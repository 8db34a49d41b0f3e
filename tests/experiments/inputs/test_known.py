from pathlib import Path

import pytest

from experiments.inputs.known.values import read_known
from problems.interface.errors import InputError, InputWarning

NAMES = ["ta001", "mk-2", "solo-1"]
BEST = {"ta001": 1278, "mk-2": 8706.1, "solo-1": -3}


def read(folder, best=None, published=None):
    (folder / "t.csv").write_text(best or published, encoding="utf-8")
    return read_known(best and "t.csv", published and "t.csv", NAMES, folder, "study")


@pytest.mark.parametrize(
    "text",
    [
        "instance,best\nta001,1278\nmk-2,8706.1\nsolo-1,-3\nother,5",
        "TA001.txt;1.278\nmk.txt#2;8706,1\nsolo;-3",
        "Records\n\nn\tInstanz\tBest known (s)\n20\tdata/ta1\t1278*\n5\tMK_02\t8706.1\n1\tsolo\t-3",
        "ta001 : 1278\nmk-2 : 8706.1\nsolo : -3",
    ],
)
def test_forms(tmp_path, text):
    assert read(tmp_path, text).best == BEST


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,one,other\nta001,1,2", "2 columns of numbers"),
        ("name,best\nta001,12,5", "row 2, column B: the row has more cells"),
        ("name,best\nta001,many", "row 2, column B: should be a number"),
        ("ta001,1\nta001,2", "ta001 has two values"),
        ("ta001;1.278", "may be 1.278 or 1278"),
        ("hello", "should have a column of instances"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_groups_and_missing_values(tmp_path):
    with pytest.warns(InputWarning, match="no value for mk-2, solo-1"):
        known = read(tmp_path, "group,instance,value\n20,ta001,5\n30,mk-2,-")
    assert (known.best, known.groups) == ({"ta001": 5}, {"ta001": "20", "mk-2": "30"})


def test_the_closest_name_wins():
    known = read_known({"A": 1, "a.txt": 2, "a": 3}, None, ["a", "A"], Path(), "study")
    assert known.best == {"A": 1, "a": 3}


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("instance,method,value,seconds\nta001,NEH,1286,0.5", 0.5),
        ("ta001,NEH,1286,0.5", 0.5),
        ("instance,NEH,IG\nta001,1286,-", None),
    ],
)
def test_published(tmp_path, text, seconds):
    assert read(tmp_path, published=text).published == (("ta001", "NEH", 1286, seconds),)
