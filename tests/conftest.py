import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Hypothesis would also draw constants from the modules that earlier tests happened to import.
pytest.MonkeyPatch().setattr(providers, "_get_local_constants", lambda: providers._local_constants)

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=5_000)
settings.load_profile("quick")


@pytest.fixture
def no_report(monkeypatch):
    """Drawing a tuning's report takes longer than a short tuning."""
    monkeypatch.setattr("experiments.tuning.tuner.save_report", lambda tuned: None)


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker is left alone with it at the end."""
    items.sort(key=lambda item: item.name != "test_the_examples_run_in_one_folder")
