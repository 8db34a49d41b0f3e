"""DIR/study.json: what a folder's results are results of, and which studies may add to them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from experiments.config import Study
from experiments.files import read_document, to_json, write_atomically
from experiments.provenance import provenance
from problems.errors import MAX_FAULTS_SHOWN, InputError

FORMAT_VERSION = 1
MANIFEST = "study.json"

_Place = tuple[str, ...]
_COUNTS = {("repeats",), ("design", "replicates")}
_OPEN_TABLES = {("methods",), ("instances",)}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: is not a study folder, as it has no {MANIFEST}")
    manifest = read_document(path)
    if not {"format_version", "config", "factors", "provenance"} <= manifest.keys():
        raise InputError(f"{folder}: is not a study folder; its {MANIFEST} is something else")
    if manifest["format_version"] != FORMAT_VERSION:
        found = f"has format version {manifest['format_version']}"
        raise InputError(f"{path}: {found}, and this release reads version {FORMAT_VERSION}")
    return manifest


def record_study(folder: Path, study: Study) -> None:
    """Write the manifest. One that is there already may only be extended."""
    config = json.loads(to_json(study.describe()))
    manifest = {
        "format_version": FORMAT_VERSION,
        "config": config,
        "factors": study.instances.factors,
    }
    if (folder / MANIFEST).exists():
        stored = read_manifest(folder)
        if stored["config"] == config:
            return
        _require_extension(stored["config"], config, folder)
        extensions = [*stored.get("extensions", []), provenance()]
        manifest = stored | manifest | {"extensions": extensions}
    else:
        manifest["provenance"] = provenance()
    write_atomically(folder / MANIFEST, f"{to_json(manifest)}\n".encode())


def _require_extension(old: dict[str, Any], new: dict[str, Any], folder: Path) -> None:
    changes = list(_changes(old, new, ()))
    if len(changes) > MAX_FAULTS_SHOWN:
        changes[MAX_FAULTS_SHOWN:] = [f"... and {len(changes) - MAX_FAULTS_SHOWN} more"]
    if changes:
        listing = "".join(f"  {change}\n" for change in changes)
        advice = "Restore these, or choose another folder. Additions extend a study."
        raise InputError(f"{folder}: holds a different study:\n{listing}{advice}")


def _changes(old: Any, new: Any, place: _Place) -> Iterator[str]:
    """The differences that would leave a stored run wrong, or outside the study."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old if place in _OPEN_TABLES else old | new:
            yield from _changes(old.get(key), new.get(key), (*place, key))
    elif not _covers(old, new, place):
        yield f"{'.'.join(place)}: {_word_change(old, new, place)}"


def _covers(old: Any, new: Any, place: _Place) -> bool:
    if place in _COUNTS:
        return bool(new >= old)
    if place[0] == "design" and isinstance(old, list) and isinstance(new, list):
        return all(level in new for level in old)
    return bool(old == new)


def _word_change(old: Any, new: Any, place: _Place) -> str:
    if new is None and (isinstance(old, dict) or place[0] == "instances"):
        return "was removed"
    if old is None and isinstance(new, dict):
        return "was added"
    if place[0] == "instances":
        return "the file was edited"
    before, after = ("not set" if value is None else json.dumps(value) for value in (old, new))
    return f"was {before}, is now {after}"
