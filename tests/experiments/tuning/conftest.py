import pytest


@pytest.fixture(scope="session")
def tuning():
    """A tuning of about a second, in which the defaults are easy to beat."""
    return {
        "problem": "paint-shop",
        "method": "tabu",
        "seed": 3,
        "max_evaluations": 1000,
        "trials": 14,
        "design": {"replicates": 15, "products": 8, "drying_time": 9, "max_demand": 12},
    }
