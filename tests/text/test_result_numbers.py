"""A result is the same number whether a command printed it or a batch brought it back."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import read_response
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.study.response import Response
from screening_gui.text.decoding import decode
from screening_gui.text.numerals import parse_number, parse_result, parse_truth


def from_column(text, **fields):
    try:
        return read_response(Response(name="y", column="y", **fields), {"stdout": text})
    except InputError:
        return None


@pytest.mark.parametrize(
    ("cell", "number"),
    {"31.250": 31250, "2.5-120": 2.5e-120, "7 000,25": 7000.25, "(3)": -3, "4%": 0.04}.items(),
)
def test_the_other_cells_of_a_table_show_its_decimal_mark(cell, number):
    assert from_column(f"part;y\n0,5;{cell}\n") == number == parse_result(cell, ",")


@given(st.lists(st.sampled_from([*"120.,- %()e", "500", "-100", "ja"]), min_size=1).map("".join))
def test_any_cell_reads_alike_by_both_routes(cell):
    imported = parse_truth(cell.strip())
    if imported is None:
        imported = parse_result(cell, ",")
    assert from_column(f"part;y\n0,5;{cell}\n", decimal="comma") == imported


def test_three_decimals_among_semicolons_are_decimals_until_a_comma_shows():
    assert from_column("t;y\n1;12.500\n") == 12.5
    assert from_column("t;y\n1;12,500\n") == 12.5
    assert from_column("t;u;y\n0.5;0,5;12.500\n") is None


@pytest.mark.parametrize("printed", ["12 345", "(2.5)", "3-", "n"])
def test_running_text_has_no_spreadsheet_spellings(printed):
    with pytest.raises(InputError, match="not a number"):
        read_response(Response(name="y"), {"stdout": printed})


def test_a_typed_range_is_not_a_fortran_number():
    assert parse_number("0.5-100") is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_tables_and_model_files_are_decoded_alike(encoding):
    data = "débit = 1\n".encode(encoding)
    assert decode(data, "it")[0] == TextFile.from_bytes(data).text == "débit = 1\n"


@given(st.binary())
def test_any_bytes_are_written_back_as_they_came(data):
    assert TextFile.from_bytes(data).to_bytes() == data
