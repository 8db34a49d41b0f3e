"""Where results come from: versions, commit and machine."""

import os
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

ENGINE = 2
"""The generation of the search engine, which rises when a seed comes to give other runs.

A record without it is of generation 1.
"""
_PACKAGES = (
    "reworklab",
    "deap",
    "joblib",
    "numba",
    "numpy",
    "optuna",
    "pyarrow",
    "pydantic",
    "scipy",
)
_ROOT = Path(__file__).parents[2]


def provenance() -> dict[str, Any]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        "engine": ENGINE,
        "commit": _commit(),
        "platform": platform.platform(),
        "cpu": _cpu(),
        "cores": os.cpu_count(),
    }


def _commit() -> str | None:
    """None unless the code runs from a checkout."""
    if (_ROOT / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.SubprocessError):
            return subprocess.check_output(
                command, cwd=_ROOT, text=True, stderr=subprocess.DEVNULL, timeout=10
            ).strip()
    return None


def _cpu() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
