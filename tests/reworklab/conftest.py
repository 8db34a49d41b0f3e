import pytest

DAY = """
problem = "paint-shop"
drying_time = 2
buffer_capacity = 2

[[products]]
name = "red"
demand = 3
processing_time = 1
setup_time = 2
defects = [2]

[[products]]
name = "[/blue]"
demand = 2
processing_time = 2
setup_time = 1
defects_after = { red = [1] }
"""

STUDY = """
problem = "paint-shop"
design = { products = [2, 3] }
methods = [{ name = "feas", label = "[/first]" }]
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    """Each test works in a folder that holds day.toml and study.toml."""
    (tmp_path / "day.toml").write_text(DAY)
    (tmp_path / "study.toml").write_text(STUDY)
    monkeypatch.chdir(tmp_path)
