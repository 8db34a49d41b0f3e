"""A folder's copy of the best known values and published results. They decide no run."""

from pathlib import Path

from experiments.files.documents import read_document
from experiments.inputs.known.values import Known
from experiments.store.writing import write_atomically
from problems.interface import validate

FILE = "known.json"


def save_known(folder: Path, known: Known) -> None:
    if known == Known():
        (folder / FILE).unlink(missing_ok=True)
    else:
        write_atomically(folder / FILE, f"{known.model_dump_json(indent=2)}\n".encode())


def known_attrs(folder: Path) -> dict[str, str]:
    """For a results frame: as one text, since pandas copies its `attrs` at every step."""
    if not (path := folder / FILE).exists():
        return {}
    return {"known": validate(Known, read_document(path), str(path)).model_dump_json()}
