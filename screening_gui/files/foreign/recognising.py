"""Tells another tool's file by its content, and reads it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.disk import read_bytes
from screening_gui.files.factors.cells import FIELDS, factor_to_cells
from screening_gui.files.foreign.dakota_input import blocks_of, is_dakota_input
from screening_gui.files.foreign.dakota_variables import variable_factors
from screening_gui.files.foreign.pest_control import ControlFile, is_control_file, table_records
from screening_gui.files.foreign.pest_parameters import NEEDED, parameter_factors, parameter_records
from screening_gui.files.foreign.swat_cup import is_par_inf, par_inf_factors
from screening_gui.files.tables.grid import Grid
from screening_gui.study.factor import Factor, check_factors
from screening_gui.study.study import Plan, Study
from screening_gui.text.decoding import decode, decode_losslessly
from screening_gui.text.numerals import Exact, Mark

_OPENING_BYTES = 2**18


def is_foreign_study(path: Path) -> bool:
    opening = _opening(path)
    return is_control_file(opening) or is_dakota_input(opening)


def foreign_study(path: Path, notes: list[str]) -> Study:
    """Reading runs nothing. `notes` gains what was assumed."""
    from screening_gui.files.foreign.dakota_study import dakota_study
    from screening_gui.files.foreign.pest_study import pest_study
    from screening_gui.methods.registry import DEFAULT_METHOD

    text = _text(path, "", notes)
    study = (pest_study if is_control_file(text) else dakota_study)(text, path.absolute(), notes)
    check_factors(study.factors)
    return study.changed(plan=Plan(DEFAULT_METHOD))


def foreign_factor_grid(path: Path, encoding: str = "") -> Grid | None:
    """A control file's, input file's or par_inf's factors under our own headings."""
    opening, source = _opening(path), f"'{path.name}'"
    notes: list[str] = []
    if is_control_file(opening):
        control = ControlFile(_text(path, encoding, notes), path)
        factors = parameter_factors(parameter_records(control), notes)
    elif is_par_inf(opening):
        factors = par_inf_factors(_text(path, encoding, notes), source, notes)
    elif is_dakota_input(opening):
        blocks = blocks_of(_text(path, encoding, notes), source)
        factors = variable_factors(blocks.get("variables", []), source, notes)
    else:
        return None
    return Grid(_rows(factors, source), source, notes=tuple(notes))


def with_our_headings(grid: Grid, mark: Mark = "") -> Grid:
    """A PEST++ parameter table is rewritten; any other grid stays as it is."""
    if not (records := table_records(grid, NEEDED, mark)):
        return grid
    notes = list(grid.notes)
    rows = _rows(parameter_factors(records, notes), grid.source)
    return replace(grid, rows=rows, delimiter="", notes=tuple(notes))


def _rows(factors: Sequence[Factor], source: str) -> list[list[str]]:
    try:
        check_factors(factors)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    rows: list[list[str]] = [[*map(Exact, factor_to_cells(factor))] for factor in factors]
    return [list(FIELDS), *rows]


def _opening(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_OPENING_BYTES) if path.is_file() else b""
    except OSError:
        return ""  # whoever reads it next says why
    if data.startswith((b"PK\3\4", b"SQLite")):
        return ""
    return decode_losslessly(data)[0].replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")


def _text(path: Path, encoding: str, notes: list[str]) -> str:
    text, note = decode(read_bytes(path), f"'{path.name}'", encoding)
    notes += filter(None, [note])
    return text.replace("\r\n", "\n").replace("\r", "\n")
