"""`analyse`: the factors of a table of runs, ranked with no simulator."""

import json
import math
from difflib import get_close_matches
from pathlib import Path

from screening_gui.cli.console import json_object, print_result
from screening_gui.errors import InputError, listed
from screening_gui.files.tables.run_table import read_run_table
from screening_gui.files.tables.salib_runs import read_salib_runs
from screening_gui.insight.given_runs.analysis import analyse as analysed
from screening_gui.insight.given_runs.analysis import usual_factors
from screening_gui.study.earlier import RunTable
from screening_gui.text.numerals import Mark


def analyse(
    path: Path,
    response: list[str],
    ignore: list[str],
    outputs: Path | None,
    parameters: Path | None,
    as_json: bool,
    decimal: Mark,
    encoding: str,
    sheet: str,
) -> bool:
    if outputs is None:
        if parameters:
            raise InputError(
                "--parameters goes with SALib's pair of files; name the output file too."
            )
        table = read_run_table(path, decimal=decimal, encoding=encoding, sheet=sheet)
    else:
        table, found = read_salib_runs(path, outputs, parameters, response)
        response = response or found
    if not response:
        raise InputError(f"Say which column is the response: add --response NAME. {_offer(table)}")
    responses = list(dict.fromkeys(_heading(table, name) for name in response))
    others = {*responses, *(_heading(table, name) for name in ignore)}
    analysis = analysed(table, responses, usual_factors(table, others))
    if as_json:
        fits = {name: None if math.isnan(r) else r for name, r in analysis.explained.items()}
        print(json.dumps({**json_object(analysis.result), "explained": fits}, allow_nan=False))
    else:
        print_result(analysis.result)
        print("", *map(analysis.fit_sentence, responses), sep="\n")
    return True


def _heading(table: RunTable, name: str) -> str:
    alike = [heading for heading in table.columns if heading.casefold() == name.casefold()]
    if name in alike or len(alike) == 1:
        return name if name in alike else alike[0]
    close = get_close_matches(name, table.columns[-2000:], 1)
    hint = f"Did you mean '{close[0]:.60}'?" if close else _offer(table)
    raise InputError(f"{table.source} has no column '{name:.60}'. {hint}")


def _offer(table: RunTable) -> str:
    last = [f"'{heading:.60}'" for heading in table.columns[-8:]]
    return f"Its {'last ' * (len(table.columns) > 8)}columns are {listed(last, 8)}."
