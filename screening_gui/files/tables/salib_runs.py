"""SALib's sample file and output file: no headers, and one row order."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from screening_gui.errors import InputError, counted
from screening_gui.files.factors.table import read_factors
from screening_gui.files.tables.grid import Grid, read_grid
from screening_gui.files.tables.run_table import has_header, run_table
from screening_gui.study.earlier import RunTable


def read_salib_runs(
    sample: Path, outputs: Path, parameters: Path | None = None, responses: Sequence[str] = ()
) -> tuple[RunTable, list[str]]:
    """The two side by side, and the outputs' headings.

    A file with no header takes its names from `parameters` and from `responses`, if they are given.
    """
    grids = read_grid(sample), read_grid(outputs)
    x, y = map(run_table, grids)
    if len(x) != len(y):
        raise InputError(
            f"'{sample.name}' has {counted(len(x), 'run')}, but '{outputs.name}' has {len(y):,}; "
            "give one line for each run in both, with nan for a run that failed."
        )
    names = x.columns
    if parameters:
        names = tuple(factor.name for factor in read_factors(parameters).factors())
        if len(names) != len(x.columns):
            raise InputError(
                f"'{parameters.name}' has {counted(len(names), 'factor')}, but '{sample.name}' has "
                f"{counted(len(x.columns), 'column')}; choose the sample's own parameter file."
            )
    headings = _output_names(grids[1], y, responses)
    if twice := set(names) & set(headings):
        raise InputError(f"'{min(twice):.60}' names both a factor and an output; rename one.")
    words = {**x.words, **{len(names) + column: own for column, own in y.words.items()}}
    notes = tuple(note for note in (*x.notes, *y.notes) if "no header" not in note)
    cells = np.hstack([x.cells, y.cells])
    return RunTable(sample.name, (*names, *headings), cells, words, notes), headings


def _output_names(grid: Grid, outputs: RunTable, given: Sequence[str]) -> list[str]:
    count = len(outputs.columns)
    if has_header(grid):
        return list(outputs.columns)
    if len(set(given)) == len(given) == count:
        return list(given)
    return ["y"] if count == 1 else [f"y{number}" for number in range(1, count + 1)]
