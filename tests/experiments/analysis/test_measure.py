"""Best known values as they were printed, the one measure, and the choice of a method."""

import numpy as np
import pandas as pd
import pytest

from experiments.report import words
from reworklab import analysis


def frame(columns, best_known=None, **facts):
    """`columns` has each method's objective, or its repeats, on each instance."""
    rows = [
        (f"i{n}", method, repeat, value, *(each[n] for each in facts.values()))
        for method, column in columns.items()
        for n, values in enumerate(column)
        for repeat, value in enumerate(np.atleast_1d(values))
    ]
    runs = pd.DataFrame(rows, columns=["instance", "method", "repeat", "objective", *facts])
    runs = runs.assign(lower_bound=np.nan, seconds=1.0)
    if best_known:
        runs.attrs["known"] = (
            analysis.score(runs).known.model_copy(update={"best": best_known}).model_dump_json()
        )
    return runs


@pytest.mark.parametrize(
    ("table", "maximise", "best"),
    [
        ("instance,makespan,optimal\ni0,12.35,1\ni1,7.10,0", False, [12.35, 7.1]),
        ("instance,LB,UB\ni0,1,12.35\ni1,1,7.10", False, [12.35, 7.1]),
        ("instance,lower bound,upper bound\ni0,12.35,99\ni1,7.10,99", True, [12.35, 7.1]),
    ],
)
def test_a_known_value_counts_to_its_printed_digits(tmp_path, table, maximise, best):
    (path := tmp_path / "best.csv").write_text(table)
    runs = frame({"a": [(12.346, 12.354), (7.09, 7.11)]}).assign(maximise=maximise)
    rows = analysis.deviations(runs, path)
    assert list(rows["best_known"].unique()) == best
    assert list(rows["record"]) == [False, False, not maximise, maximise]
    assert list(rows["rpd"][:2]) == [0, 0]


@pytest.mark.parametrize("known", [None, {f"i{n}": 90.0 for n in range(10)}])
def test_a_worse_rival_never_raises_the_p_value(known):
    a, b = [(np.nan, 100, 100, 100)] + [[100] * 4] * 9, [[101 + n] * 4 for n in range(9)]
    tenths = 100, 101, 133.4, 1000, (np.nan, 1000), (np.nan, np.nan)
    found = [analysis.pairwise(frame({"a": a, "b": [x, *b]}, known))["p"][0] for x in tenths]
    assert found == sorted(found, reverse=True)


def test_with_best_known_values_the_tests_are_on_the_rpd():
    runs = frame({"a": [110, 220], "b": [120, 260]}, {"i0": 100.0, "i1": 200.0})
    assert analysis.pairwise(runs)["difference"][0] == pytest.approx(0.15)


def test_a_test_that_could_not_reject_says_what_it_would_take():
    scores = analysis.score(frame({str(k): range(100 * k, 100 * k + 9) for k in range(1, 7)}))
    finding = " ".join(words.verdict(scores, analysis.summary(scores), analysis.pairwise(scores)))
    assert "at least 10 instances" in finding
    assert "does not differ" not in finding
    assert analysis.pairwise(scores, control="1")["significant"].all()


def test_a_rule_gains_only_where_the_features_tell():
    size = np.arange(40.0)
    columns = {"a": 100 + 9 * (size >= 20), "b": 100 + 10 * (size < 20)}
    found = analysis.selection(frame(columns, size=size))
    assert found.rule == {"size ≤ 19.5": "a", "size > 19.5": "b"}
    assert (found.single_best, found.virtual_best) == ("a", 0)
    assert found.adds["b"] == pytest.approx(0.5 * 9 / 109)
    assert found.low > 0
    assert not analysis.selection(frame(columns, size=np.random.default_rng(0).random(40))).low > 0
