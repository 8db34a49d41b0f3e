import pytest
from openpyxl import Workbook


@pytest.fixture
def save(tmp_path):
    """Write text as a CSV file, or lists of rows as the sheets of a workbook."""

    def write(*content, name=None):
        if isinstance(content[0], str):
            path = tmp_path / (name or "table.csv")
            path.write_bytes(content[0].encode())
            return path
        book = Workbook()
        book.remove(book.active)
        for number, rows in enumerate(content, 1):
            sheet = book.create_sheet(f"Week {number}")
            for row in rows:
                sheet.append(row)
        book.save(path := tmp_path / (name or "table.xlsx"))
        return path

    return write
