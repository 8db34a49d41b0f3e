import json

import pytest


@pytest.fixture
def config():
    """A study of 4 instances and 8 runs."""
    return {
        "seed": 1,
        "max_evaluations": 200,
        "problem": "paint-shop",
        "design": {"replicates": 2, "products": [2, 3]},
        "methods": [{"name": "feas"}, {"name": "tabu"}],
    }


@pytest.fixture
def write_instance(tmp_path):
    def write(name, demand=3):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        red = {"name": "red", "demand": demand, "processing_time": 1, "setup_time": 2}
        fields = {"drying_time": 1, "buffer_capacity": 2, "products": [red]}
        path.write_text(json.dumps({"problem": "paint-shop", **fields}))
        return path

    return write
