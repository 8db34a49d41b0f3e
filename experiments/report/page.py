"""What a report holds, and how it is written as HTML and LaTeX."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from experiments.outputs import latex
from experiments.outputs.table import SUFFIXES, Table
from experiments.store.writing import write_atomically

PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\setlength{\belowcaptionskip}{6pt}
\begin{document}
\small"""
FIGURE = r"""\begin{figure}[htbp]
\centering
\includegraphics[width=0.75\linewidth,height=0.8\textheight,keepaspectratio]{figures/%s}
\caption{%s}\label{fig:%s}
\end{figure}"""


@dataclass(frozen=True)
class Picture:
    name: str
    """The stem of its file."""
    caption: str
    svg: bytes
    content: bytes
    """As PDF."""

    @property
    def address(self) -> str:
        return f"data:image/svg+xml;base64,{b64encode(self.svg).decode()}"

    @property
    def file(self) -> str:
        return f"{self.name}.pdf"


@dataclass(frozen=True)
class Chart:
    """A picture as PNG, which a page of Markdown can show too."""

    name: str
    caption: str
    content: bytes

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{b64encode(self.content).decode()}"

    @property
    def file(self) -> str:
        return f"{self.name}.png"


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture | Chart] = ()
    facts: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    title: str
    finding: list[str]
    sections: list[Section]
    replaces: Sequence[str] = ()
    """The names, or patterns, of the tables and figures that an earlier report may have left."""

    def save(self, folder: Path) -> Path:
        """Write tables/, figures/, report.tex and report.html, and return the last."""
        self._clear(folder)
        for section in self.sections:
            for table in section.tables:
                table.save(folder / "tables")
            for picture in section.pictures:
                (folder / "figures").mkdir(exist_ok=True)
                write_atomically(folder / "figures" / picture.file, picture.content)
        write_atomically(folder / "report.tex", self.to_latex().encode())
        write_atomically(folder / "report.html", self.to_html().encode())
        return folder / "report.html"

    def to_html(self) -> str:
        from jinja2 import Environment, PackageLoader, StrictUndefined

        templates = Environment(
            loader=PackageLoader(__package__ or "", "templates"),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        return templates.get_template("report.html").render(report=self)

    def to_latex(self) -> str:
        """A document of the finding and of the files that `save` writes."""
        blocks = [PREAMBLE, _heading(self.title), *map(latex.escape, self.finding)]
        for section in self.sections:
            blocks += [_heading(section.heading), *map(latex.escape, section.paragraphs)]
            blocks += [latex.escape(f"{name}: {text}") for name, text in section.facts.items()]
            blocks += [rf"\input{{tables/{table.name}.tex}}" for table in section.tables]
            blocks += [FIGURE % (p.file, latex.escape(p.caption), p.name) for p in section.pictures]
            if section.tables or section.pictures:
                blocks.append(r"\clearpage")
        return "\n\n".join([*blocks, "\\end{document}\n"])

    def _clear(self, folder: Path) -> None:
        for name in self.replaces:
            (folder / "figures" / f"{name}.pdf").unlink(missing_ok=True)
            for suffix in SUFFIXES:
                for path in folder.glob(f"tables/{name}{suffix}"):
                    path.unlink()


def _heading(text: str) -> str:
    return rf"\section*{{{latex.escape(text)}}}"
