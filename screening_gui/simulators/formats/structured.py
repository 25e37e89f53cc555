"""Finds values in CSV, JSON and XML output. Each function returns the text of all its matches."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

from screening_gui.errors import InputError
from screening_gui.simulators.tables.delimited import holds_units
from screening_gui.simulators.tables.lookup import same_id
from screening_gui.simulators.tables.table import Column, is_comment
from screening_gui.text.numerals import Mark
from screening_gui.text.printed import ReadError

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_TITLE_LINES = 1000  # above a table's header
_KEY_STEP = re.compile(r'\.?(?:\[("(?:[^"\\]|\\.)*")\]|\[(-?\d+|\*)\]|([^.\[]+))')
# At the start of a line, and not the "[INFO]" or "[12:00]" of a log.
_DOCUMENT_START = re.compile(
    r'(?:^|\A\s+)(?:\{(?=\s*["}])|\[(?=\s*(?:[\[{"]|(?:[-+.\deE]+|true|false|null|NaN)\s*[,\]])))',
    re.MULTILINE,
)


def table_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line.strip() for line in io.StringIO(text)) if delimiter == " " else io.StringIO(text)
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            yield [cell.strip() for cell in row]
    except csv.Error as error:
        raise ReadError(f"it is not a table ({error})") from None


def heading(cell: str) -> str:
    return " ".join(cell.lstrip("#").split())


def whole_column(text: str, column: str, mark: Mark = "") -> Column | None:
    """From the one table that fills the text, or None if no header has the column."""
    lines = text.split("\n", MAX_TITLE_LINES)[:MAX_TITLE_LINES]
    wanted = heading(column)
    headers = [
        (len(cells), heading(cell) == wanted, -number, delimiter, index)
        for number, line in enumerate(lines)
        if wanted.casefold() in heading(line.replace('""', '"')).casefold()
        for delimiter in DELIMITERS
        if delimiter != " " or not re.search("[,;\t]", line)
        for cells in table_rows(line, delimiter)
        for index, cell in enumerate(cells)
        if heading(cell).casefold() == wanted.casefold()
    ]
    if not headers:
        return None
    # A title may hold the column's name too, but has fewer cells than the header.
    best = max(headers, key=lambda header: (header[3] != " ", *header[:3]))
    if sum(header[:4] == best[:4] for header in headers) > 1:
        raise ReadError(f"it has two columns named '{column}'")
    width, _, above, delimiter, index = best
    header, *rows = table_rows(text.split("\n", -above)[-1], delimiter)
    if header[0] == "#" and delimiter == " ":
        width, index = width - 1, index - 1
    rows = [row for row in rows if any(row) and not is_comment(row[0]) and row != header]
    if len(rows) > 1 and holds_units(rows[0]):
        del rows[0]
    if any(any(row[width:]) or (delimiter == " " and len(row) < width) for row in rows):
        raise ReadError("its rows do not line up with its header")
    cells = [row[index] if index < len(row) else "" for row in rows]
    return Column.of(cells, rows, (cell for row in rows for cell in row), delimiter, mark)


def json_documents(text: str) -> list[Any]:
    """One document, or several among lines of a log. Numbers stay as text."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    documents, position = [], 0
    while start := _DOCUMENT_START.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.end() - 1)
        except RecursionError:
            raise ReadError("its JSON is nested too deeply") from None
        except json.JSONDecodeError as error:
            if re.match(r'\[?\s*\{\s*"', text[start.end() - 1 : start.end() + 200]):
                raise ReadError(f"its JSON is broken at line {error.lineno}") from None
            position = max(start.end(), error.pos)
        else:
            documents.append(document)
    return documents


def key_steps(key: str) -> list[str | None]:
    """`a.b[2]`, `a[*].c` or `["x.y"]` as names and indices, with None for any."""
    steps: list[str | None] = []
    position = 0
    while position < len(key):
        try:
            if not (step := _KEY_STEP.match(key, position)):
                raise ValueError
            word = step[2] or step[3]
            steps.append(json.loads(step[1]) if step[1] else None if word == "*" else word)
        except ValueError:
            raise InputError(
                f"The key '{key}' cannot be read; write it like totals.cost or runs[*].delay."
            ) from None
        position = step.end()
    return steps[1:] if steps[:1] == ["$"] else steps


def key_values(text: str, key: str, row: Mapping[str, str]) -> list[str]:
    """`row` keeps only what lies within records that have those fields."""
    if not (documents := json_documents(text)):
        raise ReadError("it holds no JSON")
    whole_key = any(isinstance(d, dict) and key in d for d in documents)
    found = [(document, _unmet(row, document)) for document in documents]
    for step in [key] if whole_key else key_steps(key):
        if step is not None and not re.fullmatch(r"-?\d+", step):
            found = [(item, _unmet(ids, item)) for node, ids in found for item in _items(node)]
        found = [(c, _unmet(ids, c)) for node, ids in found for c in _children(node, step)]
    values = (value for node, ids in found if not ids for value in _items(node))
    return [value if isinstance(value, str) else json.dumps(value)[:60] for value in values]


def _items(node: Any) -> list[Any]:
    return node if isinstance(node, list) else [node]


def _unmet(ids: Mapping[str, str], record: Any) -> Mapping[str, str]:
    if not ids or not isinstance(record, dict):
        return ids
    return {key: own for key, own in ids.items() if not same_id(str(record.get(key, "")), own)}


def _children(node: Any, step: str | None) -> list[Any]:
    if isinstance(node, dict):
        return list(node.values()) if step is None else [node[step]] if step in node else []
    if not isinstance(node, list):
        return []
    if step is None:
        return node
    if re.fullmatch(r"-?\d{1,9}", step):
        return [node[int(step)]] if -len(node) <= int(step) < len(node) else []
    return [item[step] for item in node if isinstance(item, dict) and step in item]


def xml_document(text: str) -> ElementTree.Element:
    """A parent for the root element, beneath which names have no namespace."""
    if "<!ENTITY" in text:
        raise ReadError("its XML declares entities, which are not read")
    try:
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise ReadError(f"it is not whole XML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: v for name, v in element.attrib.items()}
    document = ElementTree.Element("")
    document.append(root)
    return document


def xml_fields(element: ElementTree.Element) -> dict[str, str]:
    """Its attributes, and its children that hold only text."""
    leaves = {child.tag: (child.text or "").strip() for child in element if not len(child)}
    return element.attrib | {tag: own for tag, own in leaves.items() if tag not in element.attrib}


def _within(document: ElementTree.Element, row: Mapping[str, str]) -> set[ElementTree.Element]:
    inside: set[ElementTree.Element] = set()
    waiting = [(document, row)]
    while waiting:
        element, ids = waiting.pop()
        if ids := _unmet(ids, xml_fields(element)):
            waiting += ((child, ids) for child in element)
        else:
            inside.update(element.iter())
    return inside


def xpath_values(text: str, xpath: str, row: Mapping[str, str]) -> list[str]:
    document = xml_document(text)
    parts = re.fullmatch(r"(.*?)(?:/?@([^\[\]/=]+)|/text\(\))?", xpath.strip(), re.DOTALL)
    assert parts is not None
    path, attribute = parts[1] + "*" * parts[1].endswith("/") or ".", parts[2]
    try:
        if path.startswith("/"):
            elements = document.findall("." + path)
        else:
            elements = document[0].findall(path) or document.findall(path)
    except (SyntaxError, KeyError, TypeError):
        raise InputError(
            f"The XML path '{xpath}' cannot be read; write it like /results/trip/@duration or "
            "//stat[@name='delay']."
        ) from None
    if row:
        elements = list(filter(_within(document, row).__contains__, elements))
    if attribute:
        return [element.attrib[attribute] for element in elements if attribute in element.attrib]
    return [element.text or "" for element in elements]
