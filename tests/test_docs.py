"""The docs' examples run, in the order of their page, and their links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from reworklab.cli import app

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
TAKES_MINUTES_OR_A_CLUSTER = re.compile(r"reproduce (paint|all)|tune tuning/|--scheduler|SLURM")

pages = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)


@pages
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "toml":
            assert tomllib.loads(text)
            if file := re.match(r"# (\S+\.toml)\n", text):
                Path(file[1]).write_text(text)
        elif language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                run(line)
        elif TAKES_MINUTES_OR_A_CLUSTER.search(text):
            compile(text, page.name, "exec")
        else:
            exec(text, names)


def run(line):
    line, _, file = line.partition(" > ")
    words = shlex.split(line, comments=True)
    if words[:1] == ["reworklab"]:
        only_parse = ["--help"] if TAKES_MINUTES_OR_A_CLUSTER.search(line) else []
        result = CliRunner().invoke(app, words[1:] + only_parse)
        assert result.exit_code == 0, f"{line}\n{result.output}"
        if file:
            Path(file).write_text(result.stdout)


@pages
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
