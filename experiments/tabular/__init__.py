"""Users' tables, CSV and xlsx, as people save them."""

from experiments.tabular.columns import Column
from experiments.tabular.grid import Reading, Row
from experiments.tabular.search import read_sheet
from experiments.tabular.sheet import Sheet

__all__ = ["Column", "Reading", "Row", "Sheet", "read_sheet"]
