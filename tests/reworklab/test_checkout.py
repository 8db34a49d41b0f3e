import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest

INTERNAL = "experiments", "heuristics", "problems"


@pytest.mark.parametrize("name", INTERNAL)
def test_a_file_that_hides_a_package_is_named_with_the_remedy(name, tmp_path):
    (tmp_path / f"{name}.py").touch()
    command = [sys.executable, "-c", "import reworklab"]
    last = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    assert f"{name}.py hides the package {name!r}" in last
    assert "without --editable" in last


def test_no_circle_runs_through_a_packages_own_file():
    """import-linter compares siblings, and so does not see these."""
    graph = grimp.build_graph("reworklab", *INTERNAL, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
