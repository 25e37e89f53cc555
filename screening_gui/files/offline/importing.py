"""Results that come back from an offline simulator: a preview, then one commit or none."""

import hashlib
import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from screening_gui.engine.reading import Reading
from screening_gui.errors import InputError, counted, listed
from screening_gui.files.exports import OWN_COLUMNS, column_titles
from screening_gui.files.offline.batches import asked_responses
from screening_gui.files.offline.matching import columns_of, same_outputs, still_shows
from screening_gui.files.store.runs import Request, Run
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import Grid
from screening_gui.simulators.base import Outcome, run_id
from screening_gui.study.factor import Value
from screening_gui.study.response import Response
from screening_gui.text.numerals import (
    AmbiguousNumberError,
    Mark,
    decimal_mark,
    is_number,
    parse_result,
    parse_truth,
    readings,
)

_FAILED = re.compile(
    r"fail.*|error|crash(ed)?|[+-]?(nan|inf|infinity)|\*+", re.IGNORECASE
).fullmatch
_ID_HEADINGS = ("id", "run id", "run_id", "run")
_SHOWN_PROBLEMS = 10


@dataclass
class BatchPreview:
    """What importing a file would do. While there are `problems`, it does nothing."""

    columns: list[str]  # how each column was understood; empty if it is not used
    header: int  # the row of the headings; -1 in a SALib output file
    new: list[tuple[Request, Outcome]] = field(default_factory=list)
    known: int = 0  # rows that the study already holds
    blank: int = 0  # rows with no result yet
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    needs_decimal: bool = False  # a problem goes away once the user names the decimal mark
    digest: str = ""  # of the file's cells
    runs_before: int = 0

    @property
    def summary(self) -> str:
        failed = sum(bool(outcome.failure) for _, outcome in self.new)
        parts = [counted(len(self.new), "new result") + (f" ({failed:,} failed)" if failed else "")]
        parts += [f"{self.known:,} already in the study"] if self.known else []
        parts += [f"{self.blank:,} not yet run"] if self.blank else []
        return f"{', '.join(parts)}."


def preview_batch(file: StudyFile, grid: Grid, *, decimal: Mark = "") -> BatchPreview:
    """Changes nothing. Raises InputError if the grid is not a batch's table at all."""
    return _Importer(file, grid, decimal).preview()


def commit_batch(file: StudyFile, preview: BatchPreview) -> None:
    """Afterwards `conduct` carries the screening on to its next round, or to its end."""
    if problems := preview.problems:
        lines = problems[:_SHOWN_PROBLEMS]
        lines += [f"... and {more:,} more."] if (more := len(problems) - len(lines)) else []
        raise InputError("\n".join(["Nothing was imported. Correct this and try again:", *lines]))
    if file.runs.count() != preview.runs_before:
        raise InputError("The study has gained runs since this preview; open the file again.")
    if preview.new:
        file.runs.add(*zip(*preview.new, strict=True))
        file.set_notes(imported=[*(file.note("imported") or ()), preview.digest])


class _Importer:
    def __init__(self, file: StudyFile, grid: Grid, decimal: Mark) -> None:
        self._file, self._grid = file, grid
        self._issued = {run_id(request.key).lower(): request for request in file.runs.issued()}
        if not self._issued:
            raise InputError("This study has sent no runs away; export a batch first.")
        self._stored: dict[bytes, list[Run]] = defaultdict(list)
        for run in file.runs:
            self._stored[run.request.key].append(run)
        self._responses = asked_responses(file.study)
        self._reading = Reading(self._responses)
        digest = hashlib.sha256(json.dumps(grid.rows).encode()).hexdigest()
        self._seen_before = digest in (file.note("imported") or ())
        named = (
            n for n, row in enumerate(grid.rows) if any(c.lower() in _ID_HEADINGS for c in row)
        )
        header = next(named, -1)
        self._headings = grid.rows[header] if header >= 0 else self._number_by_sample()
        self._preview = self._understand_columns(header)
        self._preview.digest = digest
        below = range(self._preview.header + 1, len(grid.rows))
        numeric = [*self._response_at, *self._factor_at.values()]
        cells = (self._grid.cell(row, column) for row in below for column in numeric)
        self._mark = decimal or decimal_mark(cells, grid.delimiter)

    def _number_by_sample(self) -> list[str]:
        """Give a SALib output file the ids of the last sample file, and return its headings."""
        grid, ids = self._grid, self._file.note("sample")
        titles = column_titles([], [response.name for response in self._responses])[1]
        filled = [row for row in grid.rows if any(row)]
        if not ids or not all(is_number(row[0]) or _FAILED(row[0]) for row in filled):
            raise InputError(
                f"{grid.source} has no column headed 'id'. Results are matched by id alone: keep "
                "that column from the exported batch."
            )
        if len(filled) != len(ids) or any(len(row) != len(titles) for row in filled):
            raise InputError(
                f"{grid.source} has no ids, so it must follow the last sample file exactly: "
                f"{counted(len(ids), 'row')} of {counted(len(titles), 'number')}; complete it."
            )
        if self._seen_before and self._issued[ids[0].lower()].key not in self._stored:
            raise InputError(
                f"{grid.source} is the same as an earlier round's file. If these really are the "
                "new results, export the round as .csv, which has ids, and fill that in."
            )
        remaining = iter(ids)
        rows = [[*row, next(remaining)] if any(row) else [] for row in grid.rows]
        self._grid = replace(grid, rows=rows)
        return [*titles, "id"]

    def _understand_columns(self, header: int) -> BatchPreview:
        grid, headings = self._grid, self._headings
        sets = dict.fromkeys(request.factor_set for request in self._issued.values())
        names = list(dict.fromkeys(n for s in sets for n in self._file.runs.space(s).names))
        factors, responses = column_titles(names, [r.name for r in self._responses])
        at = columns_of([*OWN_COLUMNS[:4], *factors, *responses], headings, grid.place(header))
        if missing := [f"'{title}'" for title in responses if title not in at]:
            raise InputError(
                f"{grid.place(header)}: no column is headed {listed(missing)}; put each response "
                "under its name."
            )
        if "id" not in at:
            at["id"] = next(c for c, cell in enumerate(headings) if cell.lower() in _ID_HEADINGS)
        self._own_at = {title: at[title] for title in OWN_COLUMNS if title in at}
        self._response_at = [at[title] for title in responses]
        self._factor_at = {n: at[t] for n, t in zip(names, factors, strict=True) if t in at}
        meanings = {column: title for title, column in self._own_at.items()}
        meanings |= dict.fromkeys(self._factor_at.values(), "factor")
        meanings |= dict.fromkeys(self._response_at, "response")
        preview = BatchPreview([meanings.get(c, "") for c in range(len(headings))], header)
        preview.notes += grid.notes
        if unused := [f"'{h:.40}'" for c, h in enumerate(headings) if h and c not in meanings]:
            preview.notes.append(f"Columns that were not used: {listed(unused)}.")
        preview.runs_before = self._file.runs.count()
        return preview

    def preview(self) -> BatchPreview:
        grid, preview = self._grid, self._preview
        first: dict[bytes, tuple[int, Outcome]] = {}
        repeats = []
        for row, cells in enumerate(grid.rows[preview.header + 1 :], preview.header + 1):
            if not any(cells) or cells == self._headings:
                continue
            try:
                request, outcome = self._read(row)
                if outcome is None:
                    preview.blank += 1
                elif request.key not in first:
                    first[request.key] = row, outcome
                    self._admit(row, request, outcome)
                elif same_outputs(first[request.key][1], outcome):
                    repeats.append(f"row {row + 1} ({run_id(request.key)})")
                else:
                    raise InputError(
                        f"{grid.place(row)}: run {run_id(request.key)} has another result in row "
                        f"{first[request.key][0] + 1}; delete the wrong row."
                    )
            except InputError as problem:
                preview.problems.append(str(problem))
        if repeats:
            preview.notes.append(f"Duplicates of an earlier row, counted once: {listed(repeats)}.")
        return preview

    def _admit(self, row: int, request: Request, outcome: Outcome) -> None:
        stored = self._stored.get(request.key, [])
        standing = [run for run in stored if not run.released]
        # A run that was asked for again may fail again, but an old file does not say so.
        if any(same_outputs(run, outcome) for run in (stored if self._seen_before else standing)):
            self._preview.known += 1
        elif standing:
            held = listed([f"{n:.12g}" for n in standing[-1].outputs.values()]) or "a failure"
            raise InputError(
                f"{self._grid.place(row)}: run {run_id(request.key)} conflicts with the result "
                f"imported before ({held}), which is never overwritten; delete the row."
            )
        else:
            self._preview.new.append((request, outcome))

    def _own(self, row: int, title: str) -> str:
        return self._grid.cell(row, self._own_at[title]) if title in self._own_at else ""

    def _read(self, row: int) -> tuple[Request, Outcome | None]:
        grid, name = self._grid, self._own(row, "id")
        if (request := self._issued.get(name.lower())) is None:
            fault = f"{name!r:.40} is not a run of this study" if name else "there is no id"
            raise InputError(
                f"{grid.place(row, self._own_at['id'])}: {fault}; restore the id or delete the row."
            )
        if grid.delimiter and any(grid.rows[row][len(self._preview.columns) :]):
            raise InputError(
                f"{grid.place(row)} has more cells than there are headings; put quotation marks "
                f"around any value that holds {grid.delimiter!r}."
            )
        failure = self._own(row, "failure")
        if not failure and not any(grid.cell(row, column) for column in self._response_at):
            return request, None
        self._check_sent_values(row, request)
        gave_up = failure or any(_FAILED(grid.cell(row, column)) for column in self._response_at)
        outputs = {
            response.name: self._number(row, column, response)
            for response, column in zip(self._responses, self._response_at, strict=True)
            if not (gave_up and (not (cell := grid.cell(row, column)) or _FAILED(cell)))
        }
        seconds = max(0.0, readings(self._own(row, "seconds")).get(self._mark or ".", 0.0))
        if self._reading.complete(outputs):
            return request, Outcome(outputs, seconds=seconds)
        return request, Outcome(outputs, failure or "It was imported as a failed run.", seconds)

    def _number(self, row: int, column: int, response: Response) -> float:
        text, place = self._grid.cell(row, column), self._grid.place(row, column)
        try:
            truth = parse_truth(text)
            number = parse_result(text, self._mark) if truth is None else truth
        except AmbiguousNumberError as doubt:
            self._preview.needs_decimal = True
            raise InputError(
                f"{place}: {doubt}; say whether the decimal mark is a point or a comma."
            ) from None
        if number is None:
            fault = f"{text!r:.40} is not a number" if text else f"'{response.name}' is missing"
            raise InputError(
                f"{place}: {fault}; give the number, write fail, or leave all the row's responses "
                "empty until it has run."
            )
        if not Reading([response]).complete({response.name: number}):
            raise InputError(f"{place}: {text} is not a {response.type} response; correct it.")
        return float(number)

    def _check_sent_values(self, row: int, request: Request) -> None:
        def refuse(column: int, name: str, sent: Value) -> InputError:
            return InputError(
                f"{self._grid.place(row, column)}: '{name}' was sent as {sent} and is now "
                f"{self._grid.cell(row, column):.40}; make the run with the values that were sent."
            )

        if (seed := self._own(row, "seed")) and request.seed not in readings(seed).values():
            raise refuse(self._own_at["seed"], "seed", request.seed)
        values = self._file.runs.values(request)
        for factor in self._file.runs.space(request.factor_set).factors:
            column = self._factor_at.get(factor.name)
            text = "" if column is None else self._grid.cell(row, column)
            if column is not None and text and not still_shows(text, values[factor.name], factor):
                raise refuse(column, factor.name, values[factor.name])
