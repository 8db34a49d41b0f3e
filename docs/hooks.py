"""MkDocs hooks that make README.md the home page, and add the files that pages link to.

The pages are written to be read in a checkout, so they link to files such as ../examples/x.py.
Each such file or folder becomes a page under files/, and the links are pointed there.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parent.parent
DOCS, README = ROOT / "docs", ROOT / "README.md"
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?P<path>[^):#\s]+)(?=[)#])", re.S | re.M)
LANGUAGES = {".py": "python", ".toml": "toml", ".cff": "yaml", ".csv": "text", ".txt": "text"}
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the home page, and whatever can be reached from a page by links."""
    waiting = [README, *DOCS.glob("*.md")]
    seen = set(waiting)
    while waiting:
        path = waiting.pop()
        uri = _uri(path)
        if uri.endswith(".md"):
            text, targets = _relinked(_markdown(path), path)
            waiting += targets - seen
            seen |= targets
        if path.is_relative_to(DOCS):
            continue
        if path == README:
            files.append(File.generated(config, uri, content=text))
        else:
            content = UNSEARCHED + text if uri.endswith(".md") else path.read_bytes()
            hidden = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, uri, content=content, inclusion=hidden))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    if page.file.generated_by:
        return markdown
    return _relinked(markdown, DOCS / page.file.src_uri)[0]


def _uri(path: Path) -> str:
    """Where a file or folder of the checkout stands in the site's sources."""
    if path == README:
        return "index.md"
    if path.is_relative_to(DOCS):
        return "index.md" if path == DOCS else path.relative_to(DOCS).as_posix()
    name = f"files/{path.relative_to(ROOT).as_posix()}".replace("/.", "/dot-")
    if path.is_dir():
        return f"{name}/folder.md"
    return f"{name}.md" if path.suffix in LANGUAGES or not path.suffix else name


def _markdown(path: Path) -> str:
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(each.name for each in path.iterdir() if each.name != "__pycache__")
        return title + "".join(f"- [`{name}`]({name})\n" for name in names)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return f"{title}````{LANGUAGES.get(path.suffix, 'text')}\n{text.rstrip()}\n````\n"


def _relinked(markdown: str, source: Path) -> tuple[str, set[Path]]:
    """The text with links for the site, and their targets. MkDocs reports those that are broken."""
    folder = source if source.is_dir() else source.parent
    targets = set()

    def relink(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = (folder / match["path"]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            return match[0]
        targets.add(target)
        return "](" + posixpath.relpath(_uri(target), posixpath.dirname(_uri(source)) or ".")

    return CODE_OR_LINK.sub(relink, markdown), targets
