"""`reworklab examples` gives the examples as they are, and overwrites nothing."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from reworklab.cli import app

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def examples(*options):
    return CliRunner().invoke(app, ["examples", *options])


def contents(folder):
    files = (path for path in folder.rglob("*.*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.parametrize(("options", "folder"), [((), "examples"), (("--out", "a/b"), "a/b")])
def test_it_copies_every_example(options, folder):
    assert examples(*options).exit_code == 0
    assert contents(Path(folder)) == contents(EXAMPLES)


def test_it_keeps_and_names_an_edited_file_and_restores_a_deleted_one():
    examples()
    edited, deleted = Path("examples/flow_shop.py"), Path("examples/classics/tsp.py")
    edited.write_text("mine")
    deleted.unlink()
    kept, summary = examples().stdout.splitlines()
    assert kept.startswith(f"Kept your {edited}")
    assert summary.startswith("Wrote 1 file ")
    assert edited.read_text() == "mine"
    assert deleted.exists()


def test_a_file_is_no_folder():
    Path("examples").write_text("mine")
    result = examples()
    assert result.exit_code == 2
    assert "is a file" in result.output
