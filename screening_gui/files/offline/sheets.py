"""Finds a batch's results in a workbook of several sheets."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from screening_gui.errors import InputError, listed
from screening_gui.files.offline.importing import preview_batch
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import Grid, read_grid


def results_grid(file: StudyFile, path: Path, *, sheet: str = "", encoding: str = "") -> Grid:
    """The named sheet; or else the first with new results; or else the first that is a batch."""
    first = read_grid(path, sheet=sheet, encoding=encoding)
    if sheet or len(first.sheets) < 2:
        return first
    batches, fresh = [], []
    for title in first.sheets:
        grid = first if title == first.sheet else read_grid(path, sheet=title)
        with suppress(InputError):
            preview = preview_batch(file, grid)
            batches.append(grid)
            fresh += [grid] * bool(preview.new or preview.problems)
    if not batches:
        # The sheet that has the ids says best what is wrong with it.
        grids = (read_grid(path, sheet=title) for title in first.sheets)
        return next((g for g in grids if any("id" in row for row in g.rows[:200])), first)
    chosen, *others = fresh or batches[:1]
    notes = [f"The results were read from the sheet '{chosen.sheet}'."]
    if others:
        titles = listed([f"'{grid.sheet}'" for grid in others])
        notes.append(f"There are more in {titles}; import the file again for those.")
    return replace(chosen, notes=(*chosen.notes, *notes))
