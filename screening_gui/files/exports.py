"""A study's runs and results as tables for people."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from screening_gui.engine.cautions import CUT_AFTER_DATA
from screening_gui.engine.reading import Reading
from screening_gui.files.disk import write_bytes
from screening_gui.files.factors.table import factor_rows, write_factors
from screening_gui.files.store.runs import Run, RunStore
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.writing import write_table
from screening_gui.simulators.base import UNNAMED, run_id
from screening_gui.study.factor import Factor
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.study.result import Result

OWN_COLUMNS = ("id", "seed", "seconds", "failure", "method", "model")
_AFTER_DATA = "The thresholds were chosen after seeing the data."


def column_titles(factors: Sequence[str], responses: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each name as it is, unless another column has it: then "seed (factor)"."""
    taken = set(OWN_COLUMNS)

    def title(name: str, role: str) -> str:
        while name in taken or name.lower() in OWN_COLUMNS:
            name += f" ({role})"
        taken.add(name)
        return name

    return [title(n, "factor") for n in factors], [title(n, "response") for n in responses]


def run_rows(
    store: RunStore, runs: Sequence[Run], responses: Sequence[Response]
) -> Iterator[Sequence[Any]]:
    """One row an attempt, with a column for every factor and output that any of them had."""
    sets = dict.fromkeys(run.request.factor_set for run in runs)
    factors = _distinct(name for number in sets for name in store.space(number).names)
    direct = [response.name for response in responses if not response.derived]
    bare = direct[0] if len(direct) == 1 else DEFAULT_RESPONSE
    given = (bare if name == UNNAMED else name for run in runs for name in run.outputs)
    outputs = _distinct([*(response.name for response in responses), *given])
    curves = {response.name for response in responses if response.type == "curve"}
    titles = [f"mean({name})" if name in curves else name for name in outputs]
    factor_titles, output_titles = column_titles(factors, titles)
    yield [*OWN_COLUMNS[:2], *factor_titles, *output_titles, *OWN_COLUMNS[2:]]
    reading = Reading(responses)
    for run in runs:
        request, values = run.request, store.values(run.request)
        numbers = {name or bare: number for name, number in run.outputs.items()}
        numbers = reading.values(run.outputs) | numbers
        yield [
            *(run_id(request.key), request.seed),
            *map(values.get, factors),
            *map(numbers.get, outputs),
            *(round(run.seconds, 6), run.failure, request.purpose, f"M{request.fingerprint[:8]}"),
        ]


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def export_runs(file: StudyFile, path: Path) -> None:
    write_table(run_rows(file.runs, list(file.runs), file.study.responses), path)


def export_result(result: Result, path: Path) -> None:
    """Thresholds that were chosen after the data stand beside the verdicts, with a note."""
    table = result.table
    if CUT_AFTER_DATA in result.warnings:
        for name in ("delta0", "delta1"):
            cuts = {found.response: getattr(found, name) for found in result.findings}
            table[name] = table["response"].map(cuts)
        table["note"] = _AFTER_DATA
    write_table(table, path)


def export_factors(factors: Sequence[Factor], result: Result, path: Path) -> None:
    """Factors that were chosen by `result`, in a form that can be imported again."""
    if CUT_AFTER_DATA not in result.warnings:
        write_factors(factors, path)
    elif path.suffix.lower() == ".txt":
        write_factors(factors, path)
        write_bytes(path, path.read_bytes() + f"# {_AFTER_DATA}\n".encode())
    else:
        heading, *rows = factor_rows(factors)
        write_table([[*heading, "note"], *([*row, _AFTER_DATA] for row in rows)], path)
