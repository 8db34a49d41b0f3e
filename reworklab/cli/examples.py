"""The command `examples`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.store.writing import write_atomically
from problems.interface import InputError

_FOLDER = Path("examples")


def examples(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to fill.")] = _FOLDER,
) -> None:
    """Copy the manual's example files to a folder. No file is overwritten."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file; choose a folder with --out")
    written = present = 0
    for name, content in _shipped().items():
        path = out / name
        if not (path.exists() or path.is_symlink()):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
            written += 1
        elif path.is_file() and path.read_bytes() == content:
            present += 1
        else:
            print(f"Kept your {path}, which differs from the example. Delete it to get ours.")
    unchanged = f"; {present} were there already" if present else ""
    print(f"Wrote {written} {'file' if written == 1 else 'files'} to {out}{unchanged}.")


def _shipped() -> dict[Path, bytes]:
    """The examples by relative path. A wheel holds them in the package, a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    home = package / "_internal" if (package / "_internal").is_dir() else package.parent
    folder = home / "examples"
    return {
        path.relative_to(folder): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.relative_to(folder).parts
    }
