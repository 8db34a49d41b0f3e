"""The samplers that a config can name."""

from importlib.util import find_spec
from typing import Any

from optuna import samplers

from problems.interface import unknown

DEFAULT = "noisy-gp"
NEEDS = {DEFAULT: None, "tpe": None, "gp": "torch", "cma-es": "cmaes", "random": None}
"""The package that each needs besides Optuna."""


def checked_sampler(given: Any) -> Any:
    if isinstance(given, samplers.BaseSampler):
        return given
    if not isinstance(given, str):
        raise ValueError(f"should be a name or one of Optuna's samplers, not {given!r:.40}")
    if given not in NEEDS:
        raise ValueError(unknown("sampler", given, NEEDS))
    if (package := NEEDS[given]) and not find_spec(package):
        raise ValueError(f"{given!r} needs the package {package}: pip install {package}")
    return given


def name_of(sampler: Any) -> str:
    return sampler if isinstance(sampler, str) else type(sampler).__name__


def new_sampler(name: str, seed: int) -> samplers.BaseSampler:
    """Each keeps what it has learnt in the study, so a new one goes on where the last stopped."""
    seed %= 2**31
    if name == "tpe":
        return samplers.TPESampler(seed=seed, multivariate=True, group=True, constant_liar=True)
    if name == "gp":
        return samplers.GPSampler(seed=seed)
    if name == "cma-es":
        return samplers.CmaEsSampler(seed=seed, warn_independent_sampling=False)
    return samplers.RandomSampler(seed)
