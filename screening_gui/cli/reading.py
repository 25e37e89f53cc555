"""The commands that show how a user's file is read."""

from pathlib import Path

from screening_gui.cli.console import tell
from screening_gui.files.factors.table import factor_rows, read_factors
from screening_gui.files.tables.writing import table_text
from screening_gui.text.numerals import Mark


def factors(path: Path, decimal: Mark, encoding: str, sheet: str) -> bool:
    table = read_factors(path, decimal=decimal, encoding=encoding, sheet=sheet)
    print(table_text(factor_rows(table.factors())), end="")
    tell(*table.notes)
    return True
