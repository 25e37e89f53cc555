"""One reader for each way of laying out an input file. Each finds its numbers and their names.

Comments and placeholders are masked and not removed, so that positions stay true.
"""

import re
from collections.abc import Iterator
from pathlib import PurePath

from screening_gui.simulators.pointing.layouts.base import Asides
from screening_gui.simulators.pointing.layouts.energyplus import in_energyplus
from screening_gui.simulators.pointing.layouts.json_values import in_json
from screening_gui.simulators.pointing.layouts.lines import in_lines
from screening_gui.simulators.pointing.layouts.netlist import in_netlist
from screening_gui.simulators.pointing.layouts.networks import in_network, sections_of
from screening_gui.simulators.pointing.layouts.precedents import Found
from screening_gui.simulators.pointing.layouts.tables.delimited import in_delimited
from screening_gui.simulators.pointing.layouts.xml_elements import in_xml

_NETLISTS = {".cir", ".ckt", ".sp", ".spi", ".spice"}
_SAMPLE = 100_000


def numbers_in(text: str, file_name: str, asides: Asides) -> Iterator[Found]:
    suffixes = {suffix.lower() for suffix in PurePath(file_name).suffixes}
    ends = text if len(text) < 2 * _SAMPLE else f"{text[:_SAMPLE]}\n{text[-_SAMPLE:]}"
    if suffixes & _NETLISTS or re.search(r"(?im)^\.(end|subckt .*|tran .*)[ \t]*$", ends):
        return in_netlist(text, asides, titled=not suffixes & {".inc", ".lib"})
    if suffixes & {".json", ".epjson"} or re.match(r'[\s\[]*+\{\s*"', text):
        return in_json(text)
    if re.match(r"\s*+<[?!\w]", text):
        return in_xml(text)
    if suffixes & {".csv", ".tsv"}:
        return in_delimited(text, asides)
    if suffixes & {".idf", ".imf"} or (",\n" in ends and re.search(r";[ \t]*+!- \w", ends)):
        return in_energyplus(text)
    if sections := sections_of(text):
        return in_network(text, sections, asides)
    return in_lines(text, asides)
