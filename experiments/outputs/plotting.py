"""One look for all figures: safe for colour-blind readers, and with every text taken literally."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from experiments.store.writing import write_atomically

COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#000000")
"""The palette of Okabe and Ito, less its yellow, which is too faint for lines."""
DASHES = ("-", "--", "-.", ":")
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "reworklab",
    "savefig.dpi": 150,
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def figure(width: float = 6.5, height: float = 3.6) -> Iterator[Figure]:
    """A figure of this many inches, to be drawn and saved inside the block.

    Math text is off, so a logarithmic axis needs a plain tick formatter. Give a legend its handles
    and labels, or it drops a name that begins with an underscore.
    """
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield Figure((width, height), layout="constrained")


def line_style(index: int) -> dict[str, Any]:
    """Tells 28 lines apart, neighbours also in black and white."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def render(drawn: Figure, kind: str) -> bytes:
    """The figure as "pdf", "png" or "svg"."""
    content = io.BytesIO()
    drawn.savefig(content, format=kind, metadata=_UNDATED.get(kind))
    return content.getvalue()


def save(drawn: Figure, path: Path) -> None:
    """Write the figure in the format of the path's suffix."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, render(drawn, path.suffix[1:].lower()))
