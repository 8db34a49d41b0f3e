"""Builds a wheel whose only top-level name is `reworklab`.

The checkout's other packages have the names that researchers give their own files, so the wheel
holds them under `reworklab._internal`, with their imports rewritten to match. It holds
the examples there too, as they are, for the command `reworklab examples`.
"""

import ast
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NESTED = ("experiments", "heuristics", "problems", "configs")
EXAMPLES = "examples"
HOME = "reworklab/_internal"


class NestingHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        if version == "editable":
            return
        files = {f"{HOME}/__init__.py": b'"""No part of the API."""\n'}
        for folder in ("reworklab", *NESTED, EXAMPLES):
            for path in sorted(Path(self.root, folder).rglob("*")):
                name = path.relative_to(self.root).as_posix()
                if path.is_file() and not self.build_config.path_is_excluded(name):
                    is_ours = path.suffix == ".py" and folder != EXAMPLES
                    content = _rewritten(path) if is_ours else path.read_bytes()
                    files[name if folder == "reworklab" else f"{HOME}/{name}"] = content
        for number, (name, content) in enumerate(files.items()):
            copy = Path(self._scratch.name, str(number))
            copy.write_bytes(content)
            build_data["force_include"][str(copy)] = name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def _rewritten(path: Path) -> bytes:
    """Every line keeps its number."""
    lines = path.read_bytes().splitlines(keepends=True)
    prefix = f"from {HOME.replace('/', '.')}.".encode()
    for node in ast.walk(ast.parse(b"".join(lines))):
        if isinstance(node, ast.ImportFrom) and not node.level and _is_nested(node.module or ""):
            lines[node.lineno - 1] = lines[node.lineno - 1].replace(b"from ", prefix, 1)
        elif isinstance(node, ast.Import) and any(_is_nested(each.name) for each in node.names):
            raise ValueError(f"{path}, line {node.lineno}: write this import with `from`")
    return b"".join(lines)


def _is_nested(module: str) -> bool:
    return module.partition(".")[0] in NESTED
