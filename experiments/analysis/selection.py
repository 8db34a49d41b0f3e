"""Which method for which instance: the selection problem of Rice (1976)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.levels import is_number, varying_facts
from experiments.analysis.scores import Runs, score
from experiments.analysis.statistics import mean_interval
from experiments.analysis.ties import Floats

FEWEST_FOR_A_RULE = 10
FOLDS, DEPTH, LEAST_IN_LEAF = 10, 2, 3
_LARGE = 1e30


class Selection(NamedTuple):
    """What could be gained by choosing a method for each instance, in place of one for all.

    All figures are means of `Scores.measure`, in which a run without a solution is 100%.
    """

    single_best: str
    """The label of the method with the best mean."""
    means: "pd.Series[float]"
    """Each method's mean."""
    virtual_best: float
    """The mean if the best method were chosen on each instance."""
    adds: "pd.Series[float]"
    """For each method, how much worse the virtual best would be without it."""
    rule: dict[str, str]
    """Conditions on the features, each with its method. It is empty if none could be learnt."""
    gain: float = np.nan
    """What such a rule gains over the single best method, on unseen instances."""
    low: float = np.nan
    """The lower end of the confidence interval of the gain."""
    high: float = np.nan
    """The upper end of that interval."""


def selection(runs: Runs) -> Selection:
    """The virtual best method, and a cross-validated decision tree that picks a method."""
    scores = score(runs)
    solved = scores.measure.dropna(how="all")
    unsolved = scores.unsolved.loc[solved.index] * scores.is_rpd
    worst = solved.max(axis="columns").clip(lower=1)
    loss = solved.fillna(0) * (1 - unsolved) + unsolved.mul(worst, axis="index")
    best, means = loss.min(axis="columns"), loss.mean()
    adds = {name: (loss.drop(columns=name).min(axis="columns") - best).mean() for name in loss}
    single = str(means.idxmin()) if len(loss) else ""
    found = Selection(single, means, float(best.mean()), pd.Series(adds), {})
    features = _features(varying_facts(scores.runs).loc[loss.index])
    if len(loss) < FEWEST_FOR_A_RULE or features.empty or loss.shape[1] < 2:
        return found
    facts, regrets = features.to_numpy(), loss.sub(best, axis="index").to_numpy()
    gains = _held_out_gains(facts, regrets)
    rule = dict(_leaves(_tree(facts, regrets).tree_, 0, list(features), scores.methods, ()))
    low, high = mean_interval(gains, scores.level())
    return found._replace(rule=rule, gain=float(gains.mean()), low=low, high=high)


def _features(facts: pd.DataFrame) -> pd.DataFrame:
    """A column of texts becomes one of 0 and 1 for each text, named as in `idle = anytime`."""
    texts = [name for name in facts if not is_number(facts[name])]
    table = pd.get_dummies(facts, columns=texts, prefix_sep=" = ") if texts else facts
    return table.astype(float).clip(-_LARGE, _LARGE).fillna(-_LARGE)


def _tree(facts: Floats, regrets: Floats) -> Any:
    from sklearn.tree import DecisionTreeRegressor

    tree = DecisionTreeRegressor(max_depth=DEPTH, min_samples_leaf=LEAST_IN_LEAF, random_state=0)
    return tree.fit(facts, regrets / (regrets.max() or 1))


def _held_out_gains(facts: Floats, regrets: Floats) -> Floats:
    """The single best is that of all instances, as one chosen by fold would flatter the rule."""
    folds, gains = np.random.default_rng(0).permutation(len(facts)) % FOLDS, np.zeros(len(facts))
    for fold in range(FOLDS):
        held = folds == fold
        picks = _tree(facts[~held], regrets[~held]).predict(facts[held]).argmin(axis=1)
        gains[held] = regrets[held, regrets.mean(axis=0).argmin()] - regrets[held, picks]
    return gains


def _leaves(
    tree: Any, node: int, names: list[Any], methods: list[str], path: tuple[str, ...]
) -> Iterator[tuple[str, str]]:
    """Branches that all end in one method are one leaf."""
    leaves = [(" and ".join(path) or "always", methods[tree.value[node].argmin()])]
    if tree.children_left[node] >= 0:
        name, edge = names[tree.feature[node]], tree.threshold[node]
        if " = " in name:
            sides = name.replace(" = ", " is not ", 1), name.replace(" = ", " is ", 1)
        elif abs(edge) > _LARGE / 4:
            sides = f"{name} is finite", f"{name} is inf"
            sides = sides if edge > 0 else (f"{name} is not given", f"{name} is given")
        else:
            sides = f"{name} ≤ {edge:.4g}", f"{name} > {edge:.4g}"
        children = zip((tree.children_left[node], tree.children_right[node]), sides, strict=True)
        below = [
            x for at, side in children for x in _leaves(tree, at, names, methods, (*path, side))
        ]
        leaves = below if len({method for _, method in below}) > 1 else leaves
    yield from leaves
