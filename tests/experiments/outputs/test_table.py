import io

import pytest
from rich.console import Console

from experiments.outputs.latex import escape
from experiments.outputs.table import Table

TABLE = Table(
    "totals",
    "[bold]Totals",
    ["the [red]method", "runs in all", "mean"],
    [["=1+1 a_b|c", 1_234_567, -1234.56789012], ["<b> :smile:", 2, None]],
    note="A note.",
)


def test_csv_keeps_full_precision_and_defuses_formulas():
    assert TABLE.to_csv().splitlines()[1] == "'=1+1 a_b|c,1234567,-1234.56789012"


def test_markdown_escapes_text_and_aligns_numbers_right():
    lines = TABLE.to_markdown().splitlines()
    assert lines[3:5] == ["| :--- | ---: | ---: |", r"| =1+1 a\_b\|c | 1,234,567 | -1,234.568 |"]


@pytest.mark.parametrize("width", [20, 40, 80])
def test_no_console_cuts_a_number_or_reads_markup(width):
    screen = io.StringIO()
    TABLE.show(Console(file=screen, width=width))
    words = set(screen.getvalue().split())
    assert {"[bold]Totals", "[red]method", ":smile:", "1,234,567", "-1,234.568"} <= words


def test_saving_writes_markdown_csv_and_latex(tmp_path):
    TABLE.save(tmp_path / "new")
    assert (tmp_path / "new/totals.md").read_text() == TABLE.to_markdown()
    assert (tmp_path / "new/totals.csv").read_text() == TABLE.to_csv()
    assert (tmp_path / "new/totals.tex").read_text() == TABLE.to_latex()


def test_latex_escapes_text_and_sets_a_true_minus():
    assert r"=1+1 a\_b$|$c & 1,234,567 & $-$1,234.568 \\" in TABLE.to_latex().splitlines()


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("a_b & 50%", r"a\_b \& 50\%"),
        ("[1] a--b", "{[}1{]} a-{}-b"),
        ("Größe λ", r"Gr\"{o}\ss{}e $\lambda$"),
        ("\\x\n\n中", r"\textbackslash{}x {[U+4E2D]}"),
    ],
)
def test_latex_is_plain_ascii(text, source):
    assert escape(text) == source
