"""A folder's manifest: what its results are results of, and which configs may add to them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from experiments.files import read_document, to_json, write_atomically
from experiments.provenance import provenance
from problems.errors import MAX_FAULTS_SHOWN, InputError

FORMAT_VERSION = 1

_Place = tuple[str, ...]
_COUNTS = {("repeats",), ("trials",), ("design", "replicates")}
_OPEN_TABLES = {("methods",), ("instances",)}


class Kind(NamedTuple):
    """What a folder holds."""

    name: str
    growing: tuple[str, ...]
    """The fields of the config that may gain entries, or rise if they are counts."""
    advice: str

    @property
    def manifest(self) -> str:
        return f"{self.name}.json"


STUDY = Kind("study", ("repeats", "design", "methods", "instances"), "Additions extend a study.")
TUNING = Kind("tuning", ("trials",), "More trials extend a tuning.")


def read_manifest(folder: Path, kind: Kind = STUDY) -> dict[str, Any]:
    path, refusal = folder / kind.manifest, f"{folder}: is not a {kind.name} folder"
    if not path.is_file():
        raise InputError(f"{refusal}, as it has no {path.name}")
    manifest = read_document(path)
    if not {"format_version", "config", "factors", "provenance"} <= manifest.keys():
        raise InputError(f"{refusal}; its {path.name} is something else")
    if manifest["format_version"] != FORMAT_VERSION:
        found = f"has format version {manifest['format_version']}"
        raise InputError(f"{path}: {found}, and this release reads version {FORMAT_VERSION}")
    return manifest


def record(folder: Path, kind: Kind, settings: dict[str, Any], factors: list[str]) -> None:
    """Write the manifest. One that is there already may only be extended."""
    config = json.loads(to_json(settings))
    manifest = {"format_version": FORMAT_VERSION, "config": config, "factors": factors}
    if (folder / kind.manifest).exists():
        stored = read_manifest(folder, kind)
        if stored["config"] == config:
            return
        _require_extension(stored["config"], config, folder, kind)
        extensions = [*stored.get("extensions", []), provenance()]
        manifest = stored | manifest | {"extensions": extensions}
    else:
        manifest["provenance"] = provenance()
    write_atomically(folder / kind.manifest, f"{to_json(manifest)}\n".encode())


def _require_extension(old: dict[str, Any], new: dict[str, Any], folder: Path, kind: Kind) -> None:
    changes = [
        change
        for key in old | new
        for change in _changes(old.get(key), new.get(key), (key,), key in kind.growing)
    ]
    if len(changes) > MAX_FAULTS_SHOWN:
        changes[MAX_FAULTS_SHOWN:] = [f"... and {len(changes) - MAX_FAULTS_SHOWN} more"]
    if changes:
        listing = "".join(f"  {change}\n" for change in changes)
        advice = f"Restore these, or choose another folder. {kind.advice}"
        raise InputError(f"{folder}: holds a different {kind.name}:\n{listing}{advice}")


def _changes(old: Any, new: Any, place: _Place, growing: bool) -> Iterator[str]:
    """The differences that would leave a stored run wrong, or outside the study."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old if growing and place in _OPEN_TABLES else old | new:
            yield from _changes(old.get(key), new.get(key), (*place, key), growing)
    elif old != new and not (growing and _extends(old, new, place)):
        yield f"{'.'.join(place)}: {_word_change(old, new, place)}"


def _extends(old: Any, new: Any, place: _Place) -> bool:
    if place in _COUNTS:
        return bool(new >= old)
    levels = place[0] == "design" and isinstance(old, list) and isinstance(new, list)
    return levels and all(level in new for level in old)


def _word_change(old: Any, new: Any, place: _Place) -> str:
    if new is None and (isinstance(old, dict) or place[0] == "instances"):
        return "was removed"
    if old is None and isinstance(new, dict):
        return "was added"
    if place[0] == "instances":
        return "the file was edited"
    before, after = ("not set" if value is None else json.dumps(value) for value in (old, new))
    return f"was {before}, is now {after}"
