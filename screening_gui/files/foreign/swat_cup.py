"""SWAT-CUP's par_inf.txt: two counts, then rows such as `r__CN2.mgt  -0.2  0.2`."""

import re

from screening_gui.errors import InputError, counted
from screening_gui.study.factor import Factor
from screening_gui.text.numerals import parse_number

_COUNT = re.compile(r"\s*(\d{1,7})\s*(?:[:!#].*|[A-Za-z].*)?").fullmatch
_CHANGE = re.compile(r"\s*[rvaRVA]__\S").match  # relative, by value, or added


def is_par_inf(text: str) -> bool:
    lines = [line for line in text.split("\n", 50)[:50] if line.strip()]
    return len(lines) > 2 and bool(_COUNT(lines[0]) and any(map(_CHANGE, lines[1:8])))


def par_inf_factors(text: str, source: str, notes: list[str]) -> list[Factor]:
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    count = _COUNT(lines[0][1])
    assert count is not None
    rows, wanted = [(n, line) for n, line in lines if _CHANGE(line)], int(count[1])
    if len(rows) < wanted:
        raise InputError(
            f"{source} counts {counted(wanted, 'parameter')} in its first line, but has "
            f"{len(rows):,}; correct the count, or the names that lack r__, v__ or a__."
        )
    factors = [_factor(line, f"{source}, line {number}") for number, line in rows[:wanted]]
    if spare := len(rows) - wanted:
        notes.append(
            f"Left out, as SWAT-CUP does: {counted(spare, 'row')} after the first {wanted}."
        )
    return factors


def _factor(line: str, place: str) -> Factor:
    row = re.fullmatch(r"\s*((?:[^\s{]|\{[^}]*\})+)\s+(\S+)\s+(\S+)(?:\s.*)?", line)
    low, high = (parse_number(end, ".") for end in row.groups()[1:]) if row else (None, None)
    if not row or low is None or high is None:
        raise InputError(f"{place}: give the parameter's name, then its least and greatest value.")
    # A relative or added change of zero leaves the model as it is.
    unchanged = row[1][0] in "raRA" and min(low, high) <= 0 <= max(low, high)
    return Factor(row[1], low, high, default=0.0 if unchanged else None, enabled=low != high)
