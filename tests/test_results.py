"""The index of results/ is complete, and its pages' links lead somewhere."""

import re
from pathlib import Path

RESULTS = Path(__file__).parent.parent / "results"


def targets(page):
    links = re.findall(r"\]\(([^):#]+)[^):]*\)", page.read_text())
    return [(page.parent / link).resolve() for link in links]


def test_the_links_lead_somewhere():
    for page in (RESULTS / "README.md", *RESULTS.glob("*/reproduction.md")):
        assert [target for target in targets(page) if not target.exists()] == []


def test_the_index_links_every_folder():
    linked = targets(RESULTS / "README.md")
    for folder in filter(Path.is_dir, RESULTS.resolve().iterdir()):
        assert any(target.is_relative_to(folder) for target in linked), folder.name
