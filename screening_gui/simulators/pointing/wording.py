"""How a response is read, in words."""

import re
from collections.abc import Mapping

from screening_gui.errors import InputError
from screening_gui.simulators.pointing.patterns import pattern_words
from screening_gui.simulators.tables.lookup import row_words
from screening_gui.study.response import Response
from screening_gui.text.numerals import number_text

_SOURCES = {"stdout": "the printed output", "stderr": "the error output"}
_PICKS = {
    "first": "the first",
    "last": "the last",
    "mean": "their mean",
    "sum": "their sum",
    "min": "the smallest",
    "max": "the largest",
}


def reader_words(response: Response) -> str:
    """Such as: Column “Hours” in the row of Node J6, under “Flooding”, in model.rpt."""
    what = _what(response) + (f" against “{response.against}”" if response.against else "")
    parts = [what + (f" in the row of {row_words(response.row)}" if response.row else "")]
    if response.section:
        parts.append(f"under “{response.section}”")
    parts.append(f"in {_SOURCES.get(response.source, response.source)}")
    if response.read_in:
        parts.append(f"converted to {response.read_in}")
    sentence = ", ".join(parts)
    if response.pick != "only":
        sentence += f"; of several, {_PICKS.get(response.pick, f'number {response.nth}')}"
    if response.if_absent is not None:
        sentence += f"; {number_text(response.if_absent)} if it is absent"
    return f"{sentence[0].upper()}{sentence[1:]}."


def row_text(row: Mapping[str, str]) -> str:
    return "; ".join(f"{heading} = {own}".strip() for heading, own in row.items())


def row_from_text(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in re.split(r";(?=[^;]*=)", text) if part.strip()]
    if not all(sign for _, sign, _ in pairs):
        raise InputError("Give the row as a heading and the row's id there, such as Node = J6.")
    return {heading.strip(): own.strip() for heading, _, own in pairs}


def _what(response: Response) -> str:
    if response.pattern:
        return pattern_words(response.pattern)
    if response.column:
        return f"column “{response.column}”"
    if response.key:
        return f"the entry “{response.key.replace('[*]', '')}”"
    if response.xpath:
        return f"the XML value “{response.xpath}”"
    if response.instructions:
        return f"the observation that {response.instructions} reads"
    return "the only number"
