from itertools import product
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from experiments.analysis.anytime import TARGETS
from problems.interface import InputError
from reworklab import analysis


def runs_of(objectives, bound=nan, **factors):
    """`objectives` has for each method one value an instance, or a tuple of repeats."""
    rows = [
        {"instance": f"{index:04}", "method": method, "objective": float(value)}
        | {name: levels[index] for name, levels in factors.items()}
        for method, values in objectives.items()
        for index, repeats in enumerate(values)
        for value in np.atleast_1d(repeats)
    ]
    return pd.DataFrame(rows).assign(lower_bound=bound, seconds=1.0)


def traced(traces):
    """One run a trace of (effort, objective), from (instance, method, trace)."""
    rows = [
        (
            instance,
            method,
            trace[-1][1] if trace else nan,
            *([step[i] for step in trace] for i in (0, 0, 1)),
        )
        for instance, method, trace in traces
    ]
    names = ["instance", "method", "objective", "trace_evaluations", "trace_seconds"]
    return pd.DataFrame(rows, columns=[*names, "trace_objective"]).assign(
        lower_bound=nan, seconds=1
    )


def test_repeats_are_averaged_before_the_instances():
    table = analysis.summary(runs_of({"a": [(80, 100, 100), 50], "b": [100, 100]}, bound=40))
    assert list(table.index) == ["a", "b"]
    assert list(table["gap"]) == pytest.approx([0.4 / 3 / 2, 0.35])
    assert table.loc["b", "bound_gap"] == pytest.approx(0.6)
    assert list(table["sole_wins"]) == [2, 0]


@pytest.mark.parametrize(
    ("objectives", "gaps"),
    [
        ([0, 1, 4], [0, 0.25, 1]),
        ([-10, -9, -5], [0, 0.1, 0.5]),
        ([-1, 0, 3], [0, 0.25, 1]),
        ([0, 0, nan], [0, 0, 1]),
        ([0.3, 0.1 + 0.2, 0.6], [0, 0, 0.5]),
    ],
)
def test_gaps_keep_the_order_of_any_objectives(objectives, gaps):
    scores = analysis.score(runs_of({m: [v] for m, v in zip("abc", objectives, strict=True)}))
    assert list(scores.gap.iloc[0][list("abc")]) == gaps


@settings(max_examples=40)
@given(st.lists(st.integers(-3, 3), min_size=6, max_size=6))
def test_failing_never_narrows_a_methods_gap(values):
    def gap(repeats):
        runs = runs_of({"a": [repeats], "b": [values[2:4]], "c": [values[4:]]})
        return analysis.score(runs).gap["a"].item()

    assert gap([values[0], nan]) >= gap(values[:2])


def test_instances_that_some_method_lacks_or_none_solves_are_left_out_and_counted():
    scores = analysis.score(runs_of({"a": [1, nan, nan, 1], "b": [2, 5, nan]}))
    assert (len(scores.gap), scores.incomplete, scores.unsolvable) == (2, 1, 1)
    assert scores.methods == ["b", "a"]


def test_the_tests_agree_with_scipy():
    values = np.random.default_rng(1).integers(10, 16, (3, 40)) + np.array([[0], [1], [2]])
    runs, gaps = runs_of(dict(zip("abc", values, strict=True))), 1 - values.min(axis=0) / values
    assert analysis.ranking(runs).statistic == pytest.approx(stats.friedmanchisquare(*values)[0])
    pair, lead = analysis.pairwise(runs).iloc[0], (gaps[1] - gaps[0]).round(10)
    assert (pair["first"], pair["second"], pair["wins"]) == ("a", "b", (lead > 0).sum())
    assert pair["p"] == pytest.approx(stats.wilcoxon(lead).pvalue, abs=0.002)
    interval = stats.ttest_1samp(lead, 0).confidence_interval()
    assert (pair["low"], pair["high"]) == pytest.approx(interval)


def test_effects_agree_with_an_analysis_of_variance():
    size, kind = map(np.array, zip(*[*product([1, 2, inf], "xy")] * 10, strict=True))
    gaps = 0.1 * (size > 1) + 0.1 * ((size > 2) & (kind == "x"))
    gaps += np.random.default_rng(0).uniform(0, 0.1, 60)
    runs = runs_of({"a": 1 / (1 - gaps)}, bound=1, size=size, kind=kind)
    effect = analysis.main_effects(runs).iloc[0]
    f = stats.f_oneway(*(gaps[size == level] for level in (1, 2, inf))).statistic
    assert effect["explained"] == pytest.approx((f - 1) / (f + 57 / 2))
    assert effect["correlation"] == pytest.approx(stats.spearmanr(size, gaps).statistic)
    cube = gaps.reshape(10, 3, 2)
    cells = cube.mean(axis=0)
    joint = cells - cells.mean(axis=0) - cells.mean(axis=1, keepdims=True) + cells.mean()
    expected = (10 * (joint**2).sum() - 2 * ((cube - cells) ** 2).sum() / 54) / (60 * gaps.var())
    assert analysis.interactions(runs)["explained"].item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "levels"),
    [
        ([inf, 10.0, 2.5], ["2.5", "10", "inf"]),
        ([True, False], ["false", "true"]),
        (["y", None, "x"], ["x", "y", "none"]),
        ([*range(16), nan], ["0 to 3", "4 to 7", "8 to 11", "12 to 15", "none"]),
    ],
)
def test_levels_are_named_and_ordered(values, levels):
    table = analysis.by_factor(runs_of({"a": [1] * len(values)}, gap=values))
    assert list(table["level"]) == levels
    assert table["instances"].sum() == len(values)


def test_features_stand_in_only_where_no_factor_varies():
    runs = runs_of({"a": [1, 1]}, fixed=[1, 1], size=[1, 2], demand=[5, 6], replicate=[1, 2])
    for factors, used in [(["fixed", "size"], ["size"]), (["fixed"], ["size", "demand"])]:
        runs.attrs["factors"] = factors
        assert list(analysis.score(runs).factors) == used


def test_curves_equal_a_plain_replay_of_the_traces():
    traces = [
        ("i", "a", [(1, 200), (7, 104), (30, 100)]),
        ("i", "a", []),
        ("j", "a", [(3, 50)]),
        ("i", "b", [(2, 101)]),
        ("j", "b", [(1, 80), (90, 40)]),
    ]

    def gap(trace, best, effort):
        return min((1 - best / value for spent, value in trace if spent <= effort), default=1)

    def met(*run):
        return np.mean(gap(*run) <= TARGETS)

    for curves, worth in [(analysis.convergence, gap), (analysis.ecdf, met)]:
        for effort, value in curves(traced(traces))["a"].items():
            first, second = (worth(trace, 100, effort) for *_, trace in traces[:2])
            expected = ((first + second) / 2 + worth(traces[2][2], 40, effort)) / 2
            assert value == pytest.approx(expected)


def test_profiles_never_count_an_unsolved_instance():
    runs = traced(
        [("i", "a", [(1, 5)]), ("i", "b", [(4, 5)]), ("j", "a", []), ("j", "b", [(1, 7)])]
    )
    times = analysis.time_profile(runs)
    assert (times.index[-1], list(times["b"].iloc[[0, -1]])) == (4, [0.5, 1])
    assert set(times["a"]) == set(analysis.quality_profile(runs)["a"]) == {0.5}


def test_an_empty_frame_gives_empty_tables():
    runs = traced([("i", "a", [])]).iloc[:0]
    tables = analysis.summary, analysis.pairwise, analysis.by_factor, analysis.main_effects
    curves = analysis.convergence, analysis.ecdf, analysis.quality_profile, analysis.time_profile
    assert all(function(runs).empty for function in (*tables, analysis.interactions, *curves))


def test_a_missing_column_is_named():
    with pytest.raises(InputError, match="trace_evaluations"):
        analysis.convergence(runs_of({"a": [1]}))


@pytest.mark.parametrize(
    ("unit", "origin"),
    [(1e-19, 0), (0.1, 0), (1e9, 0), (1, 2e9), (0.01, 2e9), (0.01, -2e9), (1, -3), (1, 1e15)],
)
def test_ranks_and_wins_hold_in_any_unit_and_from_any_origin(unit, origin):
    values = np.random.default_rng(2).integers(1, 5, (3, 20, 2))
    runs = runs_of(dict(zip("abc", origin + unit * values, strict=True)))
    sums = dict(zip("abc", values.sum(axis=2), strict=True))
    ranks = analysis.score(runs).ranks[list("abc")]
    assert ranks.to_numpy().tolist() == pd.DataFrame(sums).rank(axis=1).to_numpy().tolist()
    assert analysis.ranking(runs).statistic == pytest.approx(
        stats.friedmanchisquare(*sums.values())[0]
    )
    for pair in analysis.pairwise(runs).itertuples():
        lead = sums[pair.second] - sums[pair.first]
        assert (pair.wins, pair.ties) == ((lead > 0).sum(), (lead == 0).sum())


def test_objectives_far_above_the_best_keep_their_order():
    runs = runs_of({"a": [1e-30] * 8, "b": [2] * 8, "c": [1] * 8, "d": [nan] * 8})
    assert analysis.score(runs).methods == list("acbd")
    assert set(analysis.pairwise(runs)["effect"]) == {1}


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_latenesses_that_differ_by_the_clocks_rounding_tie(unit):
    ends = {"a": 0.0, "b": (sum([0.1] * 1000) - 100) * unit}
    runs = traced([("i", name, [(1, 20 * unit), (2, end)]) for name, end in ends.items()])
    assert analysis.score(runs.assign(problem="paint-shop")).wins.all(axis=None)


def test_only_the_best_meets_the_last_target_from_any_origin():
    runs = traced([("i", "a", [(1, 2e9)]), ("i", "b", [(1, 2e9 + 0.01)])])
    assert list(analysis.ecdf(runs).iloc[-1]) == [1, 1 - 1 / len(TARGETS)]


def test_levels_far_from_zero_stay_apart():
    assert len(analysis.by_factor(runs_of({"a": [1, 1]}, due=[2e9, 2e9 + 1]))) == 2


@pytest.mark.parametrize("repeats", [5, 30])
def test_the_tests_over_the_repeats_agree_with_scipy(repeats):
    one, other = np.random.default_rng(1).random((2, repeats)) + np.array([[0], [0.4]])
    runs = runs_of({"a": [one, [1] * 3], "b": [[*other, nan], [1] * 3]})
    apart, equal = analysis.pairwise_repeats(runs).itertuples()
    expected = stats.mannwhitneyu([*other, inf], one, method="exact")
    assert (apart.p, apart.p_holm) == pytest.approx((expected.pvalue, 2 * expected.pvalue))
    assert apart.effect == pytest.approx(2 * expected.statistic / repeats / (repeats + 1) - 1)
    assert (equal.p, equal.significant) == (1, False)
