from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.analysis.statistics import paired
from experiments.tuning.config import Case
from experiments.tuning.race import FIRST_STAGE, race
from experiments.tuning.run_cache import RunCache
from experiments.tuning.verdict import Verdict
from experiments.workers.runs import MethodConfig

OBJECTIVES = st.integers(-1000, 1000)


def entrant(label):
    return MethodConfig(label, "tabu", {}, None)


def cache_of(**objectives):
    """An cache that holds these runs already, and their cases."""
    cases = [Case(SimpleNamespace(name=n), 1, n) for n in range(len(objectives["default"]))]
    rows = [
        (label, n, 1, "feasible", objective, None)
        for label, column in objectives.items()
        for n, objective in enumerate(column)
    ]
    store = SimpleNamespace(maximised=set, scan=lambda *columns: rows)
    cache = RunCache(SimpleNamespace(workers=1), store, entrant("default"))
    cache.run_defaults(cases)
    return cache, cases


@given(st.none() | OBJECTIVES, OBJECTIVES, st.integers(1, 1000))
def test_scores_keep_the_order_of_any_objectives(default, low, step):
    cache, [case] = cache_of(default=[default], low=[low], high=[low + step], none=[None])
    scores = [cache.score(entrant(label), case) for label in ("low", "high", "none")]
    assert scores[0] < scores[1] < scores[2]
    assert cache.score(entrant("default"), case) == 0


def test_a_small_change_scores_its_share_at_any_scale():
    cache, cases = cache_of(default=[100, 1e9, -100], other=[99, 0.99e9, -101])
    assert [cache.score(entrant("other"), c) for c in cases] == pytest.approx([-0.01] * 3, 1e-3)


@pytest.mark.parametrize(("dropping", "runs"), [(True, FIRST_STAGE), (False, 40)])
def test_only_a_loser_is_dropped(dropping, runs):
    cache, cases = cache_of(default=[10] * 40, worse=[11] * 40, better=[9] * 40)
    racers = race(cache, [entrant("worse"), entrant("better")], cache.defaults, cases, dropping)
    assert [len(racer.lags) for racer in racers] == [runs, 40]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([-0.01, -0.02] * 5, "significantly better"),
        ([0.01, 0.02] * 5, "significantly worse"),
        ([-0.02, 0.01, 0.0] * 3, "not significant."),
        ([-0.01], "could not show a gain: it needs 6"),
    ],
)
def test_the_verdict_claims_no_more_than_the_test(changes, words):
    verdict = Verdict(changes, "unseen instances", paired(changes), None, False)
    assert words in str(verdict)
    assert verdict.significant == (words == "significantly better")


@pytest.mark.parametrize(("unit", "origin"), [(1e-19, 0), (1, 1e15), (0.01, 2e9), (1e-12, -3e-12)])
def test_the_verdict_holds_in_any_unit_and_from_any_origin(unit, origin):
    default = origin + 3 * unit
    cache, cases = cache_of(default=[default] * 8, better=[origin + 2 * unit] * 8)
    assert Verdict.of(
        SimpleNamespace(test=cases, unseen=True), cache, entrant("better")
    ).significant


def test_rounding_is_no_gain():
    cache, cases = cache_of(default=[0.1 + 0.2] * 8, same=[0.3] * 8)
    assert race(cache, [entrant("same")], cache.defaults, cases, True)[0].lags == [0] * 8
