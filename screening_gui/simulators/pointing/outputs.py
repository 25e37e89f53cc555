"""From a number in a test run's output to a response that finds it again in every run.

The number is swapped for a marker. Readers are proposed, the sturdiest first, and the first that
finds the marker is taken; so whatever is returned is known to read the number that was clicked.
"""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import Reader
from screening_gui.simulators.formats import structured
from screening_gui.simulators.pointing.inputs import Namer
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.text.printed import NUMBER, ReadError, is_number

_MARKER = "80417.26395130718"
_VALUE = re.compile(
    rf"(?<![\w.])(?:(?>{NUMBER})(?!\.\d)"
    rf"|(?i:true|false|yes|no)(?=[\"']?[ \t]*(?:[,;}}\]<\t]|/>|$)))",
    re.MULTILINE,
)
_WITH_DECIMAL_COMMA = re.compile(r"(?<![\w.,])[-+]?\d+,\d+(?:[eE][-+]?\d+)?(?![\d.,])")
_NUMBER_OR_FAILED = r"(?i:[-+]?[\d.]++(?:[ed][-+]?\d+)?|-?nan|-?inf|\*+)"
_BLANKS = r"[ \t]*"
_SEPARATORS = "=:,;|("
_LABEL = re.compile(r"(?<![\w.])[^\W\d][\w.()/%-]*+(?: [(\[]?[^\W\d][\w.()/%-]*+){0,4}\Z")
_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*")
_LONGEST_ANCHOR = 300  # characters

_Proposal = tuple[str, dict[str, str]]  # a name, and the reader's fields


def response_at(source: str, text: str, position: int, taken: Collection[str] = ()) -> Response:
    """A response for the number at a cursor's position in `text`, the content of `source`.

    Where its reader matches several times (see `count_matches`), `pick` chooses the clicked one.
    """
    start, end = _span_at(text, position)
    marked = text[:start] + _MARKER + text[end:]
    for name, fields in _proposals(marked, start):
        with suppress(ReadError, InputError):
            response = Response.parse({"name": "?", "source": source, **fields}, "Response")
            matches = [match.strip() for match in Reader(response, Path()).matches(marked)]
            if _MARKER in matches:
                return response.changed(
                    "Response",
                    name=Namer(taken).unique(name.strip()[:80] or DEFAULT_RESPONSE),
                    type="binary" if text[start:end].isalpha() else "continuous",
                    **_pick(matches.index(_MARKER), len(matches)),
                )
    raise InputError("Nothing around this number tells it from others; click one with a label.")


def _span_at(text: str, position: int) -> tuple[int, int]:
    first, last = _line_around(text, position)
    line = text[first:last]
    # "1,5" is one number only where commas do not separate values.
    decimal_commas = bool(re.search(r"[;\t=:]", line)) and not re.search(r"\d\.\d|[\[{(]", line)
    for form in (_WITH_DECIMAL_COMMA, _VALUE) if decimal_commas else (_VALUE,):
        for match in form.finditer(line):
            if match.start() <= position - first <= match.end():
                return first + match.start(), first + match.end()
    raise InputError("There is no number here; click on the digits of one.")


def _line_around(text: str, position: int) -> tuple[int, int]:
    end = text.find("\n", position)
    return text.rfind("\n", 0, position) + 1, len(text) if end < 0 else end


def _pick(index: int, matches: int) -> dict[str, Any]:
    if matches == 1:
        return {}
    if index in (0, matches - 1):
        return {"pick": "last" if index else "first"}
    return {"pick": "nth", "nth": index + 1}


def _proposals(text: str, start: int) -> Iterator[_Proposal]:
    for propose in (_json_keys, _xml_paths, _columns, _patterns):
        with suppress(ReadError, RecursionError):
            yield from propose(text, start)


def _json_keys(text: str, start: int) -> Iterator[_Proposal]:
    def search(node: Any, key: str, name: str) -> Iterator[_Proposal]:
        if node == _MARKER:
            yield name, {"key": key.lstrip(".")}
        elif isinstance(node, list):
            for item in node:
                yield from search(item, f"{key}[*]", name)
        elif isinstance(node, dict):
            for step, item in node.items():
                plain = re.fullmatch(r"[\w -]+", step) and step == step.strip()
                quoted = f"[{json.dumps(step, ensure_ascii=False)}]"
                yield from search(item, key + (f".{step}" if plain else quoted), step)

    for document in structured.json_documents(text):
        yield from search(document, "", "")


def _xml_paths(text: str, start: int) -> Iterator[_Proposal]:
    if not re.match(r"\s*<", text):
        return
    waiting = [(structured.xml_document(text)[0], "")]
    while waiting:
        element, path = waiting.pop()
        path, name = f"{path}/{element.tag}", element.tag
        for key in ("name", "key"):
            if (own := element.get(key)) and "'" not in own and own != _MARKER:
                path, name = f"{path}[@{key}='{own}']", own
        if (element.text or "").strip() == _MARKER:
            yield name, {"xpath": path}
        for key, value in element.items():
            if value.strip() == _MARKER:
                yield name if key == "value" else key, {"xpath": f"{path}/@{key}"}
        waiting += ((child, path) for child in element)


def _columns(text: str, start: int) -> Iterator[_Proposal]:
    first, last = _line_around(text, start)
    above = text[:first].split("\n")[: structured.MAX_TITLE_LINES]
    for delimiter in structured.DELIMITERS:
        row = next(structured.table_rows(text[first:last], delimiter))
        if _MARKER not in row or (delimiter == " " and not all(map(is_number, row))):
            continue
        index = row.index(_MARKER)
        for line in above:
            header = next(structured.table_rows(line.lstrip("# "), delimiter), [])
            if len(header) == len(row) and header[index] and not any(map(is_number, header)):
                cells = structured.column_cells(text, header[index])
                # A table of named results is read by its rows' names, which survive reordering.
                by_row = len(cells) > 1 and index == 1 and header[1].lower() == "value"
                if not by_row and all(is_number(cell) for cell in cells if cell):
                    yield structured.heading(header[index]), {"column": header[index]}
                break


def _patterns(text: str, start: int) -> Iterator[_Proposal]:
    first, last = _line_around(text, start)
    before, after = text[first:start].lstrip(" \t"), text[start + len(_MARKER) : last]
    capture = _capture(after)
    words = list(_WORD.finditer(before, max(0, len(before) - _LONGEST_ANCHOR)))
    if words:
        lead, gap = before[: words[-1].end()], before[words[-1].end() :]
        label = (_LABEL.search(lead, words[0].start()) or words[-1])[0]
        name = re.sub(r"\s*[(\[][^)\]]*$", "", label).strip(" .")  # less its unit
        ending = _general(gap) + capture
        short = rf"\b{_general(label)}{ending}"
        if len(re.findall(short, text)) > 1 and len(lead) < _LONGEST_ANCHOR:
            yield name, {"pattern": f"^{_BLANKS}{_general(lead)}{ending}"}
        yield name, {"pattern": short}
    elif len(before) < 10 * _LONGEST_ANCHOR:
        line = f"^{_BLANKS}{_general(before)}{capture}"
        heading = text[:first].rstrip().rpartition("\n")[2].strip()[:_LONGEST_ANCHOR]
        after = after.removeprefix(_unit(after)).rstrip(" \t")
        if following := re.match(r"[^\w\n]*([^\W\d]\w*(?: [^\W\d]\w*){0,3})", after):
            yield following[1], {"pattern": line + _general(following[0])}
        elif _WORD.search(heading) and not _VALUE.match(text[last:].lstrip()):
            name = " ".join(_WORD.findall(heading)[-4:])
            yield name, {"pattern": rf"{_general(heading)}.*\n\s*{line}"}
        ending = f"{_general(after)}{_BLANKS}$" if len(after) < 10 * _LONGEST_ANCHOR else ""
        yield "", {"pattern": line + ending}


def _unit(after: str) -> str:
    match = re.match(r"[^\W\d]+|%", after)
    return match[0] if match else ""


def _capture(after: str) -> str:
    """It takes NaN and ***** too: a run that prints them must fail, and not match elsewhere."""
    if unit := _unit(after):
        # Part of the pattern, so that a change from ms to s is a failure and not a misreading.
        return rf"(\S*?[\d.*]|nan|inf){re.escape(unit)}(?!\w)"
    if not after[:1].strip():
        return r"(\S+)"
    if after[0] in ".+-":
        return r"([-+]?\d*\.?\d+(?:[eEdD][-+]?\d+)?|\S+)"
    return rf"([^\s{re.escape(after[0])}]+)"


def _general(text: str) -> str:
    """A pattern for this text, whatever its numbers and spacing."""
    parts = []
    for match in re.finditer(rf"(?P<number>(?<![\w.])(?>{NUMBER}))|(?P<space>[ \t]+)|\w+|.", text):
        left, right = text[match.start() - 1 : match.start()], text[match.end() :][:1]
        if match["number"]:
            parts.append(r"\S+" if right.isspace() and _WORD.search(text) else _NUMBER_OR_FAILED)
        elif not match["space"]:
            parts.append(re.escape(match[0]) + _BLANKS * (match[0] in _SEPARATORS))
        elif not (left and left in _SEPARATORS):
            parts.append(_BLANKS if right and right in _SEPARATORS else r"[ \t]+")
    return "".join(parts)
