"""A folder's manifest: what its results are results of, and which configs may add to them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from experiments.files.documents import read_document
from experiments.store.provenance import ENGINE, provenance
from experiments.store.writing import to_json, write_atomically
from problems.interface.errors import MAX_FAULTS_SHOWN, InputError, warn

FORMAT_VERSION = 1
OTHER_ENGINE = (
    "the search engine has changed since this folder was begun, so with the built-in searches "
    "a seed now gives other runs than those already stored, which are kept"
)

_Place = tuple[str, ...]
_COUNTS = {("repeats",), ("trials",), ("design", "replicates")}
_OPEN_TABLES = {("methods",), ("instances",), ("code",), ("data",)}
_BY_INSTANCE = {("start",), ("target",)}
"""A method's tables with an entry for every instance, so that only a new instance adds one."""
_DIGESTS = "code", "data"
"""A folder may know fewer files than its config has now: what it does not know is added."""


class Kind(NamedTuple):
    """What a folder holds."""

    name: str
    growing: tuple[str, ...]
    """The fields of the config that may gain entries, or rise if they are counts."""
    advice: str

    @property
    def file(self) -> str:
        return f"{self.name}.json"


STUDY = Kind(
    "study",
    ("repeats", "design", "methods", "instances"),
    "Additions extend a study, and --retry-failed accepts edited Python code.",
)
TUNING = Kind("tuning", ("trials",), "More trials extend a tuning.")


def read_manifest(folder: Path, kind: Kind = STUDY) -> dict[str, Any]:
    path, refusal = folder / kind.file, f"{folder}: is not a {kind.name} folder"
    if not path.is_file():
        raise InputError(f"{refusal}, as it has no {path.name}")
    manifest = read_document(path)
    if manifest.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        found = f"has format version {manifest['format_version']}"
        advice = f"this release reads version {FORMAT_VERSION}: use a newer reworklab"
        raise InputError(f"{path}: {found}, and {advice}")
    shapes = {"format_version": int, "config": dict, "factors": list, "provenance": dict}
    if not all(isinstance(manifest.get(name), shape) for name, shape in shapes.items()):
        raise InputError(f"{refusal}; its {path.name} is something else")
    return manifest


def stored_config(folder: Path | None, kind: Kind) -> dict[str, Any]:
    """Empty if the folder is new."""
    held = folder and (folder / kind.file).is_file()
    return dict(read_manifest(folder, kind)["config"]) if folder and held else {}


def note_engine(folder: Path, kind: Kind) -> None:
    """Warn of runs added under another engine than the folder's first, and record that once."""
    manifest = read_manifest(folder, kind)
    extensions = manifest.setdefault("extensions", [])
    noted = any("note" in each and each.get("engine") == ENGINE for each in extensions)
    if noted or manifest["provenance"].get("engine", 1) == ENGINE:
        return
    warn(f"{folder}: {OTHER_ENGINE}")
    if not extensions or extensions[-1].get("engine") != ENGINE:
        extensions.append(provenance())
    extensions[-1]["note"] = OTHER_ENGINE
    write_atomically(folder / kind.file, f"{to_json(manifest)}\n".encode())


@dataclass(frozen=True)
class Manifest:
    kind: Kind
    settings: dict[str, Any]
    """All that decides the results, as plain data."""
    factors: list[str]
    waived: tuple[str, ...] = ()
    """Settings that may differ from the stored ones."""

    def require_own(self, folder: Path) -> None:
        """Refuse a folder that holds anything but these results, or a part of them."""
        name = self.kind.name
        if (folder / self.kind.file).exists():
            changes = list(self._changes(read_manifest(folder, self.kind)["config"]))
            if len(changes) > MAX_FAULTS_SHOWN:
                changes[MAX_FAULTS_SHOWN:] = [f"... and {len(changes) - MAX_FAULTS_SHOWN} more"]
            if changes:
                listing = "".join(f"  {change}\n" for change in changes)
                advice = f"Restore these, or choose another folder. {self.kind.advice}"
                raise InputError(f"{folder}: holds a different {name}:\n{listing}{advice}")
        elif folder.is_file():
            raise InputError(f"{folder}: is a file, not a folder")
        elif any(folder.glob("[!.]*")):
            raise InputError(f"{folder}: is not empty and holds no {name}; choose a new folder")

    def record(self, folder: Path) -> None:
        """Write the manifest, or extend the one that is there."""
        self.require_own(folder)
        path, config = folder / self.kind.file, self._config()
        manifest = {"format_version": FORMAT_VERSION, "config": config, "factors": self.factors}
        if path.exists():
            stored = read_manifest(folder, self.kind)
            if stored["config"] == config:
                return
            extensions = [*stored.get("extensions", []), provenance()]
            manifest = stored | manifest | {"extensions": extensions}
        else:
            manifest["provenance"] = provenance()
        write_atomically(path, f"{to_json(manifest)}\n".encode())

    def _config(self) -> dict[str, Any]:
        config: dict[str, Any] = json.loads(to_json(self.settings))
        return config

    def _changes(self, old: dict[str, Any]) -> Iterator[str]:
        new = self._config()
        for key in old | new:
            if key in _DIGESTS and key not in self.waived:
                yield from _changes(old.get(key, {}), new.get(key, {}), (key,), growing=True)
            elif key not in self.waived:
                yield from _changes(old.get(key), new.get(key), (key,), key in self.kind.growing)


def _changes(old: Any, new: Any, place: _Place, growing: bool) -> Iterator[str]:
    """The differences that would leave a stored run wrong, or outside the study."""
    if isinstance(old, dict) and isinstance(new, dict):
        by_instance = place[0] == "methods" and place[2:] in _BY_INSTANCE
        for key in old if growing and (place in _OPEN_TABLES or by_instance) else old | new:
            yield from _changes(old.get(key), new.get(key), (*place, key), growing)
    elif old != new and not (growing and _extends(old, new, place)):
        yield f"{'.'.join(place)}: {_word_change(old, new, place)}"


def _extends(old: Any, new: Any, place: _Place) -> bool:
    if place in _COUNTS:
        return isinstance(old, int) and new >= old
    levels = place[0] == "design" and isinstance(old, list) and isinstance(new, list)
    return levels and all(level in new for level in old)


def _word_change(old: Any, new: Any, place: _Place) -> str:
    of_file = len(place) > 1 and place[-2] in ("instances", *_DIGESTS)
    if new is None and (isinstance(old, dict) or of_file):
        return "was removed"
    if old is None and (isinstance(new, dict) or of_file):
        return "was added"
    if place[0] == "methods" and place[2:3] == ("start",):
        return "is another solution" if old and new else "was added" if new else "was removed"
    if of_file:
        return "was edited" if place[-1].startswith("__main__") else "the file was edited"
    before, after = ("not set" if value is None else json.dumps(value) for value in (old, new))
    return f"was {before}, is now {after}"
