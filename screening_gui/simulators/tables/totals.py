"""Rows that sum up a table, and so are not among its data."""

import math
import re
from collections.abc import Sequence

from screening_gui.text.printed import is_number, parse_number

names_a_total = re.compile(
    r"(?i)\W*((grand|sub|overall)[ -]?)?(totals?|totale|totaal|sum|summe|gesamt|somme|suma)\W*"
).fullmatch
_PERHAPS = re.compile(
    r"(?i)\W*((total|sum|all|overall|system|mean|average|avg|min(imum)?|max(imum)?)\b.*)?"
).fullmatch


def summary_rows(labels: Sequence[str], cells: Sequence[str]) -> list[int]:
    """Rows named Total, and last rows such as Mean or System whose number bears the name out."""
    named = [n for n, label in enumerate(labels) if names_a_total(label)]
    end = len(labels)
    while end and (_PERHAPS(labels[end - 1]) or end - 1 in named):
        end -= 1
    data = [cell for n, cell in enumerate(cells[:end]) if n not in named]
    if not data:
        return []
    if end == len(labels) or len(data) < 2 or not all(map(is_number, data)):
        return named
    numbers = [parse_number(cell) for cell in data]
    total = sum(numbers)
    summaries = {"mi": [min(numbers)], "ma": [max(numbers)]}
    for n in range(end, len(labels)):
        expected = summaries.get(labels[n][:2].lower(), [total, total / len(numbers)])
        expected = expected if labels[n] else [total]
        if is_number(cells[n]) and any(
            math.isclose(parse_number(cells[n]), value, rel_tol=0.01) for value in expected
        ):
            named.append(n)
    return sorted(set(named))
