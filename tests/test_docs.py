"""The manual's examples run as a reader meets them, in one folder, and its links lead somewhere.

A Python or TOML block whose first line is a comment such as `# study.toml` is saved as that file.
Of a shell block, the lines that begin with `reworklab` or `cat` are run.
"""

import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reworklab
from reworklab.cli import app

ROOT = Path(__file__).parent.parent
NAV = re.findall(r"^ +- .*: (\S+\.md)$", (ROOT / "mkdocs.yml").read_text(), re.MULTILINE)
PAGES = [ROOT / "README.md" if name == "index.md" else ROOT / "docs" / name for name in NAV]
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"# (\S+\.(?:toml|py))\n")
TAKES_MINUTES_OR_A_CLUSTER = re.compile(r"reproduce (paint|all)|tune tuning/|--scheduler|SLURM")


def test_the_examples_run_in_one_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    run("reworklab examples")
    failures = []
    for page in PAGES:
        try:
            follow(page)
        except Exception as error:
            error.add_note(f"On the page {page.name}")
            failures.append(error)
    for file in tmp_path.glob("*.py"):
        sys.modules.pop(file.stem, None)
    if failures:
        raise ExceptionGroup("Examples failed", failures)


def follow(page):
    names = {}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                run(line)
            continue
        if file := FILE_NAME.match(text):
            Path(file[1]).write_text(text, encoding="utf-8")
        if language == "toml":
            assert tomllib.loads(text)
        elif TAKES_MINUTES_OR_A_CLUSTER.search(text):
            compile(text, page.name, "exec")
        else:
            exec(text, names)


def run(line):
    """Run one line of a shell block, and return what it prints."""
    words = shlex.split(line, comments=True)
    mode = {">": "w", ">>": "a"}.get(words[-2]) if len(words) > 2 else None
    command = words[:-2] if mode else words
    if command[:1] == ["reworklab"]:
        only_parse = ["--help"] if TAKES_MINUTES_OR_A_CLUSTER.search(line) else []
        result = CliRunner().invoke(app, command[1:] + only_parse)
        assert result.exit_code == 0, f"{line}\n{result.output}"
        output = result.stdout
    elif command[:1] == ["cat"]:
        output = "".join(Path(name).read_text(encoding="utf-8") for name in command[1:])
    else:
        return ""
    if mode:
        with Path(words[-1]).open(mode, encoding="utf-8") as file:
            file.write(output)
    return output


def test_no_two_pages_write_different_things_to_one_path():
    writers = {}
    for page in PAGES:
        for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if language != "sh" and (file := FILE_NAME.match(text)):
                writers.setdefault(file[1], {})[text] = page.name
    pages = {path: set(texts.values()) for path, texts in writers.items()}
    assert not {path: names for path, names in pages.items() if len(names) > 1}


def test_the_site_has_every_page():
    assert sorted(PAGES) == sorted([ROOT / "README.md", *ROOT.glob("docs/*.md")])


def test_the_api_page_has_every_public_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"^::: reworklab\.(\w+)", page, re.MULTILINE))
    assert listed == {*reworklab.__all__, "analysis"} - {"__version__"}
    for module in reworklab.analysis, reworklab.models, reworklab.moves, reworklab.searches:
        assert set(module.__all__) <= set(re.findall(r"\w+", page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
