"""Run from a checkout, the internal packages have common names, which a user's file may take."""

from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve().parent

for _name in () if (_HERE / "_internal").is_dir() else ("experiments", "heuristics", "problems"):
    _file = getattr(find_spec(_name), "origin", None)
    if _file and Path(_file).resolve() != _HERE.parent / _name / "__init__.py":
        raise ImportError(
            f"{_file} hides the package {_name!r} of the checkout that reworklab runs from. Rename "
            f"it, or install reworklab without --editable: pip install {_HERE.parent}"
        )
