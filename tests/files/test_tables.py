import csv
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from screening_gui import InputError
from screening_gui.files.tables.grid import read_grid
from screening_gui.files.tables.writing import guarded, unguarded, write_table

NAMES = ["=1+1", "<b>x</b>", 'a"b', "温度", "-x", "@a", "001", "#N/A"]
FRAME = pd.DataFrame({"=name": NAMES, "effect": [-1.5, math.nan, 0.1 + 0.2, *range(5)]})


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers(tmp_path):
    write_table(FRAME, path := tmp_path / "t.xlsx")
    names, effects = load_workbook(path).active.columns
    assert [(cell.value, cell.data_type) for cell in names] == [(n, "s") for n in ["=name", *NAMES]]
    assert [cell.value for cell in effects[1:4]] == [-1.5, None, 0.1 + 0.2]


def test_csv_guards_only_what_a_spreadsheet_would_run(tmp_path):
    write_table(FRAME, path := tmp_path / "t.csv")
    names, effects = zip(*csv.reader(path.read_text("utf-8-sig").splitlines()), strict=True)
    assert names == ("'=name", "'=1+1", "<b>x</b>", 'a"b', "温度", "'-x", "'@a", "001", "#N/A")
    assert effects[1:4] == ("-1.5", "", "0.30000000000000004")
    assert [row[0] for row in read_grid(path).rows[1:]] == NAMES


@given(st.text("'=+-@ \t1.x"))
def test_the_guard_is_always_undone(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).lstrip().startswith(("=", "@"))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_failed_export_leaves_the_old_file(tmp_path, suffix):
    def rows():
        yield ["a"]
        raise InputError("no more")

    (path := tmp_path / f"t{suffix}").write_text("old")
    with pytest.raises(InputError):
        write_table(rows(), path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(path.name, "old")]


def test_a_terminals_control_codes_do_not_break_a_workbook(tmp_path):
    write_table([["failure"], ["\x1b[31mred"]], path := tmp_path / "t.xlsx")
    assert read_grid(path).rows[1] == ["\ufffd[31mred"]


@pytest.mark.parametrize(
    ("name", "message"), [("t.doc", "end the name"), ("no/t.csv", "folder"), ("t.xlsx", "columns")]
)
def test_impossible_exports_are_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_table([["x"] * 20_000], tmp_path / name)
