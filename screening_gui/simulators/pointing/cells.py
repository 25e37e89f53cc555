"""From a click in a table to its title, its column's heading and the ids of its row."""

import re
from collections.abc import Iterator
from typing import Any

from screening_gui.simulators.tables.delimited import DELIMITERS
from screening_gui.simulators.tables.lookup import (
    ANY_NUMBER,
    UNIT_HEADING,
    may_hold,
    same_id,
    tables_of,
)
from screening_gui.simulators.tables.table import ID_NOUN, Table, is_value
from screening_gui.text.printed import NUMBER
from screening_gui.text.units import is_unit

Proposal = tuple[str, dict[str, Any]]  # a response's name, and its reader's fields

# What counts up as a run goes on, so that its last value is the end of the run and not an id.
_COUNT = (
    r"(?:t|time|date|timestamp|clock|(?:time)?[ _]?step|ticks?|it|iter(?:ation)?s?|cycle|epoch"
    r"|gen(?:eration)?|day|hour|mon(?:th)?|year|yr|period)"
)
COUNTER = re.compile(rf"(?i)(?<![a-z]){_COUNT}(?![a-z])").search
_COUNTS = re.compile(rf"(?i)\W*(?:sim\w*\W?|elapsed\W?)?{_COUNT}(?:[\W_]+\w{{0,7}}\W*)?").fullmatch
NAMES_A_THING = re.compile(rf"{ID_NOUN}\W*(?:(?:id|name|no|nr|number)\W*)?$", re.IGNORECASE).search
_A_PLACE = re.compile(r"(?i)\W*(|rank|pos(ition)?|place|no|nr|index|row)\W*").fullmatch
_OF_THIS_RUN = re.compile(r"(?i)\b(run|seed|rep(lication)?|status|state|result|ok)\b").search
_A_DATE = re.compile(r"\d\d?:\d\d|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}").search
_ONLY_A_VALUE = re.compile(r"(?i)value|result|amount|\d+").fullmatch


def cell_proposals(text: str, start: int) -> Iterator[Proposal]:
    lines, number = text.split("\n"), text.count("\n", 0, start)
    offset = start - text.rfind("\n", 0, start) - 1
    for delimiter in (*(d for d in DELIMITERS if d in lines[number]), " "):
        above = (table for table in tables_of(lines, delimiter) if number in table.rows)
        if table := next(above, None):
            for heading in filter(None, table.headings_at(number, offset)):
                yield from _in_column(table, number, heading)


def _in_column(table: Table, number: int, heading: str) -> Iterator[Proposal]:
    row = _ids(table, number, heading)
    title, unit = name_and_unit(heading, table)
    own = " ".join(row.values())
    name = own if own and _ONLY_A_VALUE(title) and not title.isdigit() else f"{own} {title}"
    beside = (cell for key, cell in table.cells(number).items() if UNIT_HEADING(key))
    read_in = next(filter(is_unit, beside), "") if row else ""
    fields = {"column": heading, "row": row, "unit": read_in or unit, "read_in": read_in}
    for section in sections(table.title, table.delimiter == " " and bool(row)):
        yield name, {**fields, "section": section}


def sections(title: str, wanted: bool) -> list[str]:
    """Ways to name a part of the output, for the first that tells it from the other parts."""
    if not title or len(title) > 200:
        return [""]
    if not re.search(r"\d", title):
        is_heading = len(title.split()) <= 8 and not title.endswith(".")
        return [title, ""] if wanted and is_heading else ["", title]
    general = re.sub(rf"(?<![\w.]){NUMBER}", ANY_NUMBER, title)
    if re.search(rf"{ID_NOUN}\W*\d", title, re.IGNORECASE):
        return [title]
    return ["", general, title]


def _ids(table: Table, number: int, heading: str) -> dict[str, str]:
    """The fewest cells, from the left, that tell this row from the others."""
    own = table.cells(number)
    left = list(own)[: list(own).index(heading)]
    others = [n for n in table.rows if n != number]
    last = number == table.rows[-1]
    # Names may also stand to the right of the number.
    keys = [key for key in left or own if key != heading and _may_be_an_id(key, own, left)]
    if last or not others:
        keys = [key for key in keys if not (_COUNTS(key) or _A_DATE(own[key]))]
    if not others:
        keys = [
            key
            for key in keys
            if (NAMES_A_THING(key) or not is_value(own[key])) and not _OF_THIS_RUN(key)
        ]
    elif last and left and left[0] not in keys and not any(map(NAMES_A_THING, keys)):
        keys = [key for key in keys if not is_value(own[key])]  # the end of a series
    if len(keys) > 1 and _A_PLACE(keys[0]) and own[keys[0]].isdigit():
        named = NAMES_A_THING(keys[1]) or not is_value(own[keys[1]])
        keys = keys[1:] + keys[:1] if named else keys
    ids: dict[str, str] = {}
    for key in keys:
        likely = (n for n in others if may_hold(table.lines[n], own[key]))
        alike = [n for n in likely if same_id(table.cells(n).get(key, ""), own[key])]
        if len(alike) < len(others) or not (ids or others):
            ids[key], others = own[key], alike
        if not others:
            break
    return ids


def _may_be_an_id(heading: str, own: dict[str, str], left: list[str]) -> bool:
    cell = own[heading]
    if not cell or UNIT_HEADING(heading):
        return False
    if not is_value(cell.partition(" ")[0]) or NAMES_A_THING(heading):
        return True
    if not left:
        return False
    # After a fraction, whole numbers are more often results.
    leads = not any(re.search(r"\d[.,]\d", own[key]) for key in left[: left.index(heading)])
    return bool(_COUNTS(heading) or (cell.isalnum() and (leads or _OF_THIS_RUN(heading))))


def name_and_unit(heading: str, table: Table) -> tuple[str, str]:
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]{1,12})[)\]]", heading):
        return bracketed[1], bracketed[2]
    if table.delimiter == " " and (scaled := re.fullmatch(r"(.+) (10\^?\d+ \S+)", heading)):
        return scaled[1], scaled[2]
    name, _, unit = heading.rpartition(" ")
    known = is_unit(unit) or unit.lower() in ("meters", "feet", "cms", "cfs", "lps", "gpm", "mgd")
    return (name, unit) if name and known else (heading, "")
