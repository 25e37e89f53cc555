"""Finds values in CSV, JSON and XML output. Each function returns the text of all its matches."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from screening_gui.errors import InputError
from screening_gui.text.printed import ReadError, plain_cells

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


def column_cells(text: str, column: str) -> list[str]:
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
        raise ReadError(f"it has no column '{column}'")
    # A title may hold the column's name too, but has fewer cells than the header.
    best = max(headers, key=lambda header: (header[3] != " ", *header[:3]))
    if sum(header[:4] == best[:4] for header in headers) > 1:
        raise ReadError(f"it has two columns named '{column}'")
    width, _, above, delimiter, index = best
    header, *rows = table_rows(text.split("\n", -above)[-1], delimiter)
    if header[0] == "#" and delimiter == " ":
        width, index = width - 1, index - 1
    rows = [row for row in rows if any(row) and not row[0].startswith("#") and row != header]
    if len(rows) > 1 and _holds_units(rows[0]):
        del rows[0]
    if any(any(row[width:]) or (delimiter == " " and len(row) < width) for row in rows):
        raise ReadError("its rows do not line up with its header")
    cells = [row[index] if index < len(row) else "" for row in rows]
    return plain_cells(cells, (cell for row in rows for cell in row), delimiter)


def _holds_units(row: list[str]) -> bool:
    """Bracketed units only: a row of other words may be a failed result, which must not vanish."""
    return all(re.fullmatch(r"\[.*\]|\(\D.*\)|-?", cell) for cell in row) and max(map(len, row)) > 1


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


def key_values(text: str, key: str) -> list[str]:
    if not (documents := json_documents(text)):
        raise ReadError("it holds no JSON")
    nodes = [d[key] for d in documents if isinstance(d, dict) and key in d]
    if not nodes:
        nodes = documents
        for step in key_steps(key):
            nodes = [child for node in nodes for child in _children(node, step)]
    values = (v for node in nodes for v in (node if isinstance(node, list) else [node]))
    return [value if isinstance(value, str) else json.dumps(value)[:60] for value in values]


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


def xpath_values(text: str, xpath: str) -> list[str]:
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
    if attribute:
        return [element.attrib[attribute] for element in elements if attribute in element.attrib]
    return [element.text or "" for element in elements]
